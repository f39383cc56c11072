// From objects to a model's columns.
import type { Warning } from '../../support/warning.js';
import type { ModelFile } from '../model.js';
import type { Value } from '../values/convert.js';
import { fieldFinder, type Row } from './fields.js';
import type { Need } from './needs.js';
import { readValues } from './read-values.js';

/** Gives each column's values under its name's key. `check` hears of the columns that no row has, which are null. */
export function readColumns(
  { input }: ModelFile,
  needs: readonly Need[],
  rows: readonly Row[],
  check: (absent: Need[]) => Warning[],
): { values: Map<string, Value[]>; warnings: Warning[] } {
  const find = fieldFinder(rows, input.schema !== undefined);
  const found = needs.map(({ name }) => find(name));
  const absences = check(needs.filter((_, at) => !found[at]));
  const { values, warnings } = readValues(
    needs,
    found.map((given) => given ?? rows.map(() => undefined)),
  );
  return { values, warnings: [...absences, ...warnings] };
}
