// A text's words as numbers, so that it is cut once for all the encoders that read it, and no pair need be spelt.
import { pairFinder } from './pairs.js';

/** A batch that is being scored has no more texts. Those of a training table are too many to keep. */
const MOST_KEPT_TEXTS = 4096;
const SLOT_BITS = 17;
/** Four of a slot's numbers hold a stretch's bytes, one its length and its count of words, and the rest those words. */
const SLOT_SIZE = 8;
const KEY_BYTES = 16;
const SIZES = 4;
const FIRST_WORD = 5;
const SPACE = 32;
const MIX = 0x9e3779b1;
const [encoder, decoder] = [new TextEncoder(), new TextDecoder()];

/** No word has a space in it, so a stretch between two spaces need be cut only when it is first met. */
class Lexicon {
  /** By their numbers. It grows as texts are read. */
  readonly words: string[] = [];
  private readonly numbers = new Map<string, number>();
  /** A hash table of the first short stretches, which fill at most half of it. */
  private readonly slots = new Int32Array(SLOT_SIZE << SLOT_BITS);
  /** How many more stretches may be cut and kept. */
  room = 2 ** (SLOT_BITS - 1);
  /** The text in hand, as bytes are several times as quick to read as a string. */
  private bytes = new Uint8Array();
  private view = new DataView(this.bytes.buffer);
  private readonly cut: (text: string) => string[];

  constructor(cut: (text: string) => string[]) {
    this.cut = cut;
  }

  read(text: string): number[] {
    if (this.bytes.length < 3 * text.length + KEY_BYTES) {
      this.bytes = new Uint8Array(4 * text.length + KEY_BYTES);
      this.view = new DataView(this.bytes.buffer);
    }
    const { bytes, slots } = this;
    const { written } = encoder.encodeInto(text, bytes);
    const found: number[] = [];
    bytes[written] = SPACE;
    for (let start = 0, end = 0; start < written; start = ++end) {
      while (bytes[end] !== SPACE) end++;
      const length = end - start;
      if (length === 0) continue;
      const a = this.fourAt(start, end);
      const b = this.fourAt(start + 4, end);
      const c = this.fourAt(start + 8, end);
      const d = this.fourAt(start + 12, end);
      let slot =
        SLOT_SIZE * (Math.imul(a ^ Math.imul(b ^ Math.imul(c ^ d, MIX), MIX), MIX) >>> (32 - SLOT_BITS));
      while (
        slots[slot + SIZES] > 0 &&
        (((slots[slot + SIZES] >> 2) ^ length) |
          (slots[slot] ^ a) |
          (slots[slot + 1] ^ b) |
          (slots[slot + 2] ^ c) |
          (slots[slot + 3] ^ d)) !==
          0
      )
        slot = (slot + SLOT_SIZE) & (slots.length - 1);
      const sizes = slots[slot + SIZES];
      for (let at = 0; at < (sizes & 3); at++) found.push(slots[slot + FIRST_WORD + at]);
      if (sizes > 0) continue;
      const own = this.cut(decoder.decode(bytes.subarray(start, end))).map((word) => this.numberOf(word));
      for (const number of own) found.push(number);
      if (this.room-- > 0 && length <= KEY_BYTES && own.length <= SLOT_SIZE - FIRST_WORD)
        slots.set([a, b, c, d, 4 * length + own.length, ...own], slot);
    }
    return found;
  }

  /** Four bytes, with zeros for those from `end` on. A branch here would be mispredicted. */
  private fourAt(at: number, end: number): number {
    const bits = 8 * (end - at);
    return this.view.getInt32(at, true) & ((((1 << bits) - 1) | ((31 - bits) >> 31)) & ~(bits >> 31));
  }

  private numberOf(word: string): number {
    return this.numbers.get(word) ?? this.numbers.set(word, this.words.push(word) - 1).size - 1;
  }
}

export interface NumberedTexts {
  words: string[];
  /** A missing text, whose code is -1, is empty. */
  wordsAt(code: number): number[];
}

const batches = new WeakMap<string[], NumberedTexts>();
/** Batches share one until it is full. */
let shared: Lexicon | undefined;

export function numberTexts(dictionary: string[], cut: (text: string) => string[]): NumberedTexts {
  const isBatch = dictionary.length <= MOST_KEPT_TEXTS;
  const known = batches.get(dictionary);
  if (known) return known;
  const lexicon = isBatch && shared && shared.room > 0 ? shared : new Lexicon(cut);
  const read = (code: number): number[] => lexicon.read(dictionary[code] ?? '');
  if (!isBatch) return { words: lexicon.words, wordsAt: read };
  shared = lexicon;
  const kept = new Array<number[]>(dictionary.length + 1);
  const wordsAt = (code: number): number[] => {
    kept[code + 1] ??= read(code);
    return kept[code + 1];
  };
  const texts = { words: lexicon.words, wordsAt };
  batches.set(dictionary, texts);
  return texts;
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
  const idsOfWords = new WeakMap<string[], number[]>();
  return ({ words, wordsAt }) => {
    const own = idsOfWords.get(words) ?? [];
    idsOfWords.set(words, own);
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
