// Copies DuckDB's vectors into typed arrays straight from their memory. Asking for each value is far slower.
import type { DataChunk } from '@duckdb/node-bindings';
import { freeNow } from '../support/memory.js';
import { duckdbBindings } from './duckdb-library.js';
import type { VectorType } from './projection.js';
import type { CategoryVector, ColumnBatch } from './types.js';

/** A DuckDB string is four words: its length, then either its bytes or a prefix and a pointer. */
const STRING_WORDS = 4;
const INLINE_BYTES = 12;
const CACHE_BITS = { least: 6, most: 10 };
const SLOT_WORDS = 6;
const SMALL_INTEGERS = 1024;
const MISSING = -1;
const UNKNOWN = -2;

/** One category has one spelling, whether its file wrote 1, 1.0 or " 1". */
function categoryOf(text: string): string {
  const trimmed = text.trim().normalize('NFC');
  return /^-?(?:0|[1-9]\d*)\.0+$/.test(trimmed) ? trimmed.replace(/\.0+$/, '').replace(/^-0$/, '0') : trimmed;
}

/** Rows `start` up to `end` of a chunk. */
export interface Slice {
  chunk: DataChunk;
  start: number;
  end: number;
}

/** Some rows of one vector. */
interface Span {
  /** A copy of the vector's memory, up to the last of these rows. */
  bytes: Uint8Array;
  start: number;
  rows: number;
  /** A bit for each row of the whole vector, set unless it is null. Null itself when no row is. */
  validity: Uint8Array | null;
}

function wordsOf({ bytes, start, rows }: Span, wordsInRow: number): Int32Array {
  return new Int32Array(bytes.buffer, bytes.byteOffset + 4 * wordsInRow * start, wordsInRow * rows);
}

function doublesOf({ bytes, start, rows }: Span): Float64Array {
  return new Float64Array(bytes.buffer, bytes.byteOffset + 8 * start, rows);
}

const isNull = (validity: Uint8Array | null, row: number): boolean =>
  validity !== null && (validity[row >> 3] & (1 << (row & 7))) === 0;

function readNumbers(span: Span): Float64Array {
  const { start, rows, validity } = span;
  const values = doublesOf(span);
  for (let row = 0; row < rows; row++) if (Math.abs(values[row]) === Infinity) values[row] = Number.NaN;
  if (validity) markNulls(validity, start, values);
  return values;
}

function markNulls(validity: Uint8Array, start: number, values: Float64Array): void {
  for (let row = 0; row < values.length; row++) {
    // Eight rows with no null are passed at once.
    if (validity[(start + row) >> 3] === 0xff) row += 7 - ((start + row) & 7);
    else if (isNull(validity, start + row)) values[row] = Number.NaN;
  }
}

class CategoryReader {
  private readonly dictionary: string[] = [];
  private readonly codeOfText = new Map<string, number>([['', MISSING]]);
  private readonly codeOfNumber = new Map<number, number>();
  private codeOfSmall?: Int32Array;
  /** For each slot: a string's four words, its code, and the last chunk in which those words mean that string. */
  private cache = new Int32Array();
  private chunk = 0;
  private readonly codes: Int32Array;

  constructor(capacity: number) {
    this.codes = new Int32Array(capacity);
  }

  read(span: Span, type: VectorType): CategoryVector {
    if (type === 'text-category') this.readTexts(span);
    else if (type === 'integer-category') this.readIntegers(span);
    else this.readDoubles(span);
    return { codes: this.codes.subarray(0, span.rows), dictionary: this.dictionary };
  }

  private intern(text: string): number {
    let code = this.codeOfText.get(text);
    if (code === undefined) {
      const category = categoryOf(text);
      code = this.codeOfText.get(category) ?? this.dictionary.push(category) - 1;
      this.codeOfText.set(category, code).set(text, code);
    }
    return code;
  }

  private readDoubles(span: Span): void {
    const values = doublesOf(span);
    const { start, rows, validity } = span;
    for (let row = 0; row < rows; row++) {
      const value = values[row];
      let code =
        isNull(validity, start + row) || !Number.isFinite(value) ? MISSING : this.codeOfNumber.get(value);
      if (code === undefined) {
        code = this.intern(String(value));
        this.codeOfNumber.set(value, code);
      }
      this.codes[row] = code;
    }
  }

  private readIntegers(span: Span): void {
    this.codeOfSmall ??= new Int32Array(SMALL_INTEGERS).fill(UNKNOWN);
    const { codes, codeOfSmall } = this;
    const words = wordsOf(span, 2);
    const { start, rows, validity } = span;
    for (let row = 0; row < rows; row++) {
      const low = words[2 * row] >>> 0;
      const high = words[2 * row + 1];
      if (isNull(validity, start + row)) {
        codes[row] = MISSING;
      } else if (high === 0 && low < SMALL_INTEGERS) {
        if (codeOfSmall[low] === UNKNOWN) codeOfSmall[low] = this.intern(String(low));
        codes[row] = codeOfSmall[low];
      } else {
        codes[row] = this.intern(String(high === 0 ? low : (BigInt(high) << 32n) + BigInt(low)));
      }
    }
  }

  private readTexts(span: Span): void {
    // Most columns have few spellings, and a small shard should not pay for a large cache.
    const bits = this.codeOfText.size > 2 ** CACHE_BITS.least / 8 ? CACHE_BITS.most : CACHE_BITS.least;
    if (this.cache.length !== SLOT_WORDS << bits) this.cache = new Int32Array(SLOT_WORDS << bits);
    const { codes, cache } = this;
    const words = wordsOf(span, STRING_WORDS);
    const { start, rows, validity } = span;
    const chunk = ++this.chunk;
    for (let row = 0, at = 0; row < rows; row++, at += STRING_WORDS) {
      if (isNull(validity, start + row)) {
        codes[row] = MISSING;
        continue;
      }
      const length = words[at];
      const a = words[at + 1];
      const b = words[at + 2];
      const c = words[at + 3];
      const slot =
        SLOT_WORDS * (Math.imul(a + Math.imul(b + Math.imul(c, 31), 0x85ebca6b), 0x9e3779b1) >>> (32 - bits));
      const isSame =
        cache[slot] === length && cache[slot + 1] === a && cache[slot + 2] === b && cache[slot + 3] === c;
      if (!isSame || cache[slot + 5] < chunk) {
        // A pointer may be reused for another string in the next chunk. Inline bytes hold for ever.
        const lastChunk = length <= INLINE_BYTES ? 2 ** 31 - 1 : chunk;
        cache.set([length, a, b, c, this.intern(decodeString(words, at)), lastChunk], slot);
      }
      codes[row] = cache[slot + 4];
    }
  }
}

function decodeString(words: Int32Array, at: number): string {
  const length = words[at];
  const offset = words.byteOffset + 4 * at;
  if (length <= INLINE_BYTES) return Buffer.from(words.buffer, offset + 4, length).toString();
  const bytes = duckdbBindings().get_data_from_pointer(words.buffer as ArrayBuffer, offset + 8, length);
  return Buffer.from(bytes.buffer, bytes.byteOffset, length).toString();
}

/** Turns the chunks of one scan into batches. A batch is overwritten or emptied by the next. */
export function batchReader(types: readonly VectorType[], mostRows: number): (slice: Slice) => ColumnBatch {
  const { data_chunk_get_vector, vector_get_data, vector_get_validity, vector_size } = duckdbBindings();
  const capacity = Math.min(mostRows, vector_size());
  const readers = types.map((type) => (type === 'number' ? undefined : new CategoryReader(capacity)));
  const copies: ArrayBuffer[] = [];
  return ({ chunk, start, end }) => {
    freeNow(copies.splice(0));
    const vectors = readers.map((reader, at) => {
      const vector = data_chunk_get_vector(chunk, at);
      const bytes = vector_get_data(vector, end * (types[at] === 'text-category' ? 4 * STRING_WORDS : 8));
      copies.push(bytes.buffer as ArrayBuffer);
      const span = {
        bytes,
        start,
        rows: end - start,
        validity: vector_get_validity(vector, 8 * Math.ceil(end / 64)),
      };
      return reader ? reader.read(span, types[at]) : readNumbers(span);
    });
    return { rows: end - start, vectors };
  };
}
