import { learnerNamed } from '../../learn/index.js';
import { type Candidate, fullParams } from '../../spec/candidates.js';
import type { Spec } from '../../spec/schema.js';

/** Groups the chosen candidates into the sets that one task trains together. */
export function groupFamilies(
  candidates: Candidate[],
  chosen: number[],
  taskPer: Spec['taskPer'],
): number[][] {
  const families = new Map<string, number[]>();
  for (const index of chosen) {
    const { learner, ladder, encoding } = candidates[index];
    const family = (): string =>
      taskPer === 'candidate'
        ? String(index)
        : `${learner} ${encoding} ${learnerNamed(learner).familyKey(fullParams(candidates[index]))}`;
    const key = ladder === undefined ? family() : `ladder ${ladder}`;
    families.set(key, [...(families.get(key) ?? []), index]);
  }
  return [...families.values()];
}
