// A text's words as numbers, so that it is cut once for all the encoders that read it, and no pair need be spelt.
import { pairFinder } from './pairs.js';

/** A batch that is being scored has no more texts. Those of a training table are too many to keep. */
const MOST_KEPT_TEXTS = 4096;

export interface NumberedTexts {
  /** By their numbers. It grows as texts are read. */
  words: string[];
  /** A missing text, whose code is -1, is empty. */
  wordsAt(code: number): number[];
}

const batches = new WeakMap<string[], NumberedTexts>();

export function numberTexts(dictionary: string[], cut: (text: string) => string[]): NumberedTexts {
  const known = batches.get(dictionary);
  if (known) return known;
  const [words, numbers]: [string[], Map<string, number>] = [[], new Map()];
  const kept = dictionary.length <= MOST_KEPT_TEXTS ? new Array<number[]>(dictionary.length + 1) : undefined;
  const numberOf = (word: string): number =>
    numbers.get(word) ?? numbers.set(word, words.push(word) - 1).size - 1;
  const wordsAt = (code: number): number[] => {
    const found = kept?.[code + 1] ?? cut(dictionary[code] ?? '').map(numberOf);
    if (kept) kept[code + 1] = found;
    return found;
  };
  if (kept) batches.set(dictionary, { words, wordsAt });
  return { words, wordsAt };
}

/**
 * Each term is a word, or two with a space between them. `spell` gives a lexicon's word as the terms have it.
 * The result visits the index of each term that the text with a code has.
 */
export function termFinder(
  terms: string[],
  spell: (word: string) => string,
): (texts: NumberedTexts) => (code: number, visit: (term: number) => void) => void {
  // From 1, so that 0 can stand for an unknown word, and for the one that a lone word lacks before it.
  const ids = new Map<string, number>();
  const idOf = (word: string): number => ids.get(word) ?? ids.set(word, ids.size + 1).size;
  const [firsts, lasts] = [new Int32Array(terms.length), new Int32Array(terms.length)];
  terms.forEach((term, index) => {
    const space = term.indexOf(' ');
    firsts[index] = space < 0 ? 0 : idOf(term.slice(0, space));
    lasts[index] = idOf(term.slice(space + 1));
  });
  const termOf = pairFinder(firsts, lasts);
  const alone = Int32Array.from({ length: ids.size + 1 }, (_, id) => termOf(0, id));
  return ({ words, wordsAt }) => {
    const own: number[] = [];
    return (code, visit) => {
      const numbers = wordsAt(code);
      while (own.length < words.length) own.push(ids.get(spell(words[own.length])) ?? 0);
      for (let at = 0, before = 0; at < numbers.length; at++) {
        const id = own[numbers[at]];
        const pair = before > 0 && id > 0 ? termOf(before, id) : 0;
        if (alone[id] > 0) visit(alone[id] - 1);
        if (pair > 0) visit(pair - 1);
        before = id;
      }
    };
  };
}
