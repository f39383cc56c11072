import type { LinearModel } from './fitted.js';
import { asFlag, asList, asNumbers, asOneOf, asProbability, asRecord, flaw } from './guards.js';
import type { FeatureLabel } from './matrix.js';

function checkTerm(json: unknown, { name, levels, parts }: FeatureLabel, outputs: number): void {
  const { kind, weights, fill, scale, droppedLast, means } = asRecord(json, `the term of "${name}"`);
  const field = `the weights of the feature "${name}"`;
  if (kind !== (levels ? 'categorical' : parts ? 'sparse' : 'numeric'))
    throw flaw(`${field} do not match its encoder`);
  if (levels) {
    asFlag(droppedLast, `droppedLast of "${name}"`);
    for (const ofLevel of asList(weights, field, levels.length)) asNumbers(ofLevel, field, outputs);
    if (means !== undefined) asNumbers(means, `the means of "${name}"`, levels.length);
  } else if (parts) {
    for (const ofOutput of asList(weights, field, outputs)) asNumbers(ofOutput, field, parts.length);
    asNumbers(means, `the means of "${name}"`, parts.length);
  } else {
    asNumbers([fill, scale], `the term of "${name}"`);
    asNumbers(weights, field, outputs);
  }
}

/** Throws an `InputError` unless the value is a linear model of these features, with this many outputs. */
export function checkLinearModel(json: unknown, features: FeatureLabel[], outputs: number): LinearModel {
  const { link, intercepts, terms, threshold } = asRecord(json, 'the linear model');
  asOneOf(link, outputs > 1 ? ['softmax'] : ['identity', 'log', 'logistic'], 'link');
  asNumbers(intercepts, 'intercepts', outputs);
  if (threshold !== undefined) asProbability(threshold, 'threshold');
  for (const [index, term] of asList(terms, 'terms', features.length).entries())
    checkTerm(term, features[index], outputs);
  return json as LinearModel;
}
