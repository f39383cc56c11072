import type { ColumnsByRole } from '../model/frame.js';
import { byName, nameKey } from '../model/values/names.js';
import { CLOCK } from '../source/typing/column-types.js';
import type { Column } from '../source/typing/types.js';
import { fieldError } from '../support/errors.js';
import { suggest } from '../support/suggest.js';
import type { ColumnUse } from '../table/chunks/extraction.js';

/** A table's columns, derived ones included, found by name whatever its case. */
export class Columns {
  readonly all: Column[];
  private readonly byKey: Map<string, Column>;

  constructor(columns: Column[]) {
    this.all = columns;
    this.byKey = byName(columns);
  }

  find(name: string): Column | undefined {
    return this.byKey.get(nameKey(name));
  }

  /** `field` is where the spec names the column. */
  get(name: string, field: string): Column {
    const column = this.find(name);
    if (column) return column;
    const names = this.all.map((known) => known.name);
    throw fieldError('missing-column', field, `there is no column "${name}". ${suggest(name, names)}`);
  }

  getTime(name: string, field: string): Column {
    const column = this.get(name, field);
    if (column.kind === 'time' || column.type === CLOCK || column.problem) return column;
    const why = column.whyText ? `, because ${column.whyText}` : '';
    throw fieldError(
      'not-a-time',
      field,
      `"${column.name}" does not hold dates or times${why}. Give it the type date or time in source.types, or derive a time from it.`,
    );
  }

  /** For a use that needs numbers or times. `otherwise` is the remedy if it truly holds text. */
  getNumeric(name: string, field: string, otherwise = 'choose another column'): Column {
    const column = this.get(name, field);
    if (column.kind !== 'text' || column.problem) return column;
    const why = column.whyText ? `, because ${column.whyText}` : '';
    throw fieldError(
      'not-numeric',
      field,
      `"${column.name}" holds text${why}. If it should hold numbers, give it a type in source.types or list what means missing in source.nullValues; otherwise ${otherwise}.`,
    );
  }
}

export const usesOf = ({ numeric, categorical }: ColumnsByRole): ColumnUse[] => [
  ...numeric.map((column) => ({ column, as: 'number' as const })),
  ...categorical.map((column) => ({ column, as: 'category' as const })),
];
