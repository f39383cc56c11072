import { checkLinearModel } from './check-linear.js';
import { checkEnsemble } from './check-trees.js';
import { checkEncoders, featureLabels } from './encoders/index.js';
import { asRecord } from './guards.js';
import type { TrainedModel } from './model.js';
/** Throws unless the value has sound encoders, and a fitted model of their features with this many outputs. */
export function checkTrained(json: unknown, outputs: number, name: string): TrainedModel {
  const fields = asRecord(json, name);
  const encoders = checkEncoders(fields.encoders, `${name}.encoders`);
  const check =
    asRecord(fields.fitted, `${name}.fitted`).form === 'linear' ? checkLinearModel : checkEnsemble;
  return { encoders, fitted: check(fields.fitted, featureLabels(encoders), outputs) };
}
