import { posix } from 'node:path';
import { compareText } from '../../model/frame.js';
import { fieldError, InputError } from '../../support/errors.js';
import { mapSettled } from '../../support/parallel.js';
import type { Warning } from '../../support/warning.js';
import { someOf } from '../faults.js';
import { formatByName, isDocument, pickDataFiles, whyNoData, withoutExtensions } from '../formats/detect.js';
import { splitByRowGroup } from '../formats/parquet/split.js';
import { type FoundTable, isStream, tableAbove, tableAt, tableOfMetadata } from '../lake/detect.js';
import { committedNames } from '../lake/spark-stream.js';
import { TableFolder } from '../lake/table-folder.js';
import { isUrl, type Source, splitSecret } from '../source.js';
import type { FileSystem, StoredFile } from './file-system.js';
import { locate, withSecretOf } from './open.js';
import { isOutsideWindow, monthOfFolders } from './partitions.js';
import type { Shard, SourceAccess } from './types.js';
import { checkFileCount, type Findings, findRoot, joinPath, type Search, takerOf, walk } from './walk.js';

export { checkSourceAllowed } from './access.js';

const PARALLEL_REQUESTS = 16;

interface Listing {
  source: Source;
  access: SourceAccess;
  files: FileSystem;
}

const inNameOrder = (a: { name: string }, b: { name: string }): number => compareText(a.name, b.name);

function nothingFound(source: Source, findings?: Partial<Findings>): InputError {
  const { path } = splitSecret(source.path);
  if (findings?.pruned?.length) {
    const window = `${source.from ?? 'the start'} to ${source.to ?? 'the end'}`;
    const folders = someOf([...new Set(findings.pruned)].sort(compareText));
    return new InputError(
      'empty-window',
      `${path} has no data in the window from ${window}. It has ${folders}. Change from and to.`,
    );
  }
  const others = findings?.files?.map(({ name }) => name) ?? [];
  const hint = isUrl(path)
    ? 'Check the URL; a private container needs a sign-in or a SAS token.'
    : 'Check the path.';
  const message = others.length
    ? `${path} ${whyNoData(others)}`
    : `${findings ? 'No data file was found at' : 'There is no file or folder at'} ${path}. ${hint}`;
  return new InputError('source-not-found', message);
}

function toShard(file: StoredFile, path: string, name: string, identity: string): Shard {
  const month = monthOfFolders(path);
  return { ...file, name, identity, ...(month && { month }) };
}

function plainShards({ source }: Listing, root: string, { files }: Findings): Promise<Shard[]> {
  const data = new Set(
    pickDataFiles(
      files.sort(inNameOrder).map(({ name }) => name),
      source.format,
    ),
  );
  const identities = new Set<string>();
  return mapSettled(
    files.filter(({ name }) => data.has(name)),
    PARALLEL_REQUESTS,
    async ({ name, details }) => {
      const identity = identities.has(withoutExtensions(name)) ? name : withoutExtensions(name);
      identities.add(identity);
      return toShard(await details(), joinPath(root, name), name, identity);
    },
  );
}

/** The files of a table's log that the search takes. The search may start above the table, or inside it. */
async function tableShards(
  { source, access, files }: Listing,
  search: Omit<Search, 'content'>,
  found: FoundTable,
): Promise<Shard[]> {
  const { openLakeTable } = await import('../lake/listing.js');
  const { paths, shardsOf } = await openLakeTable(found, source.version, files, access);
  const prefix = search.root.replace(/[^/]$/, '$&/');
  const takes = takerOf(search);
  const pruned: string[] = [];
  const chosen = paths.flatMap((path, at) => {
    const name = path.slice(prefix.length);
    if (!path.startsWith(prefix) || !takes(name)) return [];
    if (!isOutsideWindow(posix.dirname(path), source)) return [{ at, name }];
    pruned.push(posix.dirname(name));
    return [];
  });
  if (chosen.length === 0 && pruned.length > 0) throw nothingFound(source, { pruned });
  checkFileCount(chosen.length);
  const shards = await shardsOf(chosen.sort(inNameOrder));
  if (chosen.length === 0 && paths.length > 0) {
    const message = `No file of the ${found.format} table ${files.uriOf(found.path)} lies at the source's path in this version. To read files that its log does not list, set source.format (--format).`;
    shards[0].warnings = [{ code: 'no-live-files', message }];
  }
  return shards;
}

const isStandIn = ({ lake }: Shard): boolean => lake?.isStandIn === true;

function staleRowsWarning({ format, path }: FoundTable, files: FileSystem): Warning {
  const message = `${files.uriOf(path)} is a table in the ${format} format, and its log was not read, so deleted and replaced rows may be among these. To read it by its log, leave out source.format (--format).`;
  return { code: 'table-log-ignored', message };
}

function logBarred({ format, path }: FoundTable, { source, files }: Listing): InputError {
  const where = `${splitSecret(source.path).path} lies inside the ${format} table ${files.uriOf(path)}`;
  const message = `${where}, and only its log says which rows still count. Allow the table's own folder as a source.`;
  return new InputError('source-not-allowed', message, [{ field: 'source.path', message }]);
}

/** Leaves out the files in a stream's folder that its log does not name. */
async function committedBy(
  stream: FoundTable,
  found: Findings['files'],
  root: string,
  { files, access }: Listing,
): Promise<Findings['files']> {
  const names = await committedNames(new TableFolder(stream, files, access), stream.log);
  const folder = joinPath(stream.path, '');
  return found.filter(
    ({ name }) => !joinPath(root, name).startsWith(folder) || names.has(posix.basename(name)),
  );
}

/** Plain files come first, and then each table's. */
async function folderShards(listing: Listing, search: Search): Promise<Shard[]> {
  const { source, access, files } = listing;
  const asTheyLie = source.format !== undefined;
  const own = await tableAt(files, search.root, search.content.folders);
  const above = own ?? (await tableAbove(search.root, files, access));
  const holder = isStream(above) ? undefined : above;
  const held = holder && !holder.isBarred && !asTheyLie ? await tableShards(listing, search, holder) : [];
  if (held.length > 0 && (!held.every(isStandIn) || (own && !search.glob))) return held;

  // What the holder's log does not list may be its stale parquet, or other files that were put in its folder.
  const findings = await walk(files, search, { source, access, asTheyLie });
  const mayBeStale = holder
    ? !asTheyLie && findings.files.some(({ name }) => formatByName(name) === 'parquet')
    : true;
  if (above?.isBarred && mayBeStale) throw logBarred(above, listing);
  for (const stream of [...findings.streams, ...(above && !holder ? [above] : [])])
    findings.files = await committedBy(stream, findings.files, search.root, listing);
  if (held.length > 0) findings.files = findings.files.filter(({ name }) => formatByName(name) !== 'parquet');
  const shards = await plainShards(listing, search.root, findings);
  const taken = new Set(shards.map(({ name }) => name));
  const passedOver = findings.files
    .map(({ name }) => name)
    .filter((name) => !taken.has(name) && !isDocument(name));
  const tables = findings.tables.sort((a, b) => compareText(a.path, b.path));
  if (!asTheyLie) for (const table of tables) shards.push(...(await tableShards(listing, search, table)));
  if (shards.length === 0 && held.length > 0) return held;
  if (shards.length === 0) throw nothingFound(source, findings);

  checkFileCount(shards.length);
  if (passedOver.length > 0) shards[0].passedOver = passedOver.slice(0, 100);
  if (source.format === 'parquet') {
    const ignored = [...(holder ? [holder] : []), ...tables];
    if (ignored.length > 0) shards[0].warnings = ignored.map((table) => staleRowsWarning(table, files));
  }
  return shards;
}

async function listFiles(source: Source, access: SourceAccess): Promise<Shard[]> {
  const { files, path } = await locate(source.path, access);
  const listing = { source, access, files };
  const pinned = source.format ? undefined : await tableOfMetadata(files, path);
  if (pinned) return tableShards(listing, { root: pinned.path }, pinned);
  const single = await files.file(path);
  if (single) return [toShard(single, path, path.slice(path.lastIndexOf('/') + 1), '')];
  const search = await findRoot(files, path, source);
  if (!search) throw nothingFound(source);
  return folderShards(listing, search);
}

function checkVersionApplies(source: Source, shards: Shard[]): void {
  const tables = shards.filter(({ table }) => table).length;
  if (source.version === undefined || tables === 1) return;
  const { path } = splitSecret(source.path);
  const why = source.format
    ? 'source.format reads files with no regard to a log'
    : `${path} has ${tables || 'none'}`;
  throw fieldError(
    'no-such-version',
    'source.version',
    `needs one Delta or Iceberg table, and ${why}. Leave it out, or give the table's own folder.`,
  );
}

/** A source's shards in the order of their names. `splitBytes` is the size past which a parquet file is split. */
export async function listShards(
  source: Source,
  access: SourceAccess,
  splitBytes = 64 * 2 ** 20,
): Promise<Shard[]> {
  const signed = withSecretOf(source.path, access);
  const shards = await listFiles(source, signed);
  checkVersionApplies(source, shards);
  return (
    await mapSettled(shards, PARALLEL_REQUESTS, (shard) => splitByRowGroup(shard, signed, splitBytes))
  ).flat();
}
