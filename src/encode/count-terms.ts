// Finds the terms of a text column's training rows. They are numbered as they come, and only those kept are spelt.

import { withoutContacts } from '../columns/personal.js';
import { numberTexts } from '../model/encoders/numbered-words.js';
import { RisingSet } from '../model/encoders/rising-set.js';
import { forEachGram, readTexts, type TextUnit, wordsOf } from '../model/encoders/text.js';
import { numberPairs } from './keys.js';
import type { TrainingRows } from './training-rows.js';

export interface TermCounts {
  spell(term: number): string;
  /** For each row, its terms in rising order. */
  ofRow: Int32Array[];
  /** For each term, how many rows have it. */
  rows: Float64Array;
  /** Some text had an email address or a long number, whose terms were not counted. */
  isCensored: boolean;
}

/** Every text's terms one after another, with repeats, and where each text's end. */
interface Terms extends Pick<TermCounts, 'spell'> {
  terms: Int32Array;
  ends: number[];
  count: number;
}

/** A lone word is a pair with -1 before it. */
function wordTerms(texts: string[]): Terms {
  const { words, wordsAt } = numberTexts(texts, wordsOf);
  const all = texts.map((_, text) => wordsAt(text));
  const size = all.reduce((sum, { length }) => sum + Math.max(0, 2 * length - 1), 0);
  const [firsts, lasts] = [new Int32Array(size).fill(-1), new Int32Array(size)];
  let end = 0;
  const ends = all.map((own) => {
    for (let i = 0; i < own.length; i++) {
      lasts[end++] = own[i];
      if (i === 0) continue;
      firsts[end] = own[i - 1];
      lasts[end++] = own[i];
    }
    return end;
  });
  const { ofRow, count, places } = numberPairs(firsts, lasts);
  const spell = (term: number): string => {
    const [first, last] = [firsts[places[term]], lasts[places[term]]];
    return first < 0 ? words[last] : `${words[first]} ${words[last]}`;
  };
  return { terms: ofRow, ends, count, spell };
}

function gramTerms(texts: string[]): Terms {
  const numbers = new Map<string, number>();
  const terms: number[] = [];
  const ends = texts.map((text) => {
    forEachGram(text, (gram) => terms.push(numbers.get(gram) ?? numbers.set(gram, numbers.size).size - 1));
    return terms.length;
  });
  const grams = [...numbers.keys()];
  return { terms: new Int32Array(terms), ends, count: grams.length, spell: (term) => grams[term] };
}

export function countTerms({ frame, rows }: TrainingRows, column: string, unit: TextUnit): TermCounts {
  const texts: string[] = [];
  let isCensored = false;
  const textOfRow = readTexts(frame, column, rows, (written) => {
    const text = withoutContacts(written);
    isCensored ||= text !== written;
    return texts.push(text) - 1;
  });
  const { terms, ends, count, spell } = (unit === 'words' ? wordTerms : gramTerms)(texts);
  const distinct = new RisingSet(count);
  const ofText = ends.map((end, text) => {
    const start = ends[text - 1] ?? 0;
    for (let at = start; at < end; at++) distinct.add(terms[at]);
    return terms.subarray(start, distinct.drain(terms, start));
  });
  const ofRow = textOfRow.map((text) => ofText[text]);
  const counts = new Float64Array(count);
  for (const own of ofRow) for (let i = 0; i < own.length; i++) counts[own[i]]++;
  return { spell, ofRow, rows: counts, isCensored };
}

/** The rows as a sparse feature has them, with a column for each of `kept`, which rise. */
export function keptTerms(
  { ofRow, rows }: TermCounts,
  kept: number[],
): [starts: Int32Array, columns: Int32Array] {
  const columnOf = new Int32Array(rows.length).fill(-1);
  for (const [column, term] of kept.entries()) columnOf[term] = column;
  const starts = new Int32Array(ofRow.length + 1);
  const columns = new Int32Array(kept.reduce((sum, term) => sum + rows[term], 0));
  for (let row = 0, end = 0; row < ofRow.length; starts[++row] = end) {
    const own = ofRow[row];
    for (let i = 0; i < own.length; i++) if (columnOf[own[i]] >= 0) columns[end++] = columnOf[own[i]];
  }
  return [starts, columns];
}
