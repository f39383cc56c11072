// Numbers as people and spreadsheets write them.

export type DecimalMark = '.' | ',';

const MISSING = new Set([
  ...['na', 'n/a', 'n.a.', '<na>', 'null', '(null)', 'none', 'nil', 'nat', '\\n', 'missing', 'undefined'],
  ...['nan', '-nan', 'inf', '+inf', '-inf', 'infinity', '+infinity', '-infinity', '∞', '-∞'],
  ...['1.#ind', '-1.#ind', '1.#inf', '-1.#inf', '1.#qnan', '-1.#qnan'],
  ...['#n/a', '#na', '#n/a n/a', '#nv', '#div/0!', '#value!', '#ref!', '#name?', '#num!', '#null!'],
  ...['', '-', '--', '–', '—', '.', '?'],
]);

/** Spellings of a missing value, in lower case. They count in every column that is not text. */
export const MISSING_WORDS: readonly string[] = [...MISSING];

export function isMissingWord(text: string): boolean {
  return text.length < 10 && MISSING.has(text.toLowerCase());
}

const PLAIN: Record<DecimalMark, RegExp> = {
  '.': /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?$/,
  ',': /^[+-]?(?:\d+(?:,\d+)?|,\d+)(?:[eE][+-]?\d+)?$/,
};
// The second branch of the first is India's 12,34,567.
const GROUPED: Record<DecimalMark, RegExp> = {
  '.': /^[+-]?(?:[1-9]\d{0,2}([, '’\u00a0\u202f\u2009])\d{3}(?:\1\d{3})*|[1-9]\d?(?:,\d\d)+,\d{3})(?:\.\d+)?$/,
  ',': /^[+-]?[1-9]\d{0,2}([. '’\u00a0\u202f\u2009])\d{3}(?:\1\d{3})*(?:,\d+)?$/,
};

/** The number in SQL's spelling, with every digit kept; undefined if the text is no number with this mark. */
export function parseNumber(text: string, mark: DecimalMark): string | undefined {
  if (PLAIN[mark].test(text)) return mark === '.' ? text : text.replace(',', '.');
  if (text[0] === '−' && text[1] !== '−') return parseNumber(`-${text.slice(1)}`, mark);
  if (!GROUPED[mark].test(text)) return undefined;
  return text.replace(mark === '.' ? /[^\d.-]/g : /[^\d,-]/g, '').replace(',', '.');
}

const AMOUNT = /^([(−-]?) *(\p{Sc}?) *([−-]?)([\d.,][\d.,'’ ]*?) *(\p{Sc}?|%) *([)-]?)$/u;

/** As `parseNumber`, for what a spreadsheet shows: $5, 12%, (17.75), 17.75- and full-width digits. */
export function parseAmount(text: string, mark: DecimalMark): string | undefined {
  const [, lead, , sign, body, unit, trail] = (text.length < 64 && AMOUNT.exec(text.normalize('NFKC'))) || [];
  if (body === undefined || (lead === '(') !== (trail === ')')) return undefined;
  const minuses = [lead, sign, trail === '-'].filter(Boolean).length;
  const digits = minuses < 2 ? parseNumber(body, mark) : undefined;
  return digits && `${minuses ? '-' : ''}${digits}${unit === '%' ? 'e-2' : ''}`;
}

/** True for digits that would lose something as a number: a leading zero, or the plus of a telephone number. */
export function isCode(text: string): boolean {
  return /^(?:0\d+|\+\d{9,})$/.test(text);
}
