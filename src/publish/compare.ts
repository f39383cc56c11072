import type { Spec } from '../spec/schema.js';
import { fingerprint } from '../support/hash.js';
import type { ModelVersion } from './registry.js';

export interface Comparison {
  /** For each holdout score that both have: b's minus a's. */
  change: Record<string, number>;
  /** False when they were trained on different files, so that their holdouts differ too. */
  sameSource: boolean;
  /** True when the same files were cut into the same holdout, so that a change is the models' own. */
  sameHoldout: boolean;
}

export function compareVersions(a: ModelVersion, b: ModelVersion): Comparison {
  const before = new Map(Object.entries(a.holdout));
  const changes = Object.entries(b.holdout).flatMap(([metric, score]) => {
    const earlier = before.get(metric);
    return typeof score === 'number' && typeof earlier === 'number' ? [[metric, score - earlier]] : [];
  });
  const sameSource = a.sourceVersion === b.sourceVersion;
  return {
    change: Object.fromEntries(changes),
    sameSource,
    sameHoldout: sameSource && rowsOf(a) === rowsOf(b),
  };
}

/** All of a spec that decides which rows are held out. */
function rowsOf({ spec, target }: ModelVersion): string {
  const { source, derive, filter, sample, holdout, seed, promote } = spec as Partial<Spec>;
  return fingerprint([
    { ...source, path: undefined },
    derive,
    filter,
    sample,
    holdout,
    seed,
    Boolean(promote),
    target,
  ]);
}
