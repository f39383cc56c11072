// Reads a table whose columns are lined up with spaces, or only parted by them, as programs print tables.
import { slicesOf, type TextPart } from '../bytes/text.js';
import { checkLineLength } from '../bytes/unpack.js';
import { isFigure, isValue } from '../grid/shape.js';
import type { Row } from '../reader.js';

/** Cuts a line into its cells. */
export type Splitter = (line: string) => string[];

interface Span {
  start: number;
  end: number;
}

const SAMPLE_LINES = 1_000;
const WORD = /"[^"]*"(?!\S)|\S+/g;
/** Such as the dashes under a header. */
const RULE = /^[\s=+-]*[=-]{3}[\s=+-]*$/;

const wordsIn = (line: string): (Span & { text: string })[] =>
  Array.from(line.matchAll(WORD), ({ 0: text, index }) => ({ text, start: index, end: index + text.length }));

const unquoted = (cell: string): string => /^"([^"]*)"$/.exec(cell)?.[1] ?? cell;

/** The longest run of lines with no blank one among them. Titles and notes stand apart from it. */
function tableIn(sample: string): string[] {
  const lines = sample.split(/\r\n?|\n/, SAMPLE_LINES).filter((line) => !RULE.test(line));
  const runs = lines
    .join('\n')
    .split(/\n\s*\n/)
    .map((run) => run.split('\n').filter((line) => line.trim()));
  return runs.reduce((longest, run) => (run.length > longest.length ? run : longest));
}

interface Stretch extends Span {
  hasName: boolean;
  hasValues: boolean;
}

/** The stretches of the line that the header or some row writes in. */
function stretchesOf(lines: string[]): Stretch[] {
  const words = lines.flatMap((line, at) => wordsIn(line).map((word) => ({ ...word, isName: at === 0 })));
  const stretches: Stretch[] = [];
  for (const { start, end, isName } of words.sort((a, b) => a.start - b.start)) {
    if (start > (stretches.at(-1)?.end ?? -1))
      stretches.push({ start, end, hasName: false, hasValues: false });
    const last = stretches[stretches.length - 1];
    last.end = Math.max(last.end, end);
    last[isName ? 'hasName' : 'hasValues'] = true;
  }
  return stretches;
}

/** A stretch without a name, or without values, is part of a column that lies one space away. */
function spansOf(lines: string[]): Span[] {
  const isWhole = ({ hasName, hasValues }: Stretch): boolean => hasName && hasValues;
  const stretches = stretchesOf(lines);
  // A data frame prints its index with no name over it.
  const index = lines.slice(1).map((line) => Number(/^\s*\d+ /.exec(line)?.[0]));
  const hasIndex = !stretches[0].hasName && index.every((number, at) => number === index[0] + at);
  const spans: Stretch[] = [];
  for (const [at, own] of stretches.entries()) {
    const [last, next] = [spans.at(-1), stretches[at + 1]];
    const standsAlone =
      isWhole(own) || (next?.start - own.end === 1 && !isWhole(next) && own.hasName !== next.hasName);
    if (!last || own.start - last.end > 1 || (at === 1 && hasIndex) || (isWhole(last) && standsAlone)) {
      spans.push({ ...own });
      continue;
    }
    last.end = own.end;
    last.hasName ||= own.hasName;
    last.hasValues ||= own.hasValues;
  }
  return spans;
}

/** A word belongs to the column that it overlaps most, or else lies nearest to, so a later row may be wider. */
const bySpans =
  (spans: Span[]): Splitter =>
  (line) => {
    const cells = spans.map(() => '');
    for (const { text, start, end } of wordsIn(line)) {
      const overlaps = spans.map((span) => Math.min(end, span.end) - Math.max(start, span.start));
      const at = overlaps.indexOf(Math.max(...overlaps));
      cells[at] += cells[at] ? ` ${text}` : text;
    }
    return cells.map(unquoted);
  };

const byWords: Splitter = (line) => wordsIn(line).map(({ text }) => unquoted(text));

/** Undefined for one column, whose values may have spaces in them: names, addresses, or a date and its time. */
export function findSplitter(sample: string, hasHeader: boolean): Splitter | undefined {
  const lines = tableIn(sample);
  const rows = lines.slice(Number(hasHeader));
  if (rows.length === 0 || rows.every(isFigure)) return undefined;
  const makesTable = (split: Splitter): boolean => {
    const [names, ...cells] = [lines[0], ...rows].map(split);
    const holdsFigures = (_: string, at: number): boolean =>
      2 * cells.filter((row) => isFigure(row[at])).length > cells.length;
    const isEven = names.length > 1 && cells.every((row) => row.length === names.length);
    return isEven && (names.some(holdsFigures) || lines.every((line) => /\S {2}/.test(line.trim())));
  };
  const spans = spansOf(lines);
  const isPadded = lines.some((line) => /\S {2,}\S|^ /.test(line));
  const isWordForWord = makesTable(byWords) && (!hasHeader || !byWords(lines[0]).every(isValue) || isPadded);
  const inPlace = isPadded && makesTable(bySpans(spans)) ? bySpans(spans) : undefined;
  const split = isWordForWord && (!inPlace || spans.length < byWords(lines[0]).length) ? byWords : inPlace;
  if (!split) return undefined;
  const table = new Set(lines);
  const others = new Set(
    sample.split(/\r\n?|\n/, SAMPLE_LINES).filter((line) => !table.has(line) && !byWords(line).some(isValue)),
  );
  return (line) =>
    line.trim() === '' || RULE.test(line) ? [] : others.has(line) ? [line.trim()] : split(line);
}

export async function* linesOf(
  parts: AsyncIterable<TextPart>,
  split: Splitter,
  name: string,
): AsyncIterable<Row[]> {
  let [rest, line] = ['', 1];
  const rowOf = (text: string): Row => ({ line: line++, cells: split(text) });
  for await (const part of parts) {
    for (const slice of slicesOf(part)) {
      // A CR at the very end may be half of a CRLF.
      const lines = (rest + slice).split(/\r\n|\r(?!$)|\n/);
      rest = lines.pop() ?? '';
      checkLineLength(rest.length, name, line + lines.length);
      yield lines.map(rowOf);
    }
  }
  yield [rowOf(rest)];
}
