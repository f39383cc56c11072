// Which files are data, and in which format.
import { nameKey } from '../../model/values/names.js';
import type { Shard } from '../files/types.js';
import type { Format, ShardProfile } from './types.js';

const EXTENSIONS = new Map<string, Format>([
  ['parquet', 'parquet'],
  ['parq', 'parquet'],
  ['pq', 'parquet'],
  ['csv', 'csv'],
  ['tsv', 'csv'],
  ['tab', 'csv'],
  ['psv', 'csv'],
  ['jsonl', 'jsonl'],
  ['ndjson', 'jsonl'],
  ['xlsx', 'xlsx'],
  ['xlsm', 'xlsx'],
]);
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
  const magic = head.toString('hex', 0, 5);
  if (magic.startsWith('504b0304')) return 'xlsx';
  return magic === '5041523115' ? 'parquet' : undefined;
}
