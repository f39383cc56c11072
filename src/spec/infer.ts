// What to do with a column when the spec does not say.

import type { Task } from '../model/model.js';
import type { ColumnKind } from '../read/typing/types.js';
import type { ModelSpec } from './schema.js';

export interface ColumnFacts {
  name: string;
  kind: ColumnKind;
  /** Values that are not missing, and how many of them differ. They may describe a sample. */
  present: number;
  distinct: number;
  /** For numbers: the largest minus the smallest, as a multiple of the table's rows. */
  spread?: number;
  /** True when a column of a fractional type holds only whole numbers. */
  whole?: boolean;
}

export type Role = { role: 'numeric' | 'categorical' } | { role: 'unused'; why: string };

const ID_NAME =
  /(?:^|[^a-z])(?:id|uuid|guid)$|^(?:id[^a-z]|unnamed|row_?(?:id|num|no|index)|(?:key|index|idx)$)/i;
const CAMEL_ID_NAME = /[a-z](?:Id|ID)$/;
const CODE_NAME = /(?:^|[^a-z])(?:code|zip|zipcode|postcode)$/i;

/** With fewer values, all of them may differ by chance. */
const ENOUGH_VALUES = 30;
const MOST_CLASSES_INFERRED = 10;

const hasIdName = (name: string): boolean => ID_NAME.test(name) || CAMEL_ID_NAME.test(name);

const isWhole = ({ kind, whole = false }: ColumnFacts): boolean =>
  kind === 'integer' || (kind === 'number' && whole);

/** `certain` for a column that names its rows; `likely` for whole numbers that only look as if they count them. */
export function identifierEvidence(facts: ColumnFacts): 'certain' | 'likely' | undefined {
  const { name, kind, present, distinct, spread = Infinity } = facts;
  if ((kind !== 'text' && !isWhole(facts)) || present < 2) return undefined;
  const hasEnough = present >= ENOUGH_VALUES;
  // The name carries some of the weight, so that repeated rows do not hide an identifier.
  if (hasIdName(name) && distinct >= (hasEnough ? 0.3 : 0.9) * present) return 'certain';
  if (kind === 'text') return hasEnough && distinct >= 0.9 * present ? 'certain' : undefined;
  // Whole numbers packed this closely would repeat, unless they were counting something.
  return hasEnough && distinct === present && spread <= 2 ? 'likely' : undefined;
}

export function roleByType({ name, kind }: Pick<ColumnFacts, 'name' | 'kind'>): Role {
  if (kind === 'time') return { role: 'unused', why: 'a time: derive its hour or weekday to use it' };
  if (kind === 'other') return { role: 'unused', why: 'of a type that no learner takes' };
  const isCode = kind === 'integer' && (hasIdName(name) || CODE_NAME.test(name));
  return { role: kind === 'text' || kind === 'boolean' || isCode ? 'categorical' : 'numeric' };
}

/** A role for each of a table's would-be features. */
export function inferRoles(columns: ColumnFacts[]): Role[] {
  const roleOf = (facts: ColumnFacts, identifiers: (string | undefined)[]): Role => {
    const byType = roleByType(facts);
    if (byType.role === 'unused') return byType;
    if (facts.present === 0) return { role: 'unused', why: 'empty' };
    return identifiers.includes(identifierEvidence(facts))
      ? { role: 'unused', why: 'an identifier' }
      : byType;
  };
  const roles = columns.map((facts) => roleOf(facts, ['certain', 'likely']));
  // With nothing else to learn from, a counter such as a day's number must be what was meant.
  return roles.some(({ role }) => role !== 'unused')
    ? roles
    : columns.map((facts) => roleOf(facts, ['certain']));
}

export function inferTask(facts: ColumnFacts): Task {
  const { kind, present, distinct } = facts;
  if (kind === 'text' || kind === 'boolean' || distinct === 2) return 'classification';
  const isFewCodes =
    isWhole(facts) && distinct > 2 && distinct <= MOST_CLASSES_INFERRED && present >= 5 * distinct;
  return isFewCodes ? 'classification' : 'regression';
}

/** A small sweep over the three kinds of model, or one sound choice when there are no folds to choose by. */
export function defaultModels(task: Task, hasFolds: boolean): ModelSpec[] {
  if (!hasFolds) return [{ learner: 'gradient-boosting', params: { maxDepth: 6, numIterations: 100 } }];
  return [
    {
      learner: task === 'regression' ? 'linear-regression' : 'logistic-regression',
      params: { regParam: [0.001, 0.1] },
    },
    { learner: 'random-forest', params: { maxDepth: [6, 12], numTrees: 50 } },
    { learner: 'gradient-boosting', params: { maxDepth: [3, 6], numIterations: [50, 150] } },
  ];
}
