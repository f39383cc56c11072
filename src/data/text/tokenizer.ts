// Cuts delimited text into rows. Libraries fix one line end for a file, and real files mix them.
import type { Row } from './records.js';

const QUOTE = 34;
const SPACE = 32;
const CR = 13;
const LF = 10;

export interface Tokens {
  rows: Row[];
  /** The text of a row that is not yet complete, and the line on which it starts. */
  rest: string;
  line: number;
  /** The first line on which text follows a closing quote and the quotes had spanned lines or delimiters. */
  strayQuoteLine?: number;
}

/** The index of the quote that closes the one at `open`, or -1. */
function closingQuote(text: string, open: number): number {
  let at = text.indexOf('"', open + 1);
  while (at >= 0 && text.charCodeAt(at + 1) === QUOTE) at = text.indexOf('"', at + 2);
  return at;
}

/**
 * Gives the complete rows of `text`, which starts on `firstLine`. Cells are trimmed unless quoted.
 * With `isLast`, a row needs no line end; `rest` is then empty, unless a quote is left open.
 */
export function tokenize(text: string, delimiter: string, firstLine: number, isLast: boolean): Tokens {
  const separator = delimiter.charCodeAt(0);
  const tokens: Tokens = { rows: [], rest: '', line: firstLine };
  const { length } = text;
  let cells: string[] = [];
  let rowStart = 0;
  let innerBreaks = 0;

  for (let at = 0; rowStart < length; ) {
    if (separator !== SPACE) while (text.charCodeAt(at) === SPACE) at++;
    const start = at;
    const close = text.charCodeAt(at) === QUOTE ? closingQuote(text, at) : undefined;
    if (close === -1) break;
    if (close !== undefined) at = close + 1;
    let code = 0;
    for (; at < length; at++) {
      code = text.charCodeAt(at);
      if (code === separator || code === LF || code === CR) break;
    }
    // What comes next may extend this cell, or turn a CR into a CRLF.
    if (!isLast && (at === length || (code === CR && at === length - 1))) break;

    if (close === undefined) {
      cells.push(text.slice(start, at).trim());
    } else {
      const inner = text.slice(start + 1, close);
      const breaks = inner.match(/\r\n?|\n/g)?.length ?? 0;
      const isWhole = text.slice(close + 1, at).trim() === '';
      if (!isWhole && (breaks > 0 || inner.includes(delimiter)))
        tokens.strayQuoteLine ??= tokens.line + innerBreaks;
      innerBreaks += breaks;
      cells.push(isWhole ? inner.replaceAll('""', '"') : text.slice(start, at).trim());
    }
    const endsRow = at === length || code !== separator;
    at += code === CR && text.charCodeAt(at + 1) === LF ? 2 : 1;
    if (endsRow) {
      tokens.rows.push({ line: tokens.line, cells });
      tokens.line += 1 + innerBreaks;
      cells = [];
      innerBreaks = 0;
      rowStart = at;
    }
  }
  tokens.rest = text.slice(rowStart);
  return tokens;
}
