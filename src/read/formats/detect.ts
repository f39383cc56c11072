// Which files are data, and in which format.
import { nameKey } from '../../model/values/names.js';
import { someOf } from '../faults.js';
import type { Shard } from '../files/types.js';
import { FORMAT_NAMES, FORMATS, type Format } from './index.js';
import { noFindings, type TableFile } from './reader.js';
import type { ShardProfile } from './types.js';

const EXTENSIONS = new Map(
  FORMAT_NAMES.flatMap((format) => FORMATS[format].extensions.map((extension) => [extension, format])),
);
const SUFFIXES = new RegExp(
  `(?:\\.(?:${[...EXTENSIONS.keys()].join('|')}|txt|json|gz|gzip|snappy|zstd|lz4|brotli))+$`,
  'i',
);
const DOCUMENT = /^(?:read_?me|licen[cs]e|notice|notes?|changelog|copying|manifest|\w*sums?)(?:\.\w+)?$/i;

const baseName = (path: string): string => path.slice(path.lastIndexOf('/') + 1);

function extensionOf(path: string): string {
  return /\.([^./]+)$/.exec(path.toLowerCase().replace(/\.gz(?:ip)?$/, ''))?.[1] ?? '';
}

export const formatByName = (path: string): Format | undefined => EXTENSIONS.get(extensionOf(path));
export const withoutExtensions = (path: string): string => path.replace(SUFFIXES, '');

/** Markers of Spark and Hadoop, hidden files, and the locks of Office. `_key=value` is a partition. */
export function isHidden(name: string): boolean {
  return /^(?:\.|~\$|_[^=]*$)|_\$folder\$$|^(?:thumbs\.db|desktop\.ini)$/i.test(name);
}

export function isDocument(path: string): boolean {
  return /\.(?:md|pdf|crc)$/i.test(path) || (!formatByName(path) && DOCUMENT.test(baseName(path)));
}

/** Picks the data among a folder's files. A vague name counts only beside its own kind, or when alone. */
export function pickDataFiles(paths: string[], format: Format | undefined): string[] {
  const named = new Set(paths.map(formatByName).filter((found) => found && (!format || found === format)));
  return paths.filter((path) => {
    const own = formatByName(path);
    if (own) return named.size === 0 || named.has(own);
    if (isDocument(path)) return false;
    const extension = extensionOf(path);
    if (named.size > 0) return extension === 'txt' && named.has('csv');
    return format !== undefined || /^(?:txt|json|dat|data|c?\d*)$/.test(extension);
  });
}

/** The `.txt` files that share no column with the better-named files beside them: notes rather than data. */
export function notesAmong(shards: Shard[], profiles: ShardProfile[]): Set<Shard> {
  const isText = ({ name }: Shard): boolean => extensionOf(name) === 'txt';
  if (!shards.some(isText)) return new Set();
  const keys = profiles.map(({ fields }) => fields.map(({ name }) => nameKey(name)));
  const known = new Set(keys.filter((_, at) => formatByName(shards[at].name)).flat());
  const isForeign = (own: string[]): boolean => own.length > 0 && !own.some((key) => known.has(key));
  return new Set(shards.filter((shard, at) => known.size > 0 && isText(shard) && isForeign(keys[at])));
}

const UNREADABLE: [RegExp, string][] = [
  [/^d0cf11e0/, 'an old or password-protected Excel workbook; save it as plain xlsx or CSV'],
  [
    /^28b52ffd|^425a683.3141|^fd377a58|^377abcaf/,
    'packed with zstd, bzip2, xz or 7z; unpack it, or use gzip',
  ],
  [/^4152524f5731|^4f626a01|^4f52430a/, 'an Arrow, Avro or ORC file; convert it to parquet'],
  [/^fffe0000|^0000feff/, 'UTF-32 text; save it as UTF-8'],
  [/^255044462d/, 'a PDF document, not a table'],
];

/** What a file is that we know and cannot read, with the remedy. */
export function unreadableKind(head: Buffer): string | undefined {
  const magic = head.toString('hex', 0, 8);
  return UNREADABLE.find(([pattern]) => pattern.test(magic))?.[1];
}

/** The format that a file's first bytes show, if it is a binary one. */
export function formatByContent(head: Buffer): Format | undefined {
  return FORMAT_NAMES.find((format) => FORMATS[format].magic?.test(head.toString('hex', 0, 8)));
}

/** The format of a text file whose name does not tell. */
export async function formatByText(file: TableFile): Promise<Format> {
  const { readText } = await import('./bytes/decode.js');
  for await (const text of readText(file, noFindings())) {
    if (text.trim()) return /^\s*(?:\[\s*)?\{\s*["}]/.test(text) ? 'jsonl' : 'csv';
  }
  return 'csv';
}

/** Why none of a folder's files is read, and what to do about it. It follows the folder's name in a sentence. */
export function whyNoData(paths: string[]): string {
  const labels = FORMAT_NAMES.map((format) => FORMATS[format].label);
  const known = `${labels.slice(0, -1).join(', ')} or ${labels.at(-1)}`;
  return `has no ${known} file. To read ${someOf(paths)}, set source.format (--format).`;
}
