import type { LinearModel } from './fitted.js';
import { asFlag, asList, asNumber, asNumbers, asOneOf, asRecord, flaw } from './guards.js';
import type { FeatureLabel } from './matrix.js';

function checkTerm(json: unknown, { name, levels }: FeatureLabel, outputs: number): void {
  const { kind, weights, fill, scale, droppedLast } = asRecord(json, `the term of "${name}"`);
  const field = `the weights of the feature "${name}"`;
  if (kind !== (levels ? 'categorical' : 'numeric')) throw flaw(`${field} do not match its encoder`);
  if (levels) {
    asFlag(droppedLast, `droppedLast of "${name}"`);
    for (const ofLevel of asList(weights, field, levels.length)) asNumbers(ofLevel, field, outputs);
  } else {
    asNumbers([fill, scale], `the term of "${name}"`);
    asNumbers(weights, field, outputs);
  }
}

export function asProbability(value: unknown, name: string): number {
  const probability = asNumber(value, name);
  if (probability < 0 || probability > 1) throw flaw(`${name} is not between 0 and 1`);
  return probability;
}

/** Throws an `InputError` unless the value is a linear model of these features, with this many outputs. */
export function checkLinearModel(json: unknown, features: FeatureLabel[], outputs: number): LinearModel {
  const { link, intercepts, terms, threshold } = asRecord(json, 'the linear model');
  asOneOf(link, outputs > 1 ? ['softmax'] : ['identity', 'logistic'], 'link');
  asNumbers(intercepts, 'intercepts', outputs);
  if (threshold !== undefined) asProbability(threshold, 'threshold');
  for (const [index, term] of asList(terms, 'terms', features.length).entries())
    checkTerm(term, features[index], outputs);
  return json as LinearModel;
}
