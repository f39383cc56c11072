// Finds an experiment's target and features among a table's columns, by their names and types alone.

import type { FeatureSet } from '../encode/fit-encoders.js';
import type { Monotone } from '../encode/training-set.js';
import type { ColumnsByRole } from '../model/frame.js';
import { hasCodeName } from '../model/values/names.js';
import type { Column, ColumnKind } from '../source/typing/types.js';
import { ALL_COLUMNS, expandFormula, type Formula, parseFormula } from '../spec/formula.js';
import { ROLES, roleByType } from '../spec/infer.js';
import { LIMITS } from '../spec/limits.js';
import { targetOf } from '../spec/parse.js';
import { columnsWithRole, statedTask } from '../spec/rules.js';
import type { ExperimentSpec } from '../spec/schema.js';
import { badSpec, fieldError } from '../support/errors.js';
import type { ColumnUse } from '../table/chunks/extraction.js';
import type { Columns } from './table-columns.js';

export interface ExperimentColumns {
  target: ColumnUse & { kind: ColumnKind };
  features: FeatureSet;
  /** Features that the spec did not name. They may still be left out once their values are known. */
  unnamed: string[];
  /** Features that the spec vouches for, which are never taken for leaks. */
  accepted: string[];
  leftOut: LeftOut[];
  /** Fractional columns that are named like codes. They are read as categories too, in case they hold none. */
  mayBeCodes: string[];
  weight?: string;
  monotone: Monotone;
}

export interface LeftOut {
  column: string;
  why: string;
  mayMatter?: boolean;
}

type FeatureRole = (typeof ROLES)[number];

/** They would fail on a text's many columns or a trend's large numbers, so those are used only when named. */
const PLAIN_LEARNERS = ['linear-sgd', 'ml-random-forest'];

export const takesEveryRole = ({ models = [] }: ExperimentSpec): boolean =>
  !models.some(({ learner }) => PLAIN_LEARNERS.includes(learner));

/** `reserved` tells why a column should not become a feature unless the spec names it. */
export function bindExperiment(
  experiment: ExperimentSpec,
  field: string,
  columns: Columns,
  reserved: Map<string, string>,
): ExperimentColumns {
  const target = columns.get(targetOf(experiment), `${field}.${experiment.target ? 'target' : 'formula'}`);
  const stated = statedRoles(experiment, field, columns);
  const [excluded, accepted] = (['exclude', 'accept'] as const).map((list) =>
    (experiment[list] ?? []).map((name) => columns.get(name, `${field}.${list}`).name),
  );
  const weight = experiment.weight && columns.getNumeric(experiment.weight, `${field}.weight`).name;
  if (weight === target.name)
    throw badSpec(`${field}.weight`, `"${weight}" is the target. Name another column.`);
  if (statedTask(experiment) === 'regression')
    columns.getNumeric(target.name, `${field}.target`, 'use task: classification');

  const leftOut: LeftOut[] = [];
  const usable: string[] = [];
  for (const column of columns.all.filter(({ name }) => name !== target.name)) {
    const byType = roleByType(column);
    const own = excluded.includes(column.name) ? 'excluded' : reserved.get(column.name);
    const why = column.name === weight ? 'the weight' : own;
    if (stated.has(column.name) || (!why && byType.role !== 'unused')) usable.push(column.name);
    else if (why) leftOut.push({ column: column.name, why });
    else if (byType.role === 'unused')
      leftOut.push({ column: column.name, why: byType.why, mayMatter: byType.mayMatter });
  }

  const formula = formulaOf(experiment, [...stated.keys()]);
  const named = new Set(stated.keys());
  const terms = expandFormula(formula, usable, (name) => {
    const column = columns.get(name, `${field}.formula`).name;
    named.add(column);
    return column;
  });
  if (terms.flat().includes(target.name)) {
    throw badSpec(field, `"${target.name}" is the target, so it cannot be a feature too.`);
  }
  const unwanted = terms.flat().find((name) => excluded.includes(name));
  if (unwanted) throw badSpec(`${field}.exclude`, `"${unwanted}" is in the formula too. Keep one of them.`);
  const roleOf = (name: string): FeatureRole =>
    stated.get(name) ?? namedRole(columns.get(name, field), field);
  const withRole = (role: FeatureRole, names: string[]): string[] =>
    names.filter((name) => roleOf(name) === role);
  const byRole = (names: string[]): ColumnsByRole => ({
    numeric: withRole('numeric', names),
    categorical: withRole('categorical', names),
  });
  const singles = terms.filter((term) => term.length === 1).flat();
  const interactions = terms
    .filter((term) => term.length > 1 && term.every((name) => canInteract(name, roleOf(name), named, field)))
    .map(byRole);
  const [time, text] = [withRole('time', singles), withRole('text', singles)];
  const features = {
    ...byRole(singles),
    interactions,
    ...(time.length > 0 && { time }),
    ...(text.length > 0 && { text }),
  };
  const unnamed = [...new Set(terms.flat())].filter((name) => !named.has(name));
  if (singles.length > LIMITS.features || interactions.length > LIMITS.interactions) {
    throw fieldError(
      'too-many-features',
      field,
      `has ${singles.length} features and ${interactions.length} interactions; the limits are ${LIMITS.features} and ${LIMITS.interactions}. List the ones to use.`,
    );
  }
  const usesAll = formula.terms.some((term) => term.columns.includes(ALL_COLUMNS));
  return {
    target: { column: target.name, kind: target.kind, as: targetUse(experiment, target, field) },
    features,
    unnamed,
    accepted,
    mayBeCodes: features.numeric.filter((name) => unnamed.includes(name) && hasCodeName(name)),
    weight,
    monotone: bindMonotone(experiment, `${field}.monotone`, columns, features),
    leftOut: usesAll ? leftOut.filter(({ column }) => !named.has(column)) : [],
  };
}

function statedRoles(experiment: ExperimentSpec, field: string, columns: Columns): Map<string, FeatureRole> {
  const stated = new Map<string, FeatureRole>();
  for (const role of ROLES) {
    for (const name of columnsWithRole(experiment, role)) {
      const at = `${field}.${experiment[role]?.includes(name) ? role : 'roles'}`;
      if (role === 'numeric') columns.getNumeric(name, at, 'list the column under categorical');
      if (role === 'time') columns.getTime(name, at);
      stated.set(columns.get(name, at).name, role);
    }
  }
  return stated;
}

/** Beside a formula, the lists of roles only say how to treat its columns. */
function formulaOf(experiment: ExperimentSpec, stated: string[]): Formula {
  if (experiment.formula !== undefined) return parseFormula(experiment.formula);
  const columns = ROLES.some((role) => experiment[role]) ? stated : ([ALL_COLUMNS] as const);
  return {
    target: targetOf(experiment),
    terms: columns.map((column) => ({ remove: false, columns: [column] })),
  };
}

function canInteract(name: string, role: FeatureRole, named: Set<string>, field: string): boolean {
  if (role === 'numeric' || role === 'categorical') return true;
  if (!named.has(name)) return false;
  throw badSpec(
    `${field}.formula`,
    `"${name}" is a ${role}, which cannot be part of an interaction. Derive a number or a category from it.`,
  );
}

function bindMonotone(
  { monotone = {} }: ExperimentSpec,
  field: string,
  columns: Columns,
  features: FeatureSet,
): Monotone {
  const entries = Object.entries(monotone).map(([stated, direction]) => {
    const { name } = columns.get(stated, field);
    if (features.interactions.some(({ numeric }) => numeric.includes(name)))
      throw badSpec(
        field,
        `"${name}" is part of an interaction, which could undo the constraint. Remove one of them.`,
      );
    if (!features.numeric.includes(name))
      throw badSpec(
        field,
        `"${name}" is not a numeric feature. List it under numeric, or remove its constraint.`,
      );
    return [name, direction === 'increasing' ? 1 : -1];
  });
  return Object.fromEntries(entries);
}

function namedRole(column: Column, field: string): FeatureRole {
  const byType = roleByType(column);
  if (byType.role !== 'unused') return byType.role;
  throw badSpec(`${field}.formula`, `"${column.name}" is ${byType.why}.`);
}

function targetUse(experiment: ExperimentSpec, { name, kind, type }: Column, field: string): ColumnUse['as'] {
  if (kind === 'other')
    throw badSpec(`${field}.target`, `"${name}" has the type ${type}, which cannot be predicted.`);
  const task =
    statedTask(experiment) ?? (kind === 'text' || kind === 'boolean' ? 'classification' : undefined);
  return task === 'classification' ? 'category' : 'number';
}
