// What the three linear learners share. A single fit is a family of one, so the two cannot disagree.

import type { LinearModel } from '../../model/fitted.js';
import { applyLink } from '../../model/link.js';
import type { TrainingSet } from '../../model/matrix.js';
import { FanfoldError } from '../../support/errors.js';
import type { FitContext, Learner } from '../learner.js';
import { linearPredictor } from './predict.js';
import type { Iterate } from './quasi-newton.js';

export type Fitted = { member: number; model: LinearModel } | { member: number; error: FanfoldError };

type FitAll<P> = (train: TrainingSet, members: P[], context: FitContext) => Iterable<Fitted>;

export function familyMethods<P extends { maxCategories: number }>(
  fitAll: FitAll<P>,
): Pick<Learner<P>, 'maxLevels' | 'familyKey' | 'fit' | 'fitFamily'> {
  return {
    maxLevels: (params) => params.maxCategories,
    familyKey: (params) => String(params.maxCategories),
    fit(train, params, context) {
      const [fitted] = fitAll(train, [params], context);
      if ('error' in fitted) throw fitted.error;
      return fitted.model;
    },
    *fitFamily(train, validation, members, context) {
      let raw: Float64Array | undefined;
      for (const fitted of fitAll(train, members, context)) {
        if ('error' in fitted) {
          yield { member: fitted.member, error: fitted.error.message };
        } else {
          const { link, intercepts } = fitted.model;
          raw = linearPredictor(fitted.model)(validation, raw);
          yield { member: fitted.member, predictions: applyLink(link, raw, intercepts.length) };
        }
      }
    },
  };
}

/** Keeps one member's failure from ending its family. */
export function attempt(member: number, makeModel: () => LinearModel): Fitted {
  try {
    return { member, model: makeModel() };
  } catch (error) {
    if (error instanceof FanfoldError) return { member, error };
    throw error;
  }
}

/** Groups the members, by number, that differ only in the `ignored` parameters. Each group needs one solver run. */
export function sharedPaths<P extends object>(members: P[], ignored: (keyof P)[]): number[][] {
  const groups = new Map<string, number[]>();
  members.forEach((params, member) => {
    const key = JSON.stringify(Object.entries(params).filter(([name]) => !ignored.includes(name as keyof P)));
    groups.set(key, [...(groups.get(key) ?? []), member]);
  });
  return [...groups.values()];
}

/** Follows one solver run, and gives each member the iterate at which it would have stopped alone. */
export function* stopsAlong(
  path: Iterable<Iterate>,
  group: number[],
  stopsAt: (member: number, iterate: Iterate) => boolean,
): Generator<[member: number, iterate: Iterate]> {
  const waiting = new Set(group);
  let last: Iterate | undefined;
  for (last of path) {
    for (const member of waiting) {
      if (!stopsAt(member, last)) continue;
      waiting.delete(member);
      yield [member, last];
    }
    if (waiting.size === 0) return;
  }
  if (last) for (const member of waiting) yield [member, last];
}
