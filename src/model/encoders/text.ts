import { categoriesOf, type Frame, type Selection } from '../frame.js';
import { asFlag, asNumber, asNumbers, asOneOf, asRecord, asText, asTexts } from '../guards.js';
import type { SparseFeature } from '../matrix.js';
import type { EncoderKind } from './kind.js';
import { type NumberedTexts, numberTexts, termFinder } from './numbered-words.js';
import { RisingSet } from './rising-set.js';

/** Scripts that put no space between words: Thai, Lao, Burmese, Khmer, kana and Han. */
const UNSPACED_RANGES = [
  [0xe00, 0xeff],
  [0x1000, 0x109f],
  [0x1780, 0x17ff],
  [0x3040, 0x30ff],
  [0x3400, 0x9fff],
  [0xf900, 0xfaff],
  [0x20000, 0x2ffff],
];

const unspaced = UNSPACED_RANGES.map((ends) => String.fromCodePoint(ends[0], 45, ends[1])).join('');

/**
 * A run of letters and digits; or one symbol, mark of feeling, or character of a script without spaces, whose pairs
 * then stand in for its words. It needs no look-ahead, so that an ONNX runtime can take the same pattern.
 */
const PLAIN_WORD = `[${unspaced}\\p{So}!?]|(?:[^\\P{L}${unspaced}]|[^\\P{M}${unspaced}]|[0-9])+`;

/** With their signs, C, C++ and C# are three words. */
export const wordPattern = (keepsSigns?: boolean): string =>
  keepsSigns ? `[A-Za-z](?:\\+\\+|[+#])|${PLAIN_WORD}` : PLAIN_WORD;

const WORDS = new RegExp(wordPattern(true), 'gu');

/** Letter for letter: a dotted İ would become two characters, and a sigma would depend on its neighbours. */
export const foldCase = (text: string): string =>
  text.replaceAll('İ', 'i').toLowerCase().replaceAll('ς', 'σ');

export const wordsOf = (text: string): string[] => foldCase(text).match(WORDS) ?? [];

/** The lengths of a gram, in characters. */
export const GRAM_LENGTHS = [3, 4];

/**
 * `words` are the words, and each two neighbours with a space between them. `pieces` is the file's name for
 * grams: runs of characters of the text in lower case, with a space added at each end.
 */
export type TextUnit = 'words' | 'pieces';

export function forEachGram(text: string, visit: (gram: string) => void): void {
  const padded = ` ${foldCase(text)} `;
  const starts = [0];
  for (const character of padded) starts.push(starts[starts.length - 1] + character.length);
  for (const length of GRAM_LENGTHS)
    for (let i = length; i < starts.length; i++) visit(padded.slice(starts[i - length], starts[i]));
}

/** A column for each term, which is 1 where the text has it, however often. */
export interface TextEncoder {
  kind: 'text';
  column: string;
  unit: TextUnit;
  /** Set from format 3 on. */
  keepsSigns?: boolean;
  terms: string[];
  /** When set, a term counts its weight in place of 1, and each row is then brought to the length `scale`. */
  weighting?: { weights: number[]; scale: number };
}

/** The number of words. */
export interface WordCountEncoder {
  kind: 'wordCount';
  column: string;
}

/** `columns` has the terms of each row in rising order, from its place in `starts` on. */
export function termFeature(
  { terms, weighting }: TextEncoder,
  starts: Int32Array,
  columns: Int32Array,
): SparseFeature {
  const rows = starts.length - 1;
  const values = new Float64Array(columns.length).fill(1);
  for (let row = 0; weighting && row < rows; row++) {
    const { weights, scale } = weighting;
    let squares = 0;
    for (let at = starts[row]; at < starts[row + 1]; at++)
      squares += weights[columns[at]] * weights[columns[at]];
    const factor = squares > 0 ? scale / Math.sqrt(squares) : 0;
    for (let at = starts[row]; at < starts[row + 1]; at++) values[at] = factor * weights[columns[at]];
  }
  return { kind: 'sparse', width: terms.length, starts, columns, values };
}

/** Reads each distinct text of the rows once. A missing one is empty. */
export function readTexts<T>(
  frame: Frame,
  column: string,
  rows: Selection,
  read: (text: string, code: number) => T,
): T[] {
  const { codes, dictionary } = categoriesOf(frame, column);
  const [known, found] = [new Array<T>(dictionary.length + 1), new Array<T>(rows.length)];
  for (let at = 0; at < rows.length; at++) {
    const code = codes[rows[at]];
    known[code + 1] ??= read(dictionary[code] ?? '', code);
    found[at] = known[code + 1];
  }
  return found;
}

const textsIn = (frame: Frame, column: string): NumberedTexts =>
  numberTexts(categoriesOf(frame, column).dictionary, wordsOf);

/** For a frame, what visits the index of each of the encoder's terms that the text with a code has. */
function termsIn(
  encoder: TextEncoder,
): (frame: Frame) => (code: number, visit: (term: number) => void) => void {
  const { column, unit, keepsSigns, terms } = encoder;
  if (unit === 'words') {
    const finderFor = termFinder(terms, (word) => (keepsSigns ? word : word.replace(/[+#]+$/, '')));
    return (frame) => finderFor(textsIn(frame, column));
  }
  const indexOf = new Map(terms.map((term, index) => [term, index]));
  return (frame) => (code, visit) =>
    forEachGram(categoriesOf(frame, column).dictionary[code] ?? '', (term) => {
      const index = indexOf.get(term);
      if (index !== undefined) visit(index);
    });
}

export const text: EncoderKind<TextEncoder> = {
  columns: ({ column }) => ({ numeric: [], categorical: [column] }),
  label: ({ column, terms, unit }) => ({
    name: column,
    parts: unit === 'words' ? terms : terms.map((term) => `…${term}…`),
  }),
  prepare(encoder) {
    const finderFor = termsIn(encoder);
    const found = new RisingSet(encoder.terms.length);
    const note = (term: number): void => found.add(term);
    return (frame, rows) => {
      const [find, { codes, dictionary }] = [finderFor(frame), categoriesOf(frame, encoder.column)];
      const starts = new Int32Array(rows.length + 1);
      // For each text, 1 more than the first row that has it.
      const firstRows = new Int32Array(dictionary.length + 1);
      let columns = new Int32Array(0);
      for (let row = 0, end = 0; row < rows.length; row++) {
        const code = codes[rows[row]];
        const first = firstRows[code + 1];
        if (first === 0) find(code, note);
        const most = end + (first === 0 ? found.added : starts[first] - starts[first - 1]);
        if (most > columns.length) {
          const larger = new Int32Array(2 * most);
          larger.set(columns);
          columns = larger;
        }
        if (first === 0) [firstRows[code + 1], end] = [row + 1, found.drain(columns, end)];
        else for (let at = starts[first - 1]; at < starts[first]; at++) columns[end++] = columns[at];
        starts[row + 1] = end;
      }
      return termFeature(encoder, starts, columns.slice(0, starts[rows.length]));
    };
  },
  check({ column, unit, keepsSigns = false, terms, weighting }, name) {
    asFlag(keepsSigns, `${name}.keepsSigns`);
    asText(column, `${name}.column`);
    asOneOf(unit, ['words', 'pieces'], `${name}.unit`);
    const { length } = asTexts(terms, `${name}.terms`);
    if (weighting === undefined) return;
    const { weights, scale } = asRecord(weighting, `${name}.weighting`);
    asNumbers(weights, `${name}.weighting`, length);
    asNumber(scale, `${name}.weighting`);
  },
};

export const wordCount: EncoderKind<WordCountEncoder> = {
  columns: ({ column }) => ({ numeric: [], categorical: [column] }),
  label: ({ column }) => ({ name: `${column}.words` }),
  prepare:
    ({ column }) =>
    (frame, rows) => {
      const { wordsAt } = textsIn(frame, column);
      const counts = readTexts(frame, column, rows, (_, code) => wordsAt(code).length);
      return { kind: 'numeric', values: new Float64Array(counts) };
    },
  check: ({ column }, name) => asText(column, `${name}.column`),
};
