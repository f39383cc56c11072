// What a run's fits would cost, by each learner's own estimate, before the table's values are known.

import type { Binding } from '../../experiment/binding.js';
import { refusal } from '../../experiment/candidates.js';
import { groupFamilies } from '../../judge/sweep/families.js';
import { learnerNamed } from '../../learn/index.js';
import type { DataSize } from '../../learn/learner.js';
import { entriesOf } from '../../learn/trees/size.js';
import { type Candidate, fullParams, isLinear, listCandidates } from '../../spec/candidates.js';
import { defaultCandidates, stepsOf, withoutMeans } from '../../spec/portfolio.js';
import type { Spec } from '../../spec/schema.js';
import { sumOver } from '../../support/arrays.js';
import type { Load } from './load.js';

/** Measured on one core. Terms are counted in a text's first characters only, and then found in all of them. */
const SECONDS = { aFeature: 4e-8, aKey: 2e-7, aCountedCharacter: 8e-8, aCharacter: 3.5e-8 };
const COUNTED_CHARACTERS = 2_000_000;
/** A double, and an entry of a sparse feature. */
const BYTES = { derived: 8, entry: 12 };
/** The fewest rungs that a ladder climbs, and how many a linear one usually does. */
const RUNGS = { least: 3, linear: 7 };
const USUAL_MEMBERS = 2;

/** How many models an experiment will probably refit: the members of its blend, or else one. */
export function expectedMembers({ blend, models }: Spec['experiments'][number]): number {
  return (blend ?? !models) ? USUAL_MEMBERS : 1;
}

export interface FamilyCost {
  /** The member that a search will probably get to. */
  last: Candidate;
  candidates: number;
  size: DataSize;
  seconds: number;
  /** To fit `last` by itself. */
  aloneSeconds: number;
  /** To encode one row. */
  rowSeconds: number;
  bytes: number;
}

export function expectedSplit(
  { splits: { holdout, folds } }: Binding,
  rows: number,
): { trainRows: number; folds: number } {
  return {
    trainRows: rows * (1 - ('fraction' in holdout ? holdout.fraction : 0.2)),
    folds: 'count' in folds ? folds.count : 3,
  };
}

/** What each of an experiment's families would cost on this many rows, with their encoding. */
export function familyCosts(load: Load, experiment: number, rows: number): FamilyCost[] {
  const { spec, binding, problems } = load;
  const { models, search, effort } = spec.experiments[experiment];
  const problem = problems[experiment];
  const candidates = models
    ? listCandidates(models, search, spec.seed)
    : defaultCandidates({ ...problem, rows, folds: expectedSplit(binding, rows).folds }, effort);
  const mostSteps = (problem.reach ?? Infinity) * Math.sqrt(expectedSplit(binding, load.rows).trainRows);
  const isClimbed = (candidate: Candidate, rung: number): boolean =>
    candidate.ladder === undefined ||
    (isLinear(candidate)
      ? rung < RUNGS.linear
      : rung < RUNGS.least || stepsOf(candidate.params) <= mostSteps);
  const counted = sumOver(problem.characters, (each) => Math.min(rows * each, COUNTED_CHARACTERS));
  const reading = sumOver(problem.characters, (each) => each * SECONDS.aCharacter);
  return groupFamilies(candidates, [...candidates.keys()], spec.taskPer).map((family) => {
    const members = family.map((index) => candidates[index]);
    const climbed = members.filter(isClimbed);
    const last = climbed[climbed.length - 1];
    const size = { ...problem.encodedFor(load.isSampled ? withoutMeans(last) : last), rows };
    const rowSeconds = reading + size.derived * SECONDS.aFeature + size.keyed * SECONDS.aKey;
    const task = size.classes > 0 ? 'classification' : 'regression';
    const isRefused = problem.reach !== undefined && members.every((one) => refusal(one, task, size));
    const costOf = (some: Candidate[]): { seconds: number; bytes: number } =>
      isRefused ? { seconds: 0, bytes: 0 } : learnerNamed(last.learner).estimate(some.map(fullParams), size);
    const encoding = counted * SECONDS.aCountedCharacter + rows * rowSeconds;
    const [seconds, aloneSeconds] = [climbed, [last]].map((some) => costOf(some).seconds + encoding);
    const bytes =
      costOf(members).bytes + rows * (size.derived * BYTES.derived + entriesOf(size) * BYTES.entry);
    return { last, candidates: members.length, size, seconds, aloneSeconds, rowSeconds, bytes };
  });
}

/** The families of every experiment, on the training rows. */
export function allFamilyCosts(load: Load): FamilyCost[] {
  const { trainRows } = expectedSplit(load.binding, load.rows);
  return load.problems.flatMap((_, index) => familyCosts(load, index, trainRows));
}
