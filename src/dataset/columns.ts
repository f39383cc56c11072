import type { Column } from '../data/types.js';
import { fieldError } from '../support/errors.js';
import { suggest } from '../support/suggest.js';

const keyOf = (name: string): string => name.trim().toLowerCase();

/** A table's columns, derived ones included, found by name whatever its case. */
export class Columns {
  readonly all: Column[];
  private readonly byKey: Map<string, Column>;

  constructor(columns: Column[]) {
    this.all = columns;
    this.byKey = new Map(columns.map((column) => [keyOf(column.name), column]));
  }

  find(name: string): Column | undefined {
    return this.byKey.get(keyOf(name));
  }

  /** `field` is where the spec names the column. */
  get(name: string, field: string): Column {
    const column = this.find(name);
    if (column) return column;
    const names = this.all.map((known) => known.name);
    throw fieldError('missing-column', field, `there is no column "${name}". ${suggest(name, names)}`);
  }
}
