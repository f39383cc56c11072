// Tells a file's format by looking into it.
import type { InputError } from '../../support/errors.js';
import { unsupportedError } from '../faults.js';
import { firstOf, joined } from './bytes/streams.js';
import { encodingOf, readText } from './bytes/text.js';
import { isGzip, unpacked } from './bytes/unpack.js';
import { extensionOf, formatByExtension, isVague } from './detect.js';
import { FORMAT_NAMES, FORMATS, type Format } from './index.js';
import { noFindings, type TableFile } from './reader.js';
import { unsupportedByContent, unsupportedByName } from './unsupported.js';

const HEAD_BYTES = 512;

const formatByMagic = (head: Buffer): Format | undefined =>
  FORMAT_NAMES.find((format) => FORMATS[format].magic?.test(head.toString('hex', 0, 8)));

/** UTF-16 has zero bytes too, but once it is decoded it has a table's delimiters, and no zeros. */
async function isBinary(head: Buffer): Promise<boolean> {
  if (head.every((byte) => byte >= 9)) return false;
  const text = new TextDecoder(await encodingOf(head)).decode(head);
  return [...text].some((each) => each < '\t') || !/[\t\n\r,;|]/.test(text);
}

/** Under a name that data may have, bytes that we do not know are left to its reader, as damage. */
function refusalOfBinary(name: string): InputError | undefined {
  if (formatByExtension(name) || isVague(name)) return undefined;
  const unknown = unsupportedError(name, 'a binary file of an unknown kind', 'Convert it to parquet or CSV.');
  return unsupportedByName(name, extensionOf(name)) ?? unknown;
}

/** The format that a binary file's first bytes show. Throws for a kind of file that we know and do not read. */
export async function formatByContent(file: TableFile): Promise<Format | undefined> {
  const { name } = file;
  const written = await joined(file.stream(0, HEAD_BYTES));
  const head = isGzip(written)
    ? Buffer.concat(await firstOf(unpacked(file), HEAD_BYTES)).subarray(0, HEAD_BYTES)
    : written;
  const format = formatByMagic(head);
  // A name counts for nothing over text: many a file that ends in .xls holds lines of tabs.
  const refusal =
    unsupportedByContent(name, head) ?? (!format && (await isBinary(head)) && refusalOfBinary(name));
  if (refusal) throw refusal;
  if (format && head !== written)
    throw unsupportedError(name, `${FORMATS[format].label} packed with gzip`, 'Unpack it.');
  if (format !== 'zip') return format;
  const { isWorkbook, openZip } = await import('./zip/entries.js');
  return isWorkbook(await openZip(file)) ? 'xlsx' : 'zip';
}

/** `told` is the format that the user has set. */
export async function formatOf(file: TableFile, told: Format | undefined): Promise<Format> {
  const shown = await formatByContent(file);
  const named = told ?? formatByExtension(file.name);
  if (shown || (named && named !== 'json' && named !== 'jsonl')) return shown ?? (named as Format);
  const text = (await firstOf(readText(file, noFindings()), 1024)).join('').trimStart();
  // Of a lone object, JSON Lines makes one row, and JSON looks for a table in it.
  if (named === 'jsonl') return /^\[|^\{\s*[\r\n]/.test(text) ? 'json' : 'jsonl';
  if (/^\{[^\r\n]*\}[ \t]*[\r\n]\s*\{/.test(text)) return 'jsonl';
  const isJson = named ? /^[[{]|\{\s*"[^"]*"\s*:/.test(text) : /^(?:\[\s*)?\{\s*["}]|^\[\s*\[/.test(text);
  return isJson ? 'json' : (told ?? 'csv');
}
