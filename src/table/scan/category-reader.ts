// Turns the vectors of one column into codes. Only a vector's different values are looked at here.
import { categoryOf } from '../../model/values/levels.js';
import { withRoom } from '../../support/memory.js';
import type { CategoryVector, VectorType } from './types.js';
import { codeRows, MISSING, type Span, textReader } from './vector-kernel.js';

const STRING_WORDS = 4;
/** Most keys are whole numbers below this, and an array finds one several times as fast as a map of them all. */
const SMALL_NUMBERS = 2 ** 22;
const MOST_KEPT_LENGTH = 2 ** 23;

export function bytesInRow(type: VectorType): 8 | 16 {
  return type === 'text-category' ? 16 : 8;
}

export class CategoryReader {
  private readonly dictionary: string[] = [];
  private codeOfText = new Map<string, number>([['', MISSING]]);
  private readonly codeOfNumber = new Map<number, number>();
  /** One more than the code of each small whole number that has been met. */
  private small = new Int32Array();
  private codes = new Int32Array();

  /** The characters of the levels that have not been forgotten. */
  private length = 0;

  /** Once they are long, empties the dictionary's levels so far. One that comes again gets a new code. */
  forgetIfLong(): void {
    if (this.length < MOST_KEPT_LENGTH) return;
    this.dictionary.fill('');
    this.codeOfText = new Map([['', MISSING]]);
    this.codeOfNumber.clear();
    [this.small, this.length] = [new Int32Array(), 0];
  }

  read(span: Span, type: VectorType): CategoryVector {
    if (this.codes.length < span.rows) this.codes = new Int32Array(span.rows);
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
      code = category === text ? this.dictionary.push(text) - 1 : this.intern(category);
      this.length += text.length;
      this.codeOfText.set(text, code);
    }
    return code;
  }

  private internNumber(value: number): number {
    if (value === (value & (SMALL_NUMBERS - 1))) {
      this.small = withRoom(this.small, value + 1);
      this.small[value] ||= this.dictionary.push(String(value));
      return this.small[value] - 1;
    }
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
    const textAt = textReader(words);
    for (let i = 0; i < codes.length; i++) codes[i] = this.intern(textAt(STRING_WORDS * i));
  }
}
