// Turns a shard that is not parquet into parquet, a bounded part at a time. It has a field for each column that the
// file supplies, under that column's name, and every value has been read by then: DuckDB guesses nothing.

import { InputError } from '../../../support/errors.js';
import { shown } from '../../faults.js';
import type { ParquetPart, SourceAccess } from '../../files/types.js';
import { storedType } from '../../typing/column-types.js';
import type { ShardPlan } from '../../typing/types.js';
import { type Conversion, plainTypeOf, valueReader } from '../csv/blocks/convert.js';
import { blockReader } from '../csv/blocks/threads.js';
import { fileEnd, MAGIC, type RowGroup, rowGroupOf } from '../parquet/plain.js';
import { type Batch, isBlock, noFindings } from '../reader.js';
import { fileOf, readRows } from './rows.js';

/** A part passes through memory, and then lies on an instance's small disk. */
const PART_BYTES = 16 * 2 ** 20;
/** Of the values that wait as strings for their row group. */
const GROUP_LENGTH = 2 ** 20;

function conversionOf({ columns, supplies, schema, options }: ShardPlan): Conversion {
  const types = new Map(columns.map((column) => [column.name, storedType(column)]));
  const own = supplies.filter(({ index }) => index !== undefined);
  // A parquet file needs a field, even when only the number of rows is wanted.
  const fields = (own.length > 0 ? own : [{ column: ' ', index: 0 }]).map((supply) => ({
    supply,
    name: supply.column,
    type: plainTypeOf(supply, types.get(supply.column) ?? ''),
  }));
  // A preset's times are its own place's wall time, whatever offset an export has added.
  return { fields, keepOffset: schema === undefined, nullValues: options?.nullValues ?? [] };
}

async function* groupsOf(
  batches: AsyncIterable<Batch>,
  conversion: Conversion,
  file: string,
): AsyncIterable<RowGroup> {
  const { fields } = conversion;
  const readers = fields.map(({ supply }) => valueReader(supply, conversion));
  let values = fields.map((): (string | null)[] => []);
  let length = 0;
  function* flush(): Iterable<RowGroup> {
    if (length === 0) return;
    yield rowGroupOf(fields, values, ({ name }, value) => {
      return new InputError(
        'bad-value',
        `${file} has ${shown(value)}, which does not fit the type of "${name}".`,
      );
    });
    [values, length] = [fields.map(() => []), 0];
  }
  for await (const batch of batches) {
    if (isBlock(batch)) {
      batch.release();
      yield* flush();
      yield batch.group as RowGroup;
      continue;
    }
    for (const { cells } of batch) {
      for (let at = 0; at < fields.length; at++) {
        const value = readers[at](cells[fields[at].supply.index ?? 0]);
        values[at].push(value);
        length += 1 + (value?.length ?? 0);
      }
      if (length >= GROUP_LENGTH) yield* flush();
    }
  }
  yield* flush();
}

/** The cuts depend on the file and the plan alone, so a part that is lost can be made again. */
export async function* stageText(plan: ShardPlan, access: SourceAccess): AsyncIterable<ParquetPart> {
  const conversion = conversionOf(plan);
  const file = {
    ...fileOf(plan.shard, plan.options ?? {}, access),
    blocks: blockReader(access, () => conversion, plan.shard.bytes),
  };
  const partOf = (groups: RowGroup[]): ParquetPart => ({
    rows: groups.reduce((sum, { rows }) => sum + rows, 0),
    content: [
      Uint8Array.from(MAGIC),
      ...groups.map(({ bytes }) => bytes),
      fileEnd(conversion.fields, groups),
    ],
  });
  const groups: RowGroup[] = [];
  let bytes = 0;
  for await (const group of groupsOf(
    readRows(plan.format, file, noFindings(), access),
    conversion,
    file.name,
  )) {
    groups.push(group);
    bytes += group.bytes.length;
    if (bytes < PART_BYTES) continue;
    yield partOf(groups.splice(0));
    bytes = 0;
  }
  if (groups.length > 0) yield partOf(groups);
}
