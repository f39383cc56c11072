// R's short form for a target and its features, as far as Spark's RFormula takes it.
import { InputError } from '../support/errors.js';

/** Stands for every column but the target. */
export const ALL_COLUMNS = Symbol('.');

export interface Formula {
  target: string;
  /** In order. A term with several columns is their interaction. */
  terms: { remove: boolean; columns: (string | typeof ALL_COLUMNS)[] }[];
}

const EXAMPLE =
  'Write it like "y ~ a + b + a:b" or "y ~ . - a", with `backticks` around a name that holds ~ + - or :.';

export function parseFormula(text: string): Formula {
  const refuse = (why: string): never => {
    throw new InputError('bad-formula', `${why} ${EXAMPLE}`);
  };
  const tokens = (text.match(/`[^`]*`|[~+:-]|[^~+:`-]+|`/g) ?? [])
    .map((token) => token.trim())
    .filter(Boolean);
  const nameAt = (index: number): string | typeof ALL_COLUMNS => {
    const token = tokens[index];
    if (token === undefined) return refuse('The formula ends too soon.');
    if (/^(?:[~+:`-]|``)$/.test(token)) return refuse(`A column's name is missing before "${token}".`);
    if (token.startsWith('`')) return token.slice(1, -1);
    if (/\s[*^]\s/.test(token))
      return refuse('The operators * and ^ are not supported: a * b is a + b + a:b.');
    if (token === '0' || token === '1')
      return refuse("The intercept is set by the learner's fitIntercept, not by the formula.");
    return token === '.' ? ALL_COLUMNS : token;
  };

  const target = nameAt(0);
  if (target === ALL_COLUMNS || tokens[1] !== '~')
    return refuse('The formula must start with the target and a ~.');
  const terms: Formula['terms'] = [];
  for (let index = 1; index < tokens.length; index += 2) {
    const operator = index === 1 ? '+' : tokens[index];
    if (operator === ':') terms[terms.length - 1].columns.push(nameAt(index + 1));
    else if (operator === '+' || operator === '-')
      terms.push({ remove: operator === '-', columns: [nameAt(index + 1)] });
    else refuse(`"${operator}" is out of place.`);
  }
  return { target, terms };
}

/** Adds and removes terms from left to right. `resolve` gives a name's own spelling; `all` is what the dot means. */
export function expandFormula(
  formula: Formula,
  all: string[],
  resolve: (name: string) => string,
): string[][] {
  const terms = new Map<string, string[]>();
  for (const { remove, columns } of formula.terms) {
    const choices = columns.map((column) => (column === ALL_COLUMNS ? all : [resolve(column)]));
    if (choices.reduce((count, choice) => count * choice.length, 1) > 10_000) {
      throw new InputError(
        'bad-formula',
        'The formula has too many interactions. Name the ones that you want.',
      );
    }
    const products = choices.reduce<string[][]>(
      (left, choice) => left.flatMap((term) => choice.map((name) => [...term, name])),
      [[]],
    );
    for (const product of products) {
      const term = [...new Set(product)];
      const key = JSON.stringify(term.toSorted());
      if (remove) terms.delete(key);
      else if (!terms.has(key)) terms.set(key, term);
    }
  }
  return [...terms.values()];
}
