// What a scorer tells of its model.
import type { ModelFile } from '../model.js';
import { classesOf } from '../outputs.js';
import type { Need } from './needs.js';
import type { ModelInput, Scorer } from './public-types.js';

export function describeModel({ name, task, classes }: ModelFile, needs: Need[]): Omit<Scorer, 'predict'> {
  const listed = (optional: boolean): ModelInput[] =>
    needs
      .filter(({ isOptional = false }) => isOptional === optional)
      .map(({ name, kind }) => ({ name, kind }));
  return {
    name,
    task,
    classes: classes && classesOf(classes),
    inputs: listed(false),
    optionalInputs: listed(true),
  };
}
