import { learnerNamed } from '../../learn/index.js';
import { type Candidate, fullParams } from '../../spec/candidates.js';
import type { Spec } from '../../spec/schema.js';

/** Groups the chosen candidates into the sets that one task trains together. */
export function groupFamilies(
  candidates: Candidate[],
  chosen: number[],
  taskPer: Spec['taskPer'],
): number[][] {
  if (taskPer === 'candidate') return chosen.map((index) => [index]);
  const families = new Map<string, number[]>();
  for (const index of chosen) {
    const { learner } = candidates[index];
    const key = `${learner} ${learnerNamed(learner).familyKey(fullParams(candidates[index]))}`;
    families.set(key, [...(families.get(key) ?? []), index]);
  }
  return [...families.values()];
}
