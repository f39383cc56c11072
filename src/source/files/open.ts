import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { readdir, rm } from 'node:fs/promises';
import { hostname } from 'node:os';
import { join, resolve, sep } from 'node:path';
import { sha256 } from '../../support/hash.js';
import { isAlive } from '../../support/machine.js';
import { scratchRoot } from '../duckdb/duckdb.js';
import { joined } from '../formats/bytes/streams.js';
import { isUrl, splitSecret } from '../source.js';
import { checkSourceAllowed } from './access.js';
import type { FileSystem } from './file-system.js';
import { localFiles } from './local.js';
import { parseBlobUrl } from './location.js';
import { isSpooled, spooledFiles } from './spooled.js';
import type { Shard, SourceAccess } from './types.js';

/** The file system that a path or URL belongs to, and the path within it. Every read starts here. */
export async function locate(
  uri: string,
  access: SourceAccess,
): Promise<{ files: FileSystem; path: string }> {
  access.signal?.throwIfAborted();
  if (isSpooled(uri)) return { files: spooledFiles(uri, access), path: uri };
  checkSourceAllowed(uri, access);
  if (!isUrl(uri)) return { files: localFiles(access), path: resolve(uri).split(sep).join('/') };
  const location = parseBlobUrl(uri);
  const { blobFiles } = await import('./blob.js');
  return { files: blobFiles(location, withSecretOf(uri, access)), path: location.path };
}

/** Adds the token that a source's own URL carries, if any. */
export function withSecretOf(path: string, access: SourceAccess): SourceAccess {
  const { signedUrl } = splitSecret(path);
  return signedUrl ? { ...access, signedUrls: [signedUrl, ...(access.signedUrls ?? [])] } : access;
}

export async function* streamBytes(
  shard: Shard,
  access: SourceAccess,
  start = 0,
  end: number = shard.bytes,
): AsyncIterable<Buffer> {
  const { files } = await locate(shard.uri, access);
  for await (const part of files.read(shard, start, Math.min(end, shard.bytes))) {
    access.signal?.throwIfAborted();
    yield part;
  }
}

export const readBytes = (shard: Shard, access: SourceAccess, start: number, end: number): Promise<Buffer> =>
  joined(streamBytes(shard, access, start, end));

const sweeps = new Map<string, Promise<unknown>>();

/** A folder's name tells its process, so that the next one can remove what a killed one left. */
async function newFolder(root: string): Promise<string> {
  const prefix = `fanfold-${sha256(hostname()).slice(0, 8)}-`;
  const sweep = async (): Promise<void> => {
    for (const name of await readdir(root)) {
      if (name.startsWith(prefix) && !isAlive(Number.parseInt(name.slice(prefix.length), 10)))
        await rm(join(root, name), { recursive: true, force: true });
    }
  };
  mkdirSync(root, { recursive: true });
  // Another user's folders cannot be removed, and need not be.
  if (!sweeps.has(root))
    sweeps.set(
      root,
      sweep().catch(() => {}),
    );
  await sweeps.get(root);
  return mkdtempSync(join(root, `${prefix}${process.pid}-`));
}

interface Folder {
  path: Promise<string>;
  users: number;
  files: number;
}

/** By root. Work that overlaps shares a folder, as making and removing one is a tenth of a tiny shard's cost. */
const folders = new Map<string, Folder>();

/** Temporary files. A folder is there only while some are. Blocking calls cost a tiny shard less than others. */
export class Scratch {
  private folder?: Folder;
  private names: string[] = [];
  private readonly root: string;

  constructor(access: SourceAccess) {
    this.root = scratchRoot(access);
  }

  async newPath(extension: string): Promise<string> {
    if (!this.folder) {
      this.folder = folders.get(this.root) ?? { path: newFolder(this.root), users: 0, files: 0 };
      this.folder.users++;
      folders.set(this.root, this.folder);
    }
    const name = `${this.folder.files++}.${extension}`;
    this.names.push(name);
    return join(await this.folder.path, name);
  }

  async clear(): Promise<void> {
    const { folder, names } = this;
    if (!folder) return;
    [this.folder, this.names] = [undefined, []];
    const path = await folder.path.finally(() => {
      if (--folder.users > 0) return;
      folders.delete(this.root);
      names.push('');
    });
    for (const name of names) rmSync(join(path, name), { recursive: true, force: true });
  }
}

/** Gives `work` temporary files, and removes them however it ends. */
export async function withScratch<Result>(
  access: SourceAccess,
  work: (scratch: Scratch) => Promise<Result>,
): Promise<Result> {
  const scratch = new Scratch(access);
  try {
    return await work(scratch);
  } finally {
    await scratch.clear();
  }
}
