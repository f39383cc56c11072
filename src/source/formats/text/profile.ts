import { type Evidence, newEvidence } from '../../../model/values/evidence.js';
import type { Shard, SourceAccess } from '../../files/types.js';
import { SplitBlock } from '../csv/blocks/split.js';
import { addCounts, surveyBlock, withoutCounts } from '../csv/blocks/survey.js';
import { blockReader } from '../csv/blocks/threads.js';
import { withNullValues } from '../grid/shape.js';
import { type Block, isBlock, noFindings, type Row } from '../reader.js';
import type { Field, Format, ShardProfile, TextOptions } from '../types.js';
import { observeCell } from './observe.js';
import { fileOf, readRows } from './rows.js';

/** A block was read ahead of its turn. If it, or one before it, has since shown something new, it is read again. */
function observeBlock(evidence: Evidence[], { counted, bytes, dialect, line, release }: Block): void {
  if (counted?.known === withoutCounts(evidence)) addCounts(evidence, counted.evidence);
  else surveyBlock(new SplitBlock(bytes, dialect), evidence, line);
  release();
}

function widened(evidence: Evidence[], width: number): Evidence[] {
  while (evidence.length < width) evidence.push(newEvidence());
  return evidence;
}

function observeRows(evidence: Evidence[], rows: Row[]): void {
  for (const { cells, line } of rows) {
    for (let at = Math.min(cells.length, evidence.length) - 1; at >= 0; at--)
      observeCell(evidence[at], cells[at], line);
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
  const found = noFindings();
  const evidence: Evidence[] = [];
  let count = 0;
  const blocks = blockReader(
    access,
    (width) => ({ known: withoutCounts(widened(evidence, width)) }),
    shard.bytes,
  );
  for await (const batch of readRows(format, { ...fileOf(shard, options, access), blocks }, found, access)) {
    widened(evidence, found.names.length);
    if (isBlock(batch)) observeBlock(evidence, batch);
    else observeRows(evidence, withNullValues(batch, options.nullValues));
    count += isBlock(batch) ? batch.rows : batch.length;
  }
  const { names, delimiter, settled, warnings } = found;
  if (names.length === 0) warnings.push({ code: 'empty-file', message: `${shard.name} is empty.` });
  const fields = fieldsOf(names, evidence).map((field, at) => ({ ...field, ...found.traits?.[at] }));
  return { format, rows: count, fields, delimiter, settled, warnings };
}
