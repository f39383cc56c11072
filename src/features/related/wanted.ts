// A link that is to be made, and the rows that ask for it, held against their tables' columns.

import type { Link, Summary } from '../../model/related.js';
import { byName, nameKey } from '../../model/values/names.js';
import type { Column } from '../../source/typing/types.js';
import { badSpec, fieldError } from '../../support/errors.js';
import { suggest } from '../../support/suggest.js';
import { outputsFor } from '../../table/scan/outputs.js';
import type { Projection } from '../../table/scan/types.js';
import { bindProjection, pruneProjection } from '../../table/sql/projection.js';
import type { Table } from './rounds.js';

/** A link that is to be made. A model's has its summaries, and a spec's has them chosen here. */
export interface Wanted extends Pick<Link, 'name' | 'on' | 'time' | 'clock'> {
  /** What an error is to blame. */
  field: string;
  table: Table;
  summaries?: Summary[];
  exclude?: string[];
  /** How many summaries may be chosen. */
  most?: number;
  /** Summaries to make beside the chosen ones, for a model in service that is to be scored on the same rows. */
  also?: Summary[];
  /** None of its columns is to be summarised. */
  readsNothing?: boolean;
  related?: Wanted[];
}

/** The rows that ask, with their derived columns. */
export interface Askers {
  table: Table;
  derive: Projection['derive'];
  columns: Column[];
  asOf?: Column;
  /** How many dates each row may be asked at, when it has no time of its own. */
  copies?: number;
}

export function columnNamed(columns: Column[], name: string, field: string, table: string): Column {
  const column = byName(columns).get(nameKey(name));
  if (column?.problem) throw fieldError('unreadable-column', field, column.problem);
  if (column) return column;
  const names = columns.map((each) => each.name);
  throw fieldError('unknown-column', field, `${table} has no column "${name}". ${suggest(name, names)}`);
}

export function checkIsTime({ name, kind, whyText }: Column, field: string): void {
  if (kind === 'time' || kind === 'integer' || kind === 'number') return;
  const why = whyText ? `, because ${whyText}` : '';
  throw badSpec(field, `"${name}" is ${kind}${why}. Name a column of dates or times, or give it a type.`);
}

export function bindKeys(
  { name, field, on, time }: Wanted,
  columns: Column[],
  askers: Askers,
): Pick<Link, 'on' | 'time'> {
  const pairs = on.map(([own, theirs]): [string, string] => [
    columnNamed(askers.columns, own, `${field}.on`, 'the table that looks it up').name,
    columnNamed(columns, theirs, `${field}.on`, name).name,
  ]);
  if (time === undefined) return { on: pairs };
  const [column, asOf] = [columnNamed(columns, time, `${field}.time`, name), askers.asOf as Column];
  checkIsTime(column, `${field}.time`);
  if ((column.kind === 'time') === (asOf.kind === 'time')) return { on: pairs, time: column.name };
  const [dates, numbers] = column.kind === 'time' ? [column, asOf] : [asOf, column];
  const problem = `"${dates.name}" holds dates and "${numbers.name}" holds plain numbers, so they cannot be compared.`;
  throw badSpec(`${field}.time`, `${problem} Give both the same type.`);
}

/** The source, with those of its derived columns that a key or `asOf` needs. */
export async function askersOf(table: Table, all: Record<string, string>, names: string[]): Promise<Askers> {
  const outputs = outputsFor(names, 'category');
  const { derive } = (await pruneProjection({ derive: all, outputs })).projection;
  return { table, derive, columns: (await bindProjection(table.columns, { derive, outputs: [] })).columns };
}
