// The least of parquet that DuckDB reads: optional columns, each with one page of values in a row group, uncompressed.

export type PlainType = 'DOUBLE' | 'BIGINT' | 'VARCHAR';

export interface PlainColumn {
  name: string;
  type: PlainType;
}

export interface GroupSizes {
  rows: number;
  /** Of each column's page. */
  sizes: number[];
}

export type RowGroup = GroupSizes & { bytes: Uint8Array };

export interface Page {
  /** A bit for each row that has a value. */
  present: Uint8Array;
  values: Uint8Array;
  /** With these, the `count` values are a dictionary, and each row that has one has its code of two bytes. */
  coded?: { count: number; codes: Uint8Array };
}

/** A value in Thrift's compact protocol: the code of its type, and its bytes. */
type Thrift = [type: number, bytes: number[]];

const PHYSICAL_TYPES: Record<PlainType, number> = { BIGINT: 2, DOUBLE: 5, VARCHAR: 6 };
const [PLAIN, RLE, RLE_DICTIONARY, OPTIONAL, UTF8, UNCOMPRESSED] = [0, 3, 8, 1, 0, 0];
const [DATA_PAGE, DICTIONARY_PAGE] = [0, 2];
const CODE_BITS = 16;
export const MAGIC = Buffer.from('PAR1');

const varint = (value: number): number[] =>
  value < 128 ? [value] : [128 + (value % 128), ...varint(Math.floor(value / 128))];
const word = (value: number): number[] => [0, 8, 16, 24].map((shift) => (value >>> shift) & 255);
const i32 = (value: number): Thrift => [5, varint(2 * value)];
const i64 = (value: number): Thrift => [6, varint(2 * value)];
const text = (value: string): Thrift => [8, [...varint(Buffer.byteLength(value)), ...Buffer.from(value)]];

function list(items: Thrift[]): Thrift {
  const [[type]] = items;
  const start = items.length < 15 ? [16 * items.length + type] : [0xf0 + type, ...varint(items.length)];
  return [9, start.concat(...items.map(([, bytes]) => bytes))];
}

/** By the fields' numbers in parquet.thrift. */
function struct(fields: Record<number, Thrift>): Thrift {
  const bytes: number[] = [];
  let last = 0;
  for (const id in fields) {
    const [type, value] = fields[id];
    bytes.push(16 * (Number(id) - last) + type);
    for (const byte of value) bytes.push(byte);
    last = Number(id);
  }
  bytes.push(0);
  return [12, bytes];
}

const bytesIn = (parts: ArrayLike<number>[]): number => parts.reduce((sum, { length }) => sum + length, 0);

function partsOf(rows: number, { present, values, coded }: Page): ArrayLike<number>[] {
  const withHeader = (
    kind: number,
    fields: Record<number, Thrift>,
    ...parts: ArrayLike<number>[]
  ): ArrayLike<number>[] => {
    const size = i32(bytesIn(parts));
    return [struct({ 1: i32(kind), 2: size, 3: size, ...fields })[1], ...parts];
  };
  // Bits and codes alike are packed in one run, whose length counts them by eights.
  const run = varint(2 * present.length + 1);
  const levels = [word(run.length + present.length), run, present];
  const data = struct({ 1: i32(rows), 2: i32(coded ? RLE_DICTIONARY : PLAIN), 3: i32(RLE), 4: i32(RLE) });
  if (!coded) return withHeader(DATA_PAGE, { 5: data }, ...levels, values);
  const { count, codes } = coded;
  const padding = new Uint8Array(-codes.length & 15);
  const start = [CODE_BITS, ...varint(2 * Math.ceil(codes.length / 16) + 1)];
  return [
    ...withHeader(DICTIONARY_PAGE, { 7: struct({ 1: i32(count), 2: i32(PLAIN) }) }, values),
    ...withHeader(DATA_PAGE, { 5: data }, ...levels, start, codes, padding),
  ];
}

/** Writes a value in SQL's spelling, and returns its length in bytes, or 0 for infinity. Undefined when it does not fit the type. */
export function writeValue(memory: Buffer, at: number, value: string, type: PlainType): number | undefined {
  if (type === 'VARCHAR') {
    const length = memory.write(value, at + 4);
    memory.writeUInt32LE(length, at);
    return 4 + length;
  }
  const number = Number(value);
  if (Number.isNaN(number)) return undefined;
  if (type === 'DOUBLE') return Number.isFinite(number) ? memory.writeDoubleLE(number, at) - at : 0;
  const digits = /^([+-]?\d+)(?:\.0*)?$/.exec(value)?.[1];
  if (!digits && !Number.isInteger(number)) return undefined;
  const whole = BigInt(digits ?? number);
  return BigInt.asIntN(64, whole) === whole ? memory.writeBigInt64LE(whole, at) - at : undefined;
}

/** Joins the columns' pages in a buffer that can move to another thread. */
export function joinPages(rows: number, pages: Page[]): RowGroup {
  const parts = pages.map((page) => partsOf(rows, page));
  const sizes = parts.map(bytesIn);
  const bytes = Buffer.allocUnsafeSlow(sizes.reduce((sum, size) => sum + size, 0));
  let end = 0;
  for (const part of parts.flat()) {
    bytes.set(part, end);
    end += part.length;
  }
  return { rows, sizes, bytes };
}

/** `values` has a list for each column, in SQL's spelling. Null and empty text are missing. */
export function rowGroupOf(
  columns: PlainColumn[],
  values: (string | null)[][],
  misfit: (column: PlainColumn, value: string) => Error,
): RowGroup {
  const rows = values[0].length;
  const pages = columns.map((column, index) => {
    const first = Math.ceil(rows / 8);
    let at = first;
    const room = values[index].reduce((sum, value) => sum + 8 + 3 * (value?.length ?? 0), at);
    const page = Buffer.allocUnsafe(room).fill(0, 0, at);
    values[index].forEach((value, row) => {
      if (!value) return;
      const length = writeValue(page, at, value, column.type);
      if (length === undefined) throw misfit(column, value);
      if (length > 0) page[row >> 3] |= 1 << (row & 7);
      at += length;
    });
    return { present: page.subarray(0, first), values: page.subarray(first, at) };
  });
  return joinPages(rows, pages);
}

/** What follows `MAGIC` and the groups' bytes. */
export function fileEnd(columns: PlainColumn[], groups: GroupSizes[]): Uint8Array {
  let offset = MAGIC.length;
  const rowGroups = groups.map(({ rows, sizes }) => {
    const groupStart = offset;
    const chunks = columns.map(({ name, type }, at) => {
      const [start, size] = [i64(offset), i64(sizes[at])];
      offset += sizes[at];
      const form = { 1: i32(PHYSICAL_TYPES[type]), 2: list([i32(PLAIN)]), 3: list([text(name)]) };
      return struct({
        2: start,
        3: struct({ ...form, 4: i32(UNCOMPRESSED), 5: i64(rows), 6: size, 7: size, 9: start }),
      });
    });
    return struct({ 1: list(chunks), 2: i64(offset - groupStart), 3: i64(rows) });
  });
  const fields = columns.map(({ name, type }) => {
    const field = { 1: i32(PHYSICAL_TYPES[type]), 3: i32(OPTIONAL), 4: text(name) };
    return struct(type === 'VARCHAR' ? { ...field, 6: i32(UTF8) } : field);
  });
  const schema = list([struct({ 4: text('rows'), 5: i32(columns.length) }), ...fields]);
  const rows = groups.reduce((sum, group) => sum + group.rows, 0);
  const [, footer] = struct({ 1: i32(1), 2: schema, 3: i64(rows), 4: list(rowGroups) });
  return Uint8Array.from(footer.concat(word(footer.length), [...MAGIC]));
}
