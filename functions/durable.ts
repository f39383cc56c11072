import * as df from 'durable-functions';
import { withRepairs } from '../src/run/engine/repair.js';
import type { Activity, Pipeline, TaskInput } from '../src/run/engine/steps.js';
import { activityFunction, FAN_OUT_FUNCTION, pipelineFunction } from './names.js';
import { drivePipeline, fanOut, type Range } from './orchestrators.js';
import { runActivity } from './outcomes.js';

const ATTEMPTS = 5;
const BACKOFF = 3;

export interface DurableApp<Name extends string> {
  /** Each becomes an orchestrator, whose instance id is the id that the pipeline is given. */
  pipelines: Record<string, (id: string) => Pipeline<Name>>;
  activityNames: readonly Name[];
  /** Called for every task, so that what activities need is loaded by the first of them, not at start-up. */
  activities(): Promise<Record<Name, Activity>>;
  /** The wait before the second attempt. */
  retryMs: number;
}

export function registerDurable<Name extends string>(app: DurableApp<Name>): void {
  const retry = new df.RetryOptions(app.retryMs, ATTEMPTS);
  retry.backoffCoefficient = BACKOFF;

  for (const [name, pipeline] of Object.entries(app.pipelines)) {
    df.app.orchestration(pipelineFunction(name), ({ df: context }) =>
      drivePipeline(context, withRepairs(pipeline)(context.instanceId), retry),
    );
  }
  df.app.orchestration(FAN_OUT_FUNCTION, ({ df: context }) =>
    fanOut(context, context.getInput<Range>(), retry),
  );

  for (const name of app.activityNames) {
    const activity: Activity = async (input) => (await app.activities())[name](input);
    df.app.activity(activityFunction(name), { handler: (input: TaskInput) => runActivity(activity, input) });
  }
}
