// Finds an experiment's target and features among a table's columns, by their names and types alone.

import type { FeatureSet } from '../../encode/fit-encoders.js';
import type { ColumnsByRole } from '../../model/frame.js';
import type { ColumnUse } from '../../read/chunks/extraction.js';
import type { Column, ColumnKind } from '../../read/typing/types.js';
import { ALL_COLUMNS, expandFormula, type Formula, parseFormula } from '../../spec/formula.js';
import { roleByType } from '../../spec/infer.js';
import { LIMITS } from '../../spec/limits.js';
import { targetOf } from '../../spec/parse.js';
import { statedTask } from '../../spec/rules.js';
import type { ExperimentSpec } from '../../spec/schema.js';
import { fieldError } from '../../support/errors.js';
import type { Columns } from './table-columns.js';

export interface ExperimentColumns {
  target: ColumnUse & { kind: ColumnKind };
  features: FeatureSet;
  /** Features that the spec did not name. They may still be left out once their values are known. */
  unnamed: string[];
  leftOut: { column: string; why: string }[];
}

/** `reserved` tells why a column should not become a feature unless the spec names it. */
export function bindExperiment(
  experiment: ExperimentSpec,
  field: string,
  columns: Columns,
  reserved: Map<string, string>,
): ExperimentColumns {
  const target = columns.get(targetOf(experiment), `${field}.${experiment.target ? 'target' : 'formula'}`);
  const stated = new Map<string, keyof ColumnsByRole>();
  for (const role of ['numeric', 'categorical'] as const) {
    for (const name of experiment[role] ?? []) stated.set(columns.get(name, `${field}.${role}`).name, role);
  }

  for (const name of experiment.numeric ?? [])
    columns.getNumeric(name, `${field}.numeric`, 'list the column under categorical');
  if (statedTask(experiment) === 'regression')
    columns.getNumeric(target.name, `${field}.target`, 'use task: classification');

  const leftOut: ExperimentColumns['leftOut'] = [];
  const usable: string[] = [];
  for (const column of columns.all.filter(({ name }) => name !== target.name)) {
    const byType = roleByType(column);
    const why = reserved.get(column.name) ?? (byType.role === 'unused' ? byType.why : undefined);
    if (why && !stated.has(column.name)) leftOut.push({ column: column.name, why });
    else usable.push(column.name);
  }

  const formula = formulaOf(experiment, [...stated.keys()]);
  const named = new Set(stated.keys());
  const terms = expandFormula(formula, usable, (name) => {
    const column = columns.get(name, `${field}.formula`).name;
    named.add(column);
    return column;
  });
  if (terms.flat().includes(target.name)) {
    throw fieldError('bad-spec', field, `"${target.name}" is the target, so it cannot be a feature too.`);
  }
  const byRole = (names: string[]): ColumnsByRole => {
    const roles = names.map((name) => stated.get(name) ?? namedRole(columns.get(name, field), field));
    return {
      numeric: names.filter((_, i) => roles[i] === 'numeric'),
      categorical: names.filter((_, i) => roles[i] === 'categorical'),
    };
  };
  const singles = terms.filter((term) => term.length === 1).flat();
  const interactions = terms.filter((term) => term.length > 1).map(byRole);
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
    features: { ...byRole(singles), interactions },
    unnamed: [...new Set(terms.flat())].filter((name) => !named.has(name)),
    leftOut: usesAll ? leftOut.filter(({ column }) => !named.has(column)) : [],
  };
}

/** Beside a formula, `numeric` and `categorical` only say how to treat its columns. */
function formulaOf(experiment: ExperimentSpec, stated: string[]): Formula {
  if (experiment.formula !== undefined) return parseFormula(experiment.formula);
  const columns = experiment.numeric || experiment.categorical ? stated : ([ALL_COLUMNS] as const);
  return {
    target: targetOf(experiment),
    terms: columns.map((column) => ({ remove: false, columns: [column] })),
  };
}

function namedRole(column: Column, field: string): keyof ColumnsByRole {
  const byType = roleByType(column);
  if (byType.role !== 'unused') return byType.role;
  throw fieldError('bad-spec', `${field}.formula`, `"${column.name}" is ${byType.why}.`);
}

function targetUse(experiment: ExperimentSpec, { name, kind, type }: Column, field: string): ColumnUse['as'] {
  if (kind === 'other')
    throw fieldError(
      'bad-spec',
      `${field}.target`,
      `"${name}" has the type ${type}, which cannot be predicted.`,
    );
  const task =
    statedTask(experiment) ?? (kind === 'text' || kind === 'boolean' ? 'classification' : undefined);
  return task === 'classification' ? 'category' : 'number';
}
