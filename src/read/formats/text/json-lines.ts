import { nameKey } from '../../../model/values/names.js';
import { InputError } from '../../../support/errors.js';
import { BrokenShardError, checkColumnCount, shown } from '../../faults.js';
import type { Cell } from './cells.js';
import { checkLineLength } from './decode.js';
import type { Pass, Row } from './records.js';

/** A string, which is skipped, or a number. */
const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"?|-?Infinity|NaN|-?\d[\d.eE+-]*/g;

/** JSON.parse rounds long integers, and refuses the NaN and Infinity that Python writes. */
function parseLine(line: string): unknown {
  if (!/\d{16}|NaN|Infinity/.test(line)) return JSON.parse(line);
  const keep = (token: string): string => (/^-?\d{16,}$/.test(token) ? `"${token}"` : token);
  return JSON.parse(line.replace(TOKEN, (token) => (/^-?[IN]/.test(token) ? 'null' : keep(token))));
}

export function cellOf(value: unknown): Cell {
  if (typeof value === 'string') return value;
  if (value === null || value === undefined) return '';
  if (typeof value === 'number') return Number.isFinite(value) ? { digits: String(value) } : '';
  if (value instanceof Date) return value.toJSON() ?? '';
  return typeof value === 'object' ? JSON.stringify(value) : String(value);
}

/** Lays objects out as cells, and adds each new key to `names`. */
export function objectReader(names: string[], where: string): (object: object, line: number) => Row {
  const positions = new Map<string, number>();
  const positionOf = (name: string): number => {
    let position = positions.get(name) ?? positions.get(nameKey(name));
    if (position === undefined) {
      position = names.push(name) - 1;
      checkColumnCount(names.length, where);
      positions.set(nameKey(name), position).set(name, position);
    }
    return position;
  };
  return (object, line) => {
    const cells: Cell[] = new Array(names.length).fill('');
    for (const [name, value] of Object.entries(object)) {
      const position = positionOf(name);
      const cell = cellOf(value);
      if (cells[position] && cell !== '') {
        const message = `${where}, line ${line}: two keys spell ${shown(name)}, but for case or spaces. Rename one.`;
        throw new InputError('duplicate-column', message);
      }
      cells[position] ||= cell;
    }
    return { line, cells };
  };
}

export async function* readJsonLines(text: AsyncIterable<string>, pass: Pass): AsyncIterable<Row[]> {
  const { name } = pass.shard;
  const toRow = objectReader(pass.names, name);
  let line = 0;
  let rest = '';

  function parse(lines: string[]): Row[] {
    return lines.flatMap((written) => {
      line++;
      const json = written.trim();
      if (json === '') return [];
      if (json[0] === '[' || json === '{') {
        const remedy = 'JSON Lines has one whole object on each line; jq -c ".[]" makes that of an array.';
        throw new InputError('unreadable-format', `${name}, line ${line}: this is not JSON Lines. ${remedy}`);
      }
      let value: unknown;
      try {
        value = parseLine(json);
      } catch {
        throw new BrokenShardError(name, `line ${line} is not valid JSON`);
      }
      if (typeof value === 'object' && value !== null) return [toRow(value, line)];
      throw new BrokenShardError(name, `line ${line} is not a JSON object`);
    });
  }

  for await (const part of text) {
    const lines = (rest + part).split(/\r?\n|\r(?!$)/);
    rest = lines.pop() ?? '';
    yield parse(lines);
    checkLineLength(rest.length, name, line + 1);
  }
  yield parse([rest]);
}
