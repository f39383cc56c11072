// Scores objects in memory. They are read as the rows of a file would be.

import { nameKey } from '../model/values/names.js';
import { scanRows } from '../read/scan/scan-rows.js';
import type { ColumnBatch } from '../read/scan/types.js';
import type { DeclaredType } from '../read/typing/column-types.js';
import { fieldError, InputError } from '../support/errors.js';
import type { Warning } from '../support/warning.js';
import { type Input, requireInputs } from './inputs.js';
import type { PreparedModel } from './prepare.js';

export type Row = Record<string, unknown>;

const isObject = (value: unknown): value is Row =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

export function checkRows(rows: unknown): asserts rows is Row[] {
  if (!Array.isArray(rows))
    throw fieldError('bad-rows', 'rows', 'must be a list of objects, one for each row.');
  const at = rows.findIndex((row) => !isObject(row));
  if (at >= 0) throw fieldError('bad-rows', `rows[${at}]`, 'must be an object, with a key for each column.');
}

export async function scoreRows(
  model: PreparedModel,
  rows: readonly Row[],
): Promise<{ rows: Row[]; warnings: Warning[] }> {
  if (rows.length === 0) return { rows: [], warnings: [] };
  const { outputs } = model;
  const keys = new Set<string>();
  for (const row of rows) for (const key of Object.keys(row)) keys.add(key);

  const batch = model.readPlain(rows, keys) ?? (await readRows(model, rows, keys));
  const tally = model.newTally();
  const values = model.score(batch, tally);

  const renamed = renamedKeys(keys, outputs.columns);
  const scored = rows.map((row, index) => {
    const own = Object.entries(row).map(([key, value]) => [renamed.get(key) ?? key, value]);
    const added = outputs.columns.map(({ name, labels }, at) => {
      const value = values[at][index];
      return [name, labels ? outputs.classes?.[value] : Number.isFinite(value) ? value : null];
    });
    // This defines each key, where an assignment would take `__proto__` for the prototype.
    return Object.fromEntries([...own, ...added]);
  });
  const notices = [...renamed].map(([column, name]) => ({
    code: 'column-renamed',
    column,
    message: `The input's "${column}" is returned as "${name}".`,
  }));
  return { rows: scored, warnings: [...notices, ...tally.warnings(rows.length)] };
}

async function readRows(
  { file, inputs, conventions, projection }: PreparedModel,
  rows: readonly Row[],
  keys: Set<string>,
): Promise<ColumnBatch> {
  const { readable, types } = asInTraining(rows, [...keys], inputs);
  const options = {
    schema: file.input.schema,
    dateFormat: conventions.dateFormat,
    nullValues: conventions.nullValues,
    types,
  };
  const { batch, unsupplied } = await scanRows(readable, options, projection, inputs).catch(inTermsOfRows);
  requireInputs(file, inputs, unsupplied, () => [...keys]);
  return batch;
}

/** The reader counts lines from 1, and offers remedies that only files have. */
function inTermsOfRows(error: unknown): never {
  if (!(error instanceof InputError) || error.code !== 'unreadable-column') throw error;
  const message = error.message
    .replace(/rows, line (\d+),/, (_, line) => `rows[${line - 1}]`)
    .replace(
      /\. (?:Mend it, or list|Set source\.).*/s,
      '. Send a JSON number, true or false, an ISO 8601 time, or null.',
    );
  throw new InputError(error.code, message);
}

/** A few rows say little about a column's type, so each takes training's. True and false count as 1 and 0. */
function asInTraining(
  rows: readonly Row[],
  keys: string[],
  inputs: Input[],
): { readable: readonly Row[]; types: Record<string, DeclaredType> } {
  const keysOf = new Map<string, string[]>();
  for (const key of keys) keysOf.set(nameKey(key), [...(keysOf.get(nameKey(key)) ?? []), key]);
  const types: [string, DeclaredType][] = [];
  let readable = rows;
  for (const { name, type, mustBeWhole } of inputs) {
    if (type === undefined) continue;
    const isNumeric = type === 'integer' || type === 'number';
    let hasFraction = false;
    for (const key of isNumeric ? (keysOf.get(nameKey(name)) ?? []) : []) {
      hasFraction ||= rows.some((row) => Math.abs(Number.parseFloat(String(cellAt(row, key)))) % 1 > 0);
      if (rows.some((row) => typeof row[key] === 'boolean'))
        readable = readable.map((row) =>
          typeof row[key] === 'boolean' ? { ...row, [key]: Number(row[key]) } : row,
        );
    }
    types.push([name, hasFraction && !mustBeWhole ? 'number' : type]);
  }
  return { readable, types: Object.fromEntries(types) };
}

const cellAt = (row: Row, key: string): unknown => (typeof row[key] === 'object' ? '' : row[key]);

/** A field that has a new one's name is kept under another, as in a file. */
function renamedKeys(keys: Set<string>, added: { name: string }[]): Map<string, string> {
  const renamed = new Map<string, string>();
  for (const { name } of added.filter(({ name }) => keys.has(name))) {
    let free = `input_${name}`;
    for (let copy = 2; keys.has(free); copy++) free = `input_${name}_${copy}`;
    renamed.set(name, free);
  }
  return renamed;
}
