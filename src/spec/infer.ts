// What to do with a column when the spec does not say.
import type { ColumnKind } from '../data/types.js';
import type { Task } from '../learners/learner.js';
import type { ModelSpec } from './schema.js';

export interface ColumnFacts {
  name: string;
  kind: ColumnKind;
  /** Values that are not missing, and how many of them differ. They may describe a sample. */
  present: number;
  distinct: number;
  /** For numbers: the largest minus the smallest, as a multiple of the table's rows. */
  spread?: number;
}

export type Role = { role: 'numeric' | 'categorical' } | { role: 'unused'; why: string };

const ID_NAME = /(?:^|[^a-z])(?:id|uuid|guid|key|index|idx)$|^(?:id[^a-z]|unnamed|row_?(?:id|num|no))/i;
const CAMEL_ID_NAME = /[a-z](?:Id|ID)$/;
const CODE_NAME = /(?:^|[^a-z])(?:code|zip|zipcode|postcode)$/i;

/** With fewer values, all of them may differ by chance. */
const ENOUGH_VALUES = 30;
const MOST_CLASSES_INFERRED = 10;

const hasIdName = (name: string): boolean => ID_NAME.test(name) || CAMEL_ID_NAME.test(name);

/** True for a column that names its rows instead of describing them. */
export function isIdentifier({ name, kind, present, distinct, spread }: ColumnFacts): boolean {
  if ((kind !== 'text' && kind !== 'integer' && kind !== 'number') || distinct < 0.9 * present || present < 2)
    return false;
  if (hasIdName(name)) return true;
  if (present < ENOUGH_VALUES) return false;
  // Whole numbers packed this closely would repeat, unless they were counting the rows.
  return (
    kind === 'text' || (kind === 'integer' && distinct === present && spread !== undefined && spread <= 2)
  );
}

export function roleByType({ name, kind }: Pick<ColumnFacts, 'name' | 'kind'>): Role {
  if (kind === 'time') return { role: 'unused', why: 'a time: derive its hour or weekday to use it' };
  if (kind === 'other') return { role: 'unused', why: 'of a type that no learner takes' };
  const isCode = kind === 'integer' && (hasIdName(name) || CODE_NAME.test(name));
  return { role: kind === 'text' || kind === 'boolean' || isCode ? 'categorical' : 'numeric' };
}

export function inferRole(facts: ColumnFacts): Role {
  const byType = roleByType(facts);
  if (byType.role === 'unused') return byType;
  if (facts.present === 0) return { role: 'unused', why: 'empty' };
  return isIdentifier(facts) ? { role: 'unused', why: 'an identifier' } : byType;
}

/** `whole` tells whether every value of a numeric target is a whole number. */
export function inferTask(
  { kind, present, distinct }: ColumnFacts,
  whole: boolean = kind === 'integer',
): Task {
  if (kind === 'text' || kind === 'boolean' || distinct === 2) return 'classification';
  const isFewCodes = whole && distinct > 2 && distinct <= MOST_CLASSES_INFERRED && present >= 5 * distinct;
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
