// Texts are cut by ONNX Runtime's Tokenizer, which fills short rows up with empty strings. Their case is folded a
// character at a time, by a table, because ONNX's own operator for that depends on the machine's locales.
import { GRAM_LENGTHS, type TextEncoder, wordPattern } from '../../../model/encoders/text.js';
import type { GraphSparse } from '../features.js';
import type { Graph } from '../graph.js';
import type { Attribute } from '../protobuf.js';
import { addPositions, numberedFromOne, textKeys } from './categories.js';
import { foldingsInto, spellOutClasses } from './unicode.js';

/** Stands for whatever no term has. No folded text has a capital. */
const UNKNOWN = 'A';
/** The most repeats that the runtime's patterns can count. */
const MOST_REPEATS = 1000;

const flat = (graph: Graph, value: string): string => graph.apply('Reshape', [value, graph.integers([-1])]);

const concatenate = (graph: Graph, ...parts: string[]): string =>
  parts.reduce((whole, part) => graph.apply('StringConcat', [whole, part]));

/**
 * Cuts a list of texts into rows of tokens. `longest` is cut along with them and then left out, so that there are at
 * least as many columns as it has tokens, even when the texts are empty or there are none.
 */
function tokenRows(graph: Graph, texts: string, longest: string, how: Record<string, Attribute>): string {
  const all = graph.apply('Concat', [flat(graph, texts), graph.text(longest)], { axis: 0 });
  const tokens = graph.apply('Tokenizer', [all], { mark: 0, mincharnum: 1, pad_value: '', ...how });
  return graph.apply('Slice', [tokens, graph.integers([0]), graph.integers([-1])]);
}

const addWords = (graph: Graph, text: string, keepsSigns = false): string =>
  graph.once(['words', text, keepsSigns], () =>
    tokenRows(graph, text, 'two words', { tokenexp: spellOutClasses(wordPattern(keepsSigns)) }),
  );

/** Each text's characters in lower case, in at least `width` columns. */
function addFoldedCharacters(graph: Graph, texts: string, terms: string[], width: number): string {
  const folded = foldingsInto(new Set(terms.join(''))).set('', '');
  const characters = tokenRows(graph, texts, UNKNOWN.repeat(width), { separators: { strings: [''] } });
  return graph.apply('LabelEncoder', [characters], {
    ...textKeys([...folded.keys()]),
    values_strings: { strings: [...folded.values()] },
    default_string: UNKNOWN,
  });
}

/** Each text's words and pairs of words. A word is spelt out, folded and joined again once, however often it occurs. */
function addWordTerms(graph: Graph, text: string, { terms, keepsSigns }: TextEncoder): string {
  const longest = terms
    .flatMap((term) => term.split(' '))
    .reduce((most, word) => Math.max(most, [...word].length), 1);
  const width = 2 ** Math.ceil(Math.log2(longest + 1));
  const words = addWords(graph, text, keepsSigns);
  const [distinct, , places] = graph.applyForMany(3, 'Unique', [flat(graph, words)]);
  // One endless word would otherwise make every row of characters as long.
  const pattern = width > MOST_REPEATS ? '.*' : `.{0,${width}}`;
  const isShort = graph.apply('RegexFullMatch', [distinct], { pattern });
  const short = graph.apply('Where', [isShort, distinct, graph.text('')]);
  let parts = graph.slice(addFoldedCharacters(graph, short, terms, width), 0, width);
  for (let count = width; count > 1; count /= 2)
    parts = concatenate(graph, graph.slice(parts, 0, count, 2), graph.slice(parts, 1, count, 2));
  const inPlace = graph.apply('Gather', [parts, places]);
  const folded = graph.apply('Reshape', [inPlace, graph.apply('Shape', [words])], { allowzero: 1 });
  const pairs = concatenate(graph, graph.slice(folded, 0, -1), graph.text(' '), graph.slice(folded, 1));
  return graph.join([folded, pairs]);
}

/** A run that reaches into the filling is a shorter run of the same text. */
function addGramTerms(graph: Graph, text: string, { terms }: TextEncoder): string {
  const padded = concatenate(graph, graph.text(' '), text, graph.text(' '));
  const characters = addFoldedCharacters(graph, padded, terms, Math.max(...GRAM_LENGTHS));
  const runsOf = (length: number): string =>
    concatenate(
      graph,
      ...Array.from({ length }, (_, first) =>
        graph.slice(characters, first, first + 1 - length || undefined),
      ),
    );
  return graph.join(GRAM_LENGTHS.map(runsOf));
}

/** Sorts each row, and puts 0 for a number that repeats the one before it. */
function withoutRepeats(graph: Graph, numbers: string): string {
  const [sorted] = graph.applyForMany(2, 'TopK', [numbers, graph.apply('Shape', [numbers], { start: 1 })]);
  const before = graph.apply('Pad', [graph.slice(sorted, 0, -1), graph.integers([0, 1, 0, 0])]);
  return graph.apply('Where', [graph.apply('Equal', [sorted, before]), graph.integers([0]), sorted]);
}

export function addTerms(graph: Graph, text: string, encoder: TextEncoder): GraphSparse {
  const { unit, terms, weighting } = encoder;
  const found = (unit === 'words' ? addWordTerms : addGramTerms)(graph, text, encoder);
  const columns = withoutRepeats(graph, addPositions(graph, found, numberedFromOne(terms), textKeys));
  const feature = { kind: 'sparse' as const, columns, width: terms.length };
  if (!weighting) return { ...feature, values: graph.cast(graph.cast(columns, 'bool'), 'double') };
  const weights = graph.pick([0, ...weighting.weights], columns);
  const squares = graph.sum(graph.apply('Mul', [weights, weights]));
  const factor = graph.apply('Div', [weighting.scale, graph.apply('Sqrt', [squares])]);
  const values = graph.apply('Mul', [
    graph.apply('Where', [graph.apply('Greater', [squares, 0]), factor, 0]),
    weights,
  ]);
  return { ...feature, values };
}

/** Signs change no count of words. */
export function addWordCount(graph: Graph, text: string): string {
  const isWord = graph.apply('Not', [graph.apply('Equal', [addWords(graph, text, true), graph.text('')])]);
  return graph.sum(graph.cast(isWord, 'double'));
}
