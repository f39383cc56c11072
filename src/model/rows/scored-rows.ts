// Gives rows in memory their predictions.
import type { Warning } from '../../support/warning.js';
import type { Frame } from '../frame.js';
import type { OutputColumn, Outputs } from '../outputs.js';
import { keysOf, type Row } from './fields.js';
import type { Tally } from './tally.js';

/** The rows as a model's encoders read them, and what was noticed on the way. */
export interface ReadRows {
  frame: Frame;
  warnings: Warning[];
}

/** A field that has a new one's name is kept under another, as in a file. */
function renamedKeys(keys: Set<string>, added: OutputColumn[]): Map<string, string> {
  const renamed = new Map<string, string>();
  for (const { name } of added.filter(({ name }) => keys.has(name))) {
    let free = `input_${name}`;
    for (let copy = 2; keys.has(free); copy++) free = `input_${name}_${copy}`;
    renamed.set(name, free);
  }
  return renamed;
}

export function scoredRows(
  rows: readonly Row[],
  { frame, warnings }: ReadRows,
  { columns, compute }: Outputs,
  tally: Tally,
): { rows: Row[]; warnings: Warning[] } {
  tally.count(frame);
  const values = compute(frame);
  const renamed = renamedKeys(keysOf(rows), columns);
  const scored = rows.map((row, index) => {
    const own = Object.entries(row).map(([key, value]) => [renamed.get(key) ?? key, value]);
    const added = columns.map(({ name, classes }, at) => {
      const value = values[at][index];
      return [name, classes ? classes[value] : Number.isFinite(value) ? value : null];
    });
    // This defines each key, where an assignment would take `__proto__` for the prototype.
    return Object.fromEntries([...own, ...added]);
  });
  const notices = [...renamed].map(([column, name]) => ({
    code: 'column-renamed',
    column,
    message: `The input's "${column}" is returned as "${name}".`,
  }));
  return { rows: scored, warnings: [...warnings, ...notices, ...tally.warnings(rows.length, warnings)] };
}
