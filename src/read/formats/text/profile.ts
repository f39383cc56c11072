import { textOf } from '../../../model/values/cells.js';
import { type Evidence, newEvidence, observe } from '../../../model/values/evidence.js';
import type { Shard, SourceAccess } from '../../files/types.js';
import type { Field, Format, ShardProfile, TextOptions } from '../types.js';
import type { Pass, Row } from './records.js';
import { readRows } from './rows.js';

const isUntidy = (text: string): boolean =>
  text.trim().length < text.length || (text.endsWith('0') && /^-?\d+\.0+$/.test(text));

function observeRows(evidence: Evidence[], rows: Row[], width: number): void {
  while (evidence.length < width) evidence.push(newEvidence());
  for (const { cells, line } of rows) {
    for (let at = Math.min(cells.length, width) - 1; at >= 0; at--) {
      observe(evidence[at], cells[at], line);
      if (!evidence[at].isUntidy && isUntidy(textOf(cells[at]))) evidence[at].isUntidy = true;
    }
  }
}

function fieldsOf(names: string[], evidence: Evidence[]): Field[] {
  return names.map((name, at) => ({
    name,
    evidence: evidence[at],
    ...(!evidence[at].values && { empty: true }),
  }));
}

/** Reads the whole file: a column's type is never decided from its first rows. */
export async function profileText(
  shard: Shard,
  format: Format,
  options: TextOptions,
  access: SourceAccess,
): Promise<ShardProfile> {
  const pass: Pass = { shard, options, access, names: [], warnings: [] };
  const evidence: Evidence[] = [];
  let count = 0;
  for await (const rows of readRows(format, pass)) {
    observeRows(evidence, rows, pass.names.length);
    count += rows.length;
  }
  const { names, delimiter, warnings } = pass;
  if (names.length === 0) warnings.push({ code: 'empty-file', message: `${shard.name} is empty.` });
  const fields = fieldsOf(names, evidence).map((field, at) => ({ ...field, ...pass.traits?.[at] }));
  return { format, rows: count, fields, delimiter, warnings };
}
