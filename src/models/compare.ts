import type { ModelVersion } from './registry.js';

export interface Comparison {
  /** For each holdout score that both have: b's minus a's. */
  change: Record<string, number>;
  /** False when they were trained on different files, so that their holdouts differ too. */
  sameSource: boolean;
}

export function compareVersions(a: ModelVersion, b: ModelVersion): Comparison {
  const before = new Map(Object.entries(a.holdout));
  const changes = Object.entries(b.holdout).flatMap(([metric, score]) => {
    const earlier = before.get(metric);
    return typeof score === 'number' && typeof earlier === 'number' ? [[metric, score - earlier]] : [];
  });
  return { change: Object.fromEntries(changes), sameSource: a.sourceVersion === b.sourceVersion };
}
