import { textOf } from '../../../model/values/cells.js';
import { BrokenShardError, strayQuoteError } from '../../faults.js';
import { DATA_LIMITS } from '../../limits.js';
import { lengthOf, peek } from '../bytes/streams.js';
import { asText, readTextParts, slicesOf } from '../bytes/text.js';
import { checkLineLength } from '../bytes/unpack.js';
import { type Grid, rowsBelowHeader } from '../grid/body.js';
import { extentOf } from '../grid/shape.js';
import { findHeader } from '../grid/title.js';
import {
  type Batch,
  type Block,
  type Dialect,
  type Findings,
  isBlock,
  type Row,
  type TableFile,
} from '../reader.js';
import { findSplitter, linesOf } from './aligned.js';
import { withBlocks } from './blocks/cut.js';
import type { Digest } from './blocks/digest.js';
import { tokenize, unwrapCodes } from './tokenizer.js';

/** In a tie the earlier wins: a comma is the likeliest to be part of a value. */
const DELIMITERS = ['\t', ';', '|', ','];
const SAMPLE_LENGTH = 128 * 1024;
const SAMPLE_ROWS = 200;
const SEP_LINE = /^"?sep=([^\r\n])"?[^\w\r\n]*(?=[\r\n]|$)/i;

const textIn = ({ buffer, byteOffset, length }: Uint8Array): string =>
  Buffer.from(buffer, byteOffset, length).toString();

/** How well a delimiter makes a table of the sample; 0 when it does not split the header. */
function scoreDelimiter(sample: string, delimiter: string, headerRow: number | undefined): number {
  if (!sample.includes(delimiter)) return 0;
  const rows = tokenize(sample, delimiter, 1, true)
    .rows.filter((row) => extentOf(row) > 0 && row.line >= (headerRow ?? 0))
    .slice(0, SAMPLE_ROWS);
  if (rows.length === 0) return 0;
  const at = headerRow === undefined ? findHeader(rows) : 0;
  const width = rows[at].cells.length;
  if (width < 2) return 0;
  const fit = ({ cells }: Row): number => {
    if (cells.some((cell) => /^".*"./.test(textOf(cell)) && !textOf(cell).endsWith('"'))) return 0.25;
    if (cells.length === width) return 1;
    return cells.length > 1 && extentOf({ cells }) <= width ? 0.9 : 0;
  };
  // Title rows count as unexplained, so that a wrong delimiter gains nothing by skipping the real header.
  return rows.length === 1 ? width : rows.slice(at).reduce((sum, row) => sum + fit(row), 0) / rows.length;
}

function findDelimiter(sample: string, headerRow: number | undefined): string | undefined {
  const scores = DELIMITERS.map((delimiter) => scoreDelimiter(sample, delimiter, headerRow));
  const best = Math.max(...scores);
  return best > 0 ? DELIMITERS[scores.indexOf(best)] : undefined;
}

/** If the values hold decimal commas, they must stay whole. */
function delimiterOfOneColumn(sample: string): string {
  const [, ...lines] = sample.trim().split(/[\r\n]+/, SAMPLE_ROWS);
  return lines.some((line) => /^[-+\d.]+,\d+$/.test(line.trim())) ? ';' : ',';
}

function blockOf(
  bytes: Uint8Array,
  digest: Digest,
  dialect: Dialect,
  line: number,
  spare: ArrayBuffer[],
): Block {
  function expand(): Row[] {
    const { rows } = tokenize(textIn(bytes), dialect.delimiter, line, true);
    unwrapCodes(rows);
    return rows;
  }
  return { ...digest, line, bytes, dialect, expand, release: () => spare.push(bytes.buffer as ArrayBuffer) };
}

async function* readGrid(
  file: TableFile,
  found: Findings,
  end: { unfinishedLine?: number },
): AsyncIterable<Batch> {
  const { head, whole } = await peek(readTextParts(file, found), (parts) => lengthOf(parts) >= SAMPLE_LENGTH);
  const sample = head.map(asText).join('').slice(0, SAMPLE_LENGTH);
  const [sepLine = '', declared] = SEP_LINE.exec(sample) ?? [];
  const given = file.options.delimiter?.replace(/^(?:tab|\\t)$/, '\t');
  const { headerRow } = file.options;
  const met = given ?? declared ?? findDelimiter(sample, headerRow);
  const split =
    (met ?? ' ') === ' '
      ? findSplitter(
          sample.length < SAMPLE_LENGTH ? sample : sample.slice(0, sample.lastIndexOf('\n')),
          headerRow !== 0,
        )
      : undefined;
  if (split) return yield* linesOf(whole, split, file.name);
  const delimiter = met ?? delimiterOfOneColumn(sample);
  found.delimiter = delimiter;
  found.settled = { delimiter };
  const { name } = file;
  let rest = '';
  let line = 1;

  function take(part: string, isLast: boolean): Row[] {
    const text = rest + part;
    const tokens = tokenize(text, delimiter, line, isLast);
    if (tokens.strayQuoteLine) throw strayQuoteError(name, tokens.strayQuoteLine);
    if (part.includes('\0')) {
      const zeroLine = line + text.slice(0, text.indexOf('\0')).split(/\r\n?|\n/).length - 1;
      throw new BrokenShardError(
        name,
        `line ${zeroLine} has a zero byte, which no text has but UTF-16 (for that, set source.encoding to utf-16le)`,
      );
    }
    ({ rest, line } = tokens);
    checkLineLength(rest.length, name, line);
    if (text.includes('="')) unwrapCodes(tokens.rows);
    return sepLine ? tokens.rows.filter((row) => row.line > 1) : tokens.rows;
  }

  let waiting = '';
  function* feed(text: string, isUrgent = false): Iterable<Row[]> {
    // Some old programs end a file with Ctrl-Z.
    waiting += text.replaceAll('\x1a', '');
    // An unfinished row is read again from its start, so a long one is retried only when it has doubled.
    const mayWait = waiting.length < rest.length && rest.length + waiting.length <= DATA_LIMITS.lineLength;
    if (mayWait && !isUrgent) return;
    yield take(waiting, false);
    waiting = '';
  }

  const dialect = (): Dialect => ({
    delimiter,
    names: found.names,
    nullValues: file.options.nullValues ?? [],
  });
  const spare: ArrayBuffer[] = [];
  const parts =
    file.blocks && DELIMITERS.includes(delimiter)
      ? withBlocks(whole, file.blocks, () => (found.names.length > 0 ? dialect() : undefined), spare)
      : whole;
  for await (const part of parts) {
    if (typeof part === 'string' || !('bytes' in part)) {
      for (const slice of slicesOf(part)) yield* feed(slice);
      continue;
    }
    if (waiting) yield* feed('', true);
    if (part.digest && rest === '') {
      yield blockOf(part.bytes, part.digest, dialect(), line, spare);
      line += part.digest.lines;
    } else for (const slice of slicesOf(textIn(part.bytes))) yield* feed(slice);
  }
  const hasLineEnd = /[\r\n]/.test((rest + waiting).slice(-1));
  const last = take(waiting, true);
  if (rest) throw new BrokenShardError(name, `the quote opened on line ${line} is never closed`);
  if (!hasLineEnd) end.unfinishedLine = last.at(-1)?.line;
  yield last;
}

export async function* readCsv(file: TableFile, found: Findings): AsyncIterable<Batch> {
  const end: { unfinishedLine?: number } = {};
  const { name } = file;
  let firstShort: Row | undefined;
  let shortRows = 0;
  let allRows = 0;
  const open: Grid['open'] = (findings, figures) =>
    readGrid(figures ? { ...file, blocks: file.blocks?.summing(figures) } : file, findings, end);
  const grid = { isSheet: false, open };
  for await (const batch of rowsBelowHeader(grid, file, found)) {
    const width = extentOf({ cells: found.names });
    const short = isBlock(batch) ? [] : batch.filter(({ cells }) => cells.length < width);
    firstShort ??= short[0];
    shortRows += short.length;
    allRows += isBlock(batch) ? batch.rows : batch.length;
    yield batch;
  }
  if (!firstShort) return;
  if (firstShort.line === end.unfinishedLine && file.options.footerRows !== 0) {
    throw new BrokenShardError(name, `it stops part-way through line ${firstShort.line}`);
  }
  found.warnings.push({
    code: 'short-rows',
    message: `${name}: ${shortRows} of ${allRows} rows have fewer values than the header, first on line ${firstShort.line}. Their last columns are null.`,
  });
}
