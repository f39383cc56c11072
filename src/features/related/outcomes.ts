// An outcome is SQL over the rows that follow a moment, such as `sum(amount) > 100`. It is taken apart into row-wise
// expressions on the related table, summaries of those that look ahead, and a row-wise expression on the summaries.
// So a spec's SQL runs nowhere but in projections, under their checks.

import type { Tidying } from '../../columns/tidying.js';
import type { Summary } from '../../model/related.js';
import { nameKey } from '../../model/values/names.js';
import { quoteName } from '../../source/duckdb/quote.js';
import type { Column } from '../../source/typing/types.js';
import { blaming, fieldError } from '../../support/errors.js';
import { outputsFor } from '../../table/scan/outputs.js';
import type { Projection } from '../../table/scan/types.js';
import { checkExpression, enclosed, expressionError } from '../../table/sql/expressions.js';
import { bindProjection } from '../../table/sql/projection.js';
import type { Table } from './rounds.js';

/** Each aggregate as a summary, with what is made of its argument before, and of its result after. */
const AGGREGATES: Record<string, { kind: Summary['kind']; before?: string; after?: string }> = {
  count: { kind: 'count', before: 'CASE WHEN $ IS NOT NULL THEN 1 END' },
  count_if: { kind: 'count', before: 'CASE WHEN $ THEN 1 END' },
  bool_or: { kind: 'count', before: 'CASE WHEN $ THEN 1 END', after: '($ > 0)' },
  bool_and: { kind: 'min', before: 'CAST(CAST($ AS BOOLEAN) AS INTEGER)', after: '($ > 0)' },
  sum: { kind: 'sum' },
  avg: { kind: 'mean' },
  mean: { kind: 'mean' },
  min: { kind: 'min' },
  max: { kind: 'max' },
  stddev: { kind: 'spread' },
  first: { kind: 'first' },
  last: { kind: 'last' },
  mode: { kind: 'commonest' },
};

const TOKEN = /'[^']*'|"[^"]*"|--[^\r\n]*|\s+|[\p{L}_][\p{L}\p{M}\w]*|./gsu;

export interface OutcomeParts {
  /** Over the related table: the arguments of the aggregates. */
  derive: Record<string, string>;
  summaries: Summary[];
  /** Over the source and the summaries. */
  sql: string;
}

const filled = (template = '$', sql = ''): string => template.replace('$', () => sql);

export function partsOfOutcome(name: string, value: string, ahead: number): OutcomeParts {
  const tokens = (value.match(TOKEN) ?? []).filter((token) => !token.startsWith('--'));
  const all: Summary = { name: `${name}: rows`, kind: 'rows', ahead };
  const [derive, summaries]: [OutcomeParts['derive'], Summary[]] = [{}, [all]];
  let at = 0;
  const takes = (word: string): boolean => {
    const next = tokens.findIndex((token, place) => place >= at && token.trim() !== '');
    if (tokens[next]?.toLowerCase() !== word) return false;
    at = next + 1;
    return true;
  };
  const toClosingBracket = (): string => {
    const start = at;
    for (let depth = 1; depth > 0; at++) {
      if (at === tokens.length) throw expressionError(value, 'a bracket is not closed.');
      depth += Number(tokens[at] === '(') - Number(tokens[at] === ')');
    }
    return tokens
      .slice(start, at - 1)
      .join('')
      .trim();
  };

  function aggregate(word: string): string {
    const isDistinct = takes('distinct');
    if (isDistinct && word !== 'count') throw expressionError(value, 'only count may have DISTINCT.');
    const { kind, before, after } = isDistinct
      ? { ...AGGREGATES.mode, kind: 'distinct' as const }
      : AGGREGATES[word];
    const argument = toClosingBracket().replace(/^\*?$/, '1');
    const condition = takes('filter') && takes('(') && takes('where') ? toClosingBracket() : undefined;
    const column = `${name}: ${word} ${summaries.length}`;
    const sql = before ? filled(before, enclosed(argument)) : argument;
    derive[column] = condition ? `CASE WHEN ${enclosed(condition)} THEN ${enclosed(sql)} END` : sql;
    summaries.push({ name: column, kind, column, ahead });
    return filled(after, quoteName(column));
  }

  let outer = '';
  while (at < tokens.length) {
    const token = tokens[at++];
    const word = token.toLowerCase();
    outer += Object.hasOwn(AGGREGATES, word) && takes('(') ? aggregate(word) : token;
  }
  if (summaries.length === 1) {
    const choices = Object.keys(AGGREGATES).join(', ');
    throw expressionError(value, `an outcome sums rows up, as count(*) > 0 does. Use one of ${choices}.`);
  }
  // Every summary is missing where the window runs past the data, and COALESCE must not fill that in.
  return {
    derive,
    summaries,
    sql: `CASE WHEN ${quoteName(all.name)} IS NOT NULL THEN ${enclosed(outer)} END`,
  };
}

/** Holds outcomes against their table. `columns` has the table's own, and the aggregates' arguments. */
export async function bindOutcomes(
  table: Table,
  outcomes: (OutcomeParts & { field: string })[],
): Promise<{ derive: Projection['derive']; summaries: Summary[]; columns: Column[] }> {
  const [derive, summaries] = [{}, [] as Summary[]];
  let { columns } = table;
  for (const outcome of outcomes) {
    Object.assign(derive, outcome.derive);
    const bind = (outputs: Projection['outputs']) =>
      bindProjection(table.columns, { derive, outputs }).catch(blaming(outcome.field));
    ({ columns } = await bind([]));
    for (const summary of outcome.summaries) {
      const isText = columns.some(({ name, kind }) => name === summary.column && kind === 'text');
      const isPicked = summary.kind === 'first' || summary.kind === 'last';
      const isCategory = summary.kind === 'distinct' || summary.kind === 'commonest' || (isText && isPicked);
      await bind(summary.column && !isCategory ? outputsFor([summary.column], 'number') : []);
      summaries.push({ ...summary, isCategory });
    }
  }
  return { derive, summaries, columns };
}

/** An outcome's SQL has computed with a code before it can be found. `field` is the table's. */
export async function refuseCodesIn(
  outcomes: (OutcomeParts & { field: string })[],
  tidyings: Tidying[],
  field: string,
): Promise<void> {
  for (const { derive, summaries, field: own } of outcomes) {
    for (const { column: argument, kind } of summaries) {
      const read =
        argument && kind !== 'count' ? (await checkExpression(derive[argument])).columns.map(nameKey) : [];
      for (const { column, codes = [] } of tidyings.filter(({ column }) => read.includes(nameKey(column)))) {
        const [code] = codes.find(([, rows]) => rows > 0) ?? [];
        if (code === undefined) continue;
        throw fieldError(
          'missing-code',
          own,
          `computes with the ${Number(code.toPrecision(7))} of "${column}", which is far outside its other values. If that means missing, list it in ${field}.nullValues. If not, give the column the type number in ${field}.types.`,
        );
      }
    }
  }
}
