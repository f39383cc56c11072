import { InputError } from '../../../support/errors.js';
import { BrokenShardError } from '../../faults.js';
import { checkLineLength, readText } from '../bytes/decode.js';
import type { Findings, Row, TableFile } from '../reader.js';
import { objectReader } from './objects.js';

/** A string, which is skipped, or a number. */
const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"?|-?Infinity|NaN|-?\d[\d.eE+-]*/g;

/** JSON.parse rounds long integers, and refuses the NaN and Infinity that Python writes. */
function parseLine(line: string): unknown {
  if (!/\d{16}|NaN|Infinity/.test(line)) return JSON.parse(line);
  const keep = (token: string): string => (/^-?\d{16,}$/.test(token) ? `"${token}"` : token);
  return JSON.parse(line.replace(TOKEN, (token) => (/^-?[IN]/.test(token) ? 'null' : keep(token))));
}

export async function* readJsonLines(file: TableFile, found: Findings): AsyncIterable<Row[]> {
  const { name } = file;
  const toRow = objectReader(found.names, name);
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

  for await (const part of readText(file, found)) {
    const lines = (rest + part).split(/\r?\n|\r(?!$)/);
    rest = lines.pop() ?? '';
    yield parse(lines);
    checkLineLength(rest.length, name, line + 1);
  }
  yield parse([rest]);
}
