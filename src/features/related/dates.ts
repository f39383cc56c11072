import { byName } from '../../model/values/names.js';
import { columnOf, SQL_TYPES } from '../../source/typing/column-types.js';
import type { Column } from '../../source/typing/types.js';
import { PICKED_AS_OF } from '../../spec/related.js';
import type { Spec } from '../../spec/schema.js';
import { badSpec, fieldError } from '../../support/errors.js';
import type { Join, SpanOf } from './join.js';
import type { Prepared } from './prepare.js';
import type { Table } from './rounds.js';
import { checkIsTime, columnNamed } from './wanted.js';
import { lengthInWords, momentAfter, momentInWords, pickDates } from './windows.js';

type Stated = Pick<Spec, 'related' | 'outcomes'>;

/** With less history than this many windows, nothing is left to train on before the gap and the holdout. */
const FEWEST_WINDOWS = 2.5;

export function pickedColumn({ outcomes = {} }: Stated, columns: Column[]): Column {
  if (byName(columns).has(PICKED_AS_OF)) {
    const remedy = `Say asOf: ${PICKED_AS_OF} to predict at those times, or rename the column to have dates picked.`;
    throw badSpec('asOf', `is needed, as the source has a column "${PICKED_AS_OF}". ${remedy}`);
  }
  const isNumbers = Object.values(outcomes).some(({ within }) => typeof within === 'number');
  return columnOf(PICKED_AS_OF, isNumbers ? SQL_TYPES.number : SQL_TYPES.time);
}

/** `within: 90` on dates would be 90 seconds. */
export function checkWindows({ outcomes = {}, related = {} }: Stated, tables: Map<string, Table>): void {
  for (const [name, { table, within }] of Object.entries(outcomes)) {
    const time = columnNamed(
      (tables.get(table) as Table).columns,
      related[table].time as string,
      `related.${table}.time`,
      table,
    );
    checkIsTime(time, `related.${table}.time`);
    if ((time.kind === 'time') === (typeof within === 'string')) continue;
    const remedy =
      time.kind === 'time'
        ? `is a time, so give a unit, such as ${within}d`
        : 'holds plain numbers, so give a number';
    throw badSpec(`outcomes.${name}.within`, `"${time.name}" ${remedy}.`);
  }
}

export const spanOf: SpanOf = ({ studied, newest, link }) => ({
  start: studied?.start ?? 0,
  end: momentAfter(studied?.beforeStrays ?? newest, link.clock),
});

export function datesFor(
  tables: Prepared[],
  gap: number,
  entities: number,
): ReturnType<Required<Join>['when']> {
  const deciding = tables.filter(({ outcomes }) => outcomes.length > 0);
  const [{ link }] = deciding;
  const own = (table: Prepared): string => table.link.on.map(([column]) => column).join();
  // Someone who has visited is known, though their first order is yet to come.
  const witnesses = tables.filter(
    (table) => table.link.time && deciding.some((each) => own(each) === own(table)),
  );
  const start = Math.max(...deciding.map((table) => spanOf(table).start));
  const end = Math.min(...deciding.map((table) => spanOf(table).end));
  if (!(end - start >= FEWEST_WINDOWS * gap)) {
    const span = `${link.name} runs from ${momentInWords(start, link.clock)} to ${momentInWords(end, link.clock)}`;
    const need = `learning and testing need ${FEWEST_WINDOWS} times the window of ${lengthInWords(gap, link.clock)}`;
    throw fieldError('no-rows', 'outcomes', `${span}, and ${need}. Shorten within, or give more history.`);
  }
  return {
    dates: pickDates({ start, end }, gap, entities, link.clock),
    anyOf: witnesses.map((table) => table.link.summaries[0].name),
  };
}
