// Turns the vectors of one column into codes. Only a vector's different values are looked at here.
import { categoryOf } from '../../model/values/levels.js';
import { duckdbBindings } from '../sql/duckdb-library.js';
import type { CategoryVector, VectorType } from './types.js';
import { codeRows, MISSING, type Span } from './vector-kernel.js';

/** A DuckDB string is four words: its length, then either its bytes or a prefix and a pointer. */
const STRING_WORDS = 4;
const INLINE_BYTES = 12;
const CACHE_BITS = { least: 6, most: 10 };
const SLOT_WORDS = 6;

export function bytesInRow(type: VectorType): 8 | 16 {
  return type === 'text-category' ? 16 : 8;
}

export class CategoryReader {
  private readonly dictionary: string[] = [];
  private readonly codeOfText = new Map<string, number>([['', MISSING]]);
  private readonly codeOfNumber = new Map<number, number>();
  /** For each slot: a string's four words, its code, and the last chunk in which those words mean that string. */
  private cache = new Int32Array();
  private chunk = 0;
  private readonly codes: Int32Array;

  constructor(capacity: number) {
    this.codes = new Int32Array(capacity);
  }

  read(span: Span, type: VectorType): CategoryVector {
    const encode = (words: Int32Array, codes: Int32Array): void => {
      if (type === 'text-category') this.encodeTexts(words, codes);
      else if (type === 'integer-category') this.encodeIntegers(words, codes);
      else this.encodeDoubles(words, codes);
    };
    codeRows(span, bytesInRow(type), encode, this.codes);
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

  private internNumber(value: number): number {
    let code = this.codeOfNumber.get(value);
    if (code === undefined) {
      code = this.intern(String(value));
      this.codeOfNumber.set(value, code);
    }
    return code;
  }

  private encodeDoubles({ buffer, byteOffset }: Int32Array, codes: Int32Array): void {
    const values = new Float64Array(buffer, byteOffset, codes.length);
    for (let i = 0; i < codes.length; i++)
      codes[i] = Number.isFinite(values[i]) ? this.internNumber(values[i]) : MISSING;
  }

  private encodeIntegers(words: Int32Array, codes: Int32Array): void {
    for (let i = 0; i < codes.length; i++) {
      const low = words[2 * i] >>> 0;
      const high = words[2 * i + 1];
      codes[i] =
        high === 0 ? this.internNumber(low) : this.intern(String((BigInt(high) << 32n) + BigInt(low)));
    }
  }

  private encodeTexts(words: Int32Array, codes: Int32Array): void {
    // Most columns have few spellings, and a small shard should not pay for a large cache.
    const bits = this.codeOfText.size > 2 ** CACHE_BITS.least / 8 ? CACHE_BITS.most : CACHE_BITS.least;
    if (this.cache.length !== SLOT_WORDS << bits) this.cache = new Int32Array(SLOT_WORDS << bits);
    const { cache } = this;
    const chunk = ++this.chunk;
    for (let i = 0, at = 0; i < codes.length; i++, at += STRING_WORDS) {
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
      codes[i] = cache[slot + 4];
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
