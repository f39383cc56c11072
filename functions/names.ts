// Every function's name starts with `fanfold-`, so that none clashes with those of a user's own app.
export const FAN_OUT_FUNCTION = 'fanfold-fan-out';

export const pipelineFunction = (pipeline: string): string => `fanfold-pipeline-${pipeline}`;
export const activityFunction = (activity: string): string => `fanfold-activity-${activity}`;
