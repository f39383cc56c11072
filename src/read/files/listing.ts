import pLimit from 'p-limit';
import picomatch from 'picomatch';
import { InputError } from '../../support/errors.js';
import { mapSettled } from '../../support/parallel.js';
import { someOf } from '../faults.js';
import { isDocument, isHidden, pickDataFiles, withoutExtensions } from '../formats/detect.js';
import { splitByRowGroup } from '../formats/parquet/split.js';
import { DATA_LIMITS } from '../limits.js';
import { isUrl, type Source, splitSecret } from '../source.js';
import type { FileSystem, FolderContent, StoredFile } from './file-system.js';
import { locate, withSecretOf } from './open.js';
import { isOutsideWindow, monthOfFolders } from './partitions.js';
import type { Shard, SourceAccess } from './types.js';

export { checkSourceAllowed } from './access.js';

const PARALLEL_REQUESTS = 16;
const GLOB = /[*?[{]/;
// Brackets and bangs are commoner in file names than extended globs are in paths.
const GLOB_OPTIONS = { noextglob: true, nonegate: true, dot: true };

/** A folder, and the glob that picks among the paths below it. */
interface Search {
  root: string;
  content: FolderContent;
  glob?: string;
}

interface Findings {
  /** Named by their path below the root. */
  files: FolderContent['files'];
  /** Folders that the window ruled out. */
  pruned: string[];
}

const joinPath = (folder: string, name: string): string => (folder ? `${folder}/${name}` : name);
const inOrder = (a: string, b: string): number => (a < b ? -1 : Number(a > b));
const matcher = (glob: string): ((path: string) => boolean) =>
  picomatch(glob.replace(/[()|]/g, '\\$&'), GLOB_OPTIONS);

/** The longest leading part of a path that exists is taken literally, and only the rest as a glob. */
async function findRoot(files: FileSystem, path: string, source: Source): Promise<Search | undefined> {
  const segments = path.split('/');
  const firstGlob = segments.findIndex((segment) => GLOB.test(segment));
  for (let count = segments.length; count >= (firstGlob < 0 ? segments.length : firstGlob); count--) {
    const glob = segments.slice(count).join('/');
    if (glob && !GLOB.test(glob)) continue;
    const root = segments.slice(0, count).join('/') || (isUrl(source.path) ? '' : '/');
    const content = await files.folder(root);
    if (content) return { root, content, glob };
  }
  return undefined;
}

async function walk(files: FileSystem, { root, content, glob }: Search, source: Source): Promise<Findings> {
  const findings: Findings = { files: [], pruned: [] };
  const limit = pLimit(PARALLEL_REQUESTS);
  const matches = glob ? matcher(glob) : () => true;
  const levels = glob?.split('/') ?? [];
  const mayLeadToMatch = (name: string, depth: number): boolean =>
    levels.slice(0, depth + 1).some((level) => /\*\*|\{[^}]*$/.test(level)) ||
    (depth < levels.length - 1 && matcher(levels[depth])(name));

  // Everything in a folder that matches is taken, as when that folder is the source.
  async function visit(folder: string, here: FolderContent | undefined, taken: boolean): Promise<void> {
    const depth = folder ? folder.split('/').length : 0;
    for (const { name, details } of here?.files ?? []) {
      const path = joinPath(folder, name);
      if (!isHidden(name) && (taken || matches(path))) findings.files.push({ name: path, details });
    }
    if (findings.files.length > DATA_LIMITS.files || depth > DATA_LIMITS.folderDepth) {
      const limits = `${DATA_LIMITS.files} files, in folders ${DATA_LIMITS.folderDepth} deep`;
      throw new InputError('too-many-files', `A source may have ${limits}. Narrow the path or the window.`);
    }
    const visits = (here?.folders ?? []).map(async (name) => {
      const path = joinPath(folder, name);
      const isTaken = taken || matches(path);
      if (isHidden(name) || !(isTaken || mayLeadToMatch(name, depth))) return;
      if (isOutsideWindow(joinPath(root, path), source)) findings.pruned.push(path);
      else await visit(path, await limit(() => files.folder(joinPath(root, path))), isTaken);
    });
    await Promise.all(visits);
  }

  await visit('', content, !glob);
  return findings;
}

function nothingFound(source: Source, findings?: Findings): InputError {
  const { path } = splitSecret(source.path);
  if (findings?.pruned.length) {
    const window = `${source.from ?? 'the start'} to ${source.to ?? 'the end'}`;
    const folders = someOf(findings.pruned.sort(inOrder));
    return new InputError(
      'empty-window',
      `${path} has no data in the window from ${window}. It has ${folders}. Change from and to.`,
    );
  }
  const others = findings?.files.map(({ name }) => name) ?? [];
  const hint = isUrl(path) ? 'Check the URL; a private container needs a SAS token.' : 'Check the path.';
  const message = others.length
    ? `${path} has no parquet, CSV, JSON Lines or xlsx file. To read ${someOf(others)}, set source.format (--format).`
    : `${findings ? 'No data file was found at' : 'There is no file or folder at'} ${path}. ${hint}`;
  return new InputError('source-not-found', message);
}

function toShard(file: StoredFile, path: string, name: string, identity: string): Shard {
  const month = monthOfFolders(path);
  return { ...file, name, identity, ...(month && { month }) };
}

async function listFiles(source: Source, access: SourceAccess): Promise<Shard[]> {
  const { files, path } = await locate(source.path, access);
  const single = await files.file(path);
  if (single) return [toShard(single, path, path.slice(path.lastIndexOf('/') + 1), '')];

  const search = await findRoot(files, path, source);
  if (!search) throw nothingFound(source);
  const findings = await walk(files, search, source);
  const names = findings.files.sort((a, b) => inOrder(a.name, b.name)).map(({ name }) => name);
  const data = new Set(pickDataFiles(names, source.format));
  if (data.size === 0) throw nothingFound(source, findings);

  const limit = pLimit(PARALLEL_REQUESTS);
  const identities = new Set<string>();
  const shards = await Promise.all(
    findings.files
      .filter(({ name }) => data.has(name))
      .map(async ({ name, details }) => {
        const identity = identities.has(withoutExtensions(name)) ? name : withoutExtensions(name);
        identities.add(identity);
        return toShard(await limit(details), joinPath(search.root, name), name, identity);
      }),
  );
  const passedOver = names.filter((name) => !data.has(name) && !isDocument(name));
  if (passedOver.length > 0) shards[0].passedOver = passedOver.slice(0, 100);
  return shards;
}

/** A source's shards in the order of their names. `splitBytes` is the size past which a parquet file is split. */
export async function listShards(
  source: Source,
  access: SourceAccess,
  splitBytes = 64 * 2 ** 20,
): Promise<Shard[]> {
  const signed = withSecretOf(source.path, access);
  const shards = await listFiles(source, signed);
  return (
    await mapSettled(shards, PARALLEL_REQUESTS, (shard) => splitByRowGroup(shard, signed, splitBytes))
  ).flat();
}
