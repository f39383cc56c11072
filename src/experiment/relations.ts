// What `asOf` and `outcomes` mean for a run: a split by time, and columns that know the future.

import type { Relations } from '../features/related/training.js';
import { nameKey } from '../model/values/names.js';
import type { Column } from '../source/typing/types.js';
import { DEFAULT_SPLIT, type Spec } from '../spec/schema.js';
import { namesSplit } from '../spec/splits.js';
import { badSpec } from '../support/errors.js';
import { ingredientsOf } from './model-input.js';

type Asked = Pick<Spec, 'holdout' | 'folds'>;

/**
 * Rows that say when they are predicted are split by that time, unless the spec says otherwise. The gap keeps out the
 * training rows whose outcomes were decided after the held-out rows began.
 */
export function splitByAsOf(spec: Spec, asOf: Column, window = 0): Asked & { reason?: string } {
  const gap = window === 0 ? undefined : asOf.kind === 'time' ? `${window}s` : window;
  const byTime = { time: asOf.name, gap };
  const { holdout, folds = DEFAULT_SPLIT.folds } = spec;
  if (!namesSplit(spec)) {
    const reason = `Each row is predicted at its ${asOf.name}${gap ? ', and the rows whose outcomes overlap the holdout are left out' : ''}.`;
    return { holdout: { fraction: DEFAULT_SPLIT.fraction, ...byTime }, folds, reason };
  }
  const withGap = <Split>(split: Split): Split => {
    const { time } = Object(split);
    return time !== undefined && nameKey(time) === nameKey(asOf.name) ? { gap, ...split } : split;
  };
  const count = typeof folds === 'number' ? folds : namesSplit({ folds }) ? 0 : Object(folds).count;
  const leavesFoldsOpen = count > 0 && (holdout === 0 || 'where' in Object(holdout));
  return { holdout: withGap(holdout), folds: leavesFoldsOpen ? { count, ...byTime } : withGap(folds) };
}

/** The outcomes, their parts, and whatever is derived from them. None is known when a prediction is made. */
export async function futureColumns(
  { future }: Pick<Relations, 'future'>,
  derive: Spec['derive'],
): Promise<string[]> {
  const [keys, found] = [new Set(future.map(nameKey)), [...future]];
  for (const name of Object.keys(derive))
    if ([...(await ingredientsOf([name], derive))].some((key) => keys.has(key))) found.push(name);
  return found;
}

export const asFuture = (column: string): [string, string] => [column, 'made from what happens later'];

export function refuseFuture(features: string[], future: string[], field: string): void {
  const column = features.find((name) => future.includes(name));
  if (column === undefined) return;
  throw badSpec(field, `"${column}" is made from what happens later, so it cannot be a feature.`);
}
