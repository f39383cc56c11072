// Every shard is read as parquet on this machine's disk: its own file, a copy of a blob, or what was staged from it.
import { appendFileSync } from 'node:fs';
import { byName, nameKey } from '../../model/values/names.js';
import type { Scratch } from '../../source/files/open.js';
import type { ParquetPart, SourceAccess } from '../../source/files/types.js';
import { readFooter } from '../../source/formats/parquet/footer.js';
import { localCopy, readParquetSql, shardRowsSql } from '../../source/formats/parquet/local-copy.js';
import { withSpelt } from '../../source/formats/parquet/spelt.js';
import { liveRowsSql } from '../../source/lake/live-rows.js';
import type { Part, ShardPlan, Supply } from '../../source/typing/types.js';
import { freeNow } from '../../support/memory.js';
import { readAhead } from '../../support/parallel.js';

async function ownFile(plan: ShardPlan, access: SourceAccess, scratch: Scratch): Promise<Part> {
  const { shard, rows, firstRow, supplies } = plan;
  const fields = supplies.flatMap(({ index }) => index ?? []);
  const footer = shard.lake?.deleted && (await readFooter(shard, access));
  // To count rows, DuckDB may read the first field.
  const path = await localCopy(shard, fields.length > 0 ? fields : [0], { access, scratch, footer });
  const from = footer ? await liveRowsSql(shard, path, footer, access) : shardRowsSql(path, plan);
  const spelt = supplies.filter(({ reading }) => reading);
  if (spelt.length > 0) return { from: await withSpelt(from, spelt, access, scratch), rows };
  return { from, rows, ...(!footer && firstRow === undefined && { wholeFile: path }) };
}

async function* staged(plan: ShardPlan, access: SourceAccess): AsyncIterable<ParquetPart> {
  yield* (await import('../../source/formats/text/staging.js')).stageText(plan, access);
}

/** Fetches or stages what the plan's columns need, and no more. Each part stays until the caller clears `scratch`. */
export async function* partsOf(plan: ShardPlan, access: SourceAccess, scratch: Scratch): AsyncIterable<Part> {
  if (plan.rows === 0) return;
  if (plan.parts) return yield* plan.parts;
  const { stagedAs, format, joinedFrom } = plan;
  for (const each of joinedFrom ?? []) yield* partsOf(each, access, scratch);
  if (joinedFrom) return;
  if (format === 'parquet' && !stagedAs) return yield ownFile(plan, access, scratch);
  const make = format === 'parquet' ? undefined : () => staged(plan, access);
  const parts = stagedAs && access.work ? access.work.parts(stagedAs, plan.rows, make) : staged(plan, access);
  for await (const { rows, content } of readAhead(parts)) {
    access.signal?.throwIfAborted();
    const path = await scratch.newPath('parquet');
    for (const bytes of content) appendFileSync(path, bytes);
    freeNow(content.map(({ buffer }) => buffer as ArrayBuffer));
    yield { from: readParquetSql([path]), rows, wholeFile: path };
  }
}

/** For a command that reads a shard more than once. The plan can be read until `scratch` is cleared. */
export async function stage(plan: ShardPlan, access: SourceAccess, scratch: Scratch): Promise<ShardPlan> {
  const parts: Part[] = [];
  for await (const part of partsOf(plan, access, scratch)) parts.push(part);
  return { ...plan, parts };
}

/** How a text file's staged field is made, but for its type. */
function readingOf({ isAsWritten, ...supply }: Supply, { options, schema }: ShardPlan): string {
  const nullValues = (!isAsWritten && options?.nullValues) || [];
  return JSON.stringify([supply, nullValues, schema]);
}

/** The plan with the parts that were staged for another, if that reads the same text file, and its columns alike. */
export function sharingParts(plan: ShardPlan, staged: ShardPlan): ShardPlan {
  const readings = new Set(staged.supplies.map((supply) => readingOf(supply, staged)));
  const types = byName(staged.columns);
  const isShared =
    plan.format !== 'parquet' &&
    plan.supplies.every((supply) => readings.has(readingOf(supply, plan))) &&
    plan.columns.every(({ name, type }) =>
      [type, type === 'DOUBLE' && 'BIGINT'].includes(types.get(nameKey(name))?.type ?? ''),
    );
  return isShared ? { ...plan, parts: staged.parts } : plan;
}
