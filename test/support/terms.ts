import { foldCase, forEachGram, wordPattern } from '../../src/model/encoders/text.js';

/** A text's terms, each spelt out, in the order that they come. */
export function naiveTerms(text, unit = 'words', keepsSigns = true) {
  const terms = [];
  if (unit === 'pieces') forEachGram(text, (gram) => terms.push(gram));
  else {
    const words = foldCase(text).match(new RegExp(wordPattern(keepsSigns), 'gu')) ?? [];
    terms.push(...words.flatMap((word, at) => (at > 0 ? [word, `${words[at - 1]} ${word}`] : [word])));
  }
  return terms;
}
