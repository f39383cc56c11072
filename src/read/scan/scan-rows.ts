// A projection over rows in memory. They take the same path as a JSON Lines file, with no file.
import { byName, nameKey } from '../../model/values/names.js';
import type { Shard } from '../files/types.js';
import { objectReader } from '../formats/json/objects.js';
import { convertCell } from '../formats/text/pieces.js';
import { fieldsOf, observeRows } from '../formats/text/profile.js';
import { withNullValues } from '../formats/text/rows.js';
import type { Source } from '../source.js';
import { compileProjection, pruneProjection } from '../sql/projection.js';
import { evaluateLists } from '../sql/sandbox/calls.js';
import type { Evidence } from '../typing/evidence.js';
import { narrowPlan, resolveLayout } from '../typing/layout.js';
import type { ExpectedColumn } from '../typing/types.js';
import { relationSql } from './relation.js';
import type { ColumnBatch, Projection } from './types.js';

export interface RowScan {
  /** All the rows. The caller may keep it. */
  batch: ColumnBatch;
  /** Needed columns for which no row has a key. They were read as null. */
  unsupplied: string[];
}

const REQUEST: Shard = { uri: '', name: 'rows', identity: '', bytes: 0, version: '' };

const inNameOrder = (a: { name: string }, b: { name: string }): number =>
  nameKey(a.name) < nameKey(b.name) ? -1 : 1;

/**
 * Applies a projection to JSON rows, with the name matching, schema and spellings that files get.
 * Give `expected`, the needed columns as they were in training, so that one row need not show their types.
 */
export async function scanRows(
  objects: readonly Record<string, unknown>[],
  options: Pick<Source, 'schema' | 'decimal' | 'dateFormat' | 'nullValues' | 'types'>,
  projection: Projection,
  expected: readonly ExpectedColumn[] = [],
): Promise<RowScan> {
  const pruned = await pruneProjection(projection);
  const names: string[] = [];
  const toRow = objectReader(names, REQUEST.name);
  const rows = withNullValues(
    objects.map((object, at) => toRow(object, at + 1)),
    options.nullValues,
  );
  const evidence: Evidence[] = [];
  observeRows(evidence, rows, names.length);

  const kinds = byName(expected);
  const wanted = pruned.names.map((name) => kinds.get(nameKey(name)) ?? { name, kind: 'other' as const });
  const profile = { format: 'jsonl' as const, rows: rows.length, fields: fieldsOf(names, evidence) };
  const { schema, decimal, dateFormat, types } = options;
  const layout = resolveLayout(
    [REQUEST],
    [profile],
    { path: '', schema, decimal, dateFormat, types },
    wanted,
  );
  const plan = narrowPlan(layout.plans[0], pruned.names);
  // One statement serves whichever keys the rows have, in whichever order.
  const needed = byName(wanted);
  const ordered = layout.columns.filter(({ name }) => needed.has(nameKey(name)));
  const compiled = await compileProjection(ordered.toSorted(inNameOrder), pruned.projection);
  plan.columns.sort(inNameOrder);
  const supplies = new Map(plan.supplies.map((supply) => [supply.column, supply]));
  const values = plan.columns.map(({ name }) => {
    const supply = supplies.get(name);
    return rows.map(({ cells }) => (supply ? convertCell(cells, supply, plan) : null));
  });
  if (values.length === 0) values.push(rows.map(() => null));
  const from = `(SELECT ${values.map((_, at) => `unnest($${at + 1}::VARCHAR[]) AS f${at}`).join(', ')})`;
  const positional = { ...plan, supplies: plan.columns.map(({ name }, index) => ({ column: name, index })) };
  const query = {
    sql: compiled.sql(relationSql(positional, from)),
    lists: values,
    vectorTypes: compiled.vectorTypes,
  };
  return {
    batch: await evaluateLists(query, compiled.costly),
    unsupplied: layout.unsupplied.filter((name) => needed.has(nameKey(name))),
  };
}
