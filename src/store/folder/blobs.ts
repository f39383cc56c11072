import { closeSync, openSync, readFileSync, statSync, unlinkSync, writeFileSync, writevSync } from 'node:fs';
import { readFile, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { checkBlobName, decodeSegment, encodeSegment } from '../names.js';
import type { BlobInfo, Blobs } from '../store.js';
import {
  explainWriteError,
  flush,
  ignoreMissing,
  linkIfFree,
  makeFolders,
  namesIn,
  unlessMissing,
} from './files.js';

/** Up to here a blocking call costs less than the trips through Node's thread pool. */
const SMALL_BYTES = 256 * 1024;

const statOf = (path: string) => unlessMissing(() => statSync(path, { throwIfNoEntry: false }));

/** A blob is written under a scratch name, and linked into place once it is whole and on the disk. */
export function folderBlobs(root: string, scratchPath: () => string): Blobs {
  const pathOf = (name: string) => join(root, ...checkBlobName(name).split('/').map(encodeSegment));

  return {
    async create(name, content, { isDisposable } = {}) {
      const path = pathOf(name);
      const parts = Array.isArray(content) ? content : [content];
      const draft = scratchPath();
      try {
        const bytes = parts.reduce((sum, part) => sum + part.byteLength, 0);
        if (bytes <= SMALL_BYTES) writePartsSync(draft, parts, bytes);
        else await writeFile(draft, parts);
        if (!isDisposable) await flush(draft);
        const changed = [dirname(path)];
        // The folder is nearly always there already.
        let isNew = unlessMissing(() => linkIfFree(draft, path));
        if (isNew === undefined) {
          changed.push(...makeFolders(dirname(path)));
          isNew = linkIfFree(draft, path);
        }
        if (!isDisposable) await Promise.all(changed.map(flush));
        return isNew;
      } catch (error) {
        throw explainWriteError(error, path);
      } finally {
        unlessMissing(() => unlinkSync(draft));
      }
    },

    async read(name) {
      const path = pathOf(name);
      const stats = statOf(path);
      if (!stats?.isFile()) return undefined;
      const content =
        stats.size <= SMALL_BYTES
          ? unlessMissing(() => readFileSync(path))
          : await readFile(path).catch(ignoreMissing);
      if (!content) return undefined;
      // Small buffers are slices of a shared pool, which a caller could neither align to nor transfer.
      const isWhole = content.byteLength === content.buffer.byteLength;
      return isWhole ? new Uint8Array(content.buffer) : new Uint8Array(content);
    },

    exists: async (name) => statOf(pathOf(name))?.isFile() ?? false,

    async *list(prefix) {
      yield* walk(root, '', prefix);
    },

    async delete(name) {
      const path = pathOf(name);
      if (statOf(path)?.isFile()) unlessMissing(() => unlinkSync(path));
    },

    uri: pathOf,
  };
}

function writePartsSync(path: string, parts: Uint8Array[], bytes: number): void {
  const file = openSync(path, 'w');
  try {
    const written = bytes > 0 ? writevSync(file, parts) : 0;
    // A write that stops short does not say why, and the next one will.
    if (written < bytes) writeFileSync(file, Buffer.concat(parts).subarray(written));
  } finally {
    closeSync(file);
  }
}

function* walk(folder: string, above: string, prefix: string): Generator<BlobInfo> {
  for (const fileName of namesIn(folder).sort()) {
    const name = above + decodeSegment(fileName);
    if (!name.startsWith(prefix) && !prefix.startsWith(`${name}/`)) continue;
    const path = join(folder, fileName);
    const stats = statOf(path);
    if (stats?.isDirectory()) yield* walk(path, `${name}/`, prefix);
    else if (stats && name.startsWith(prefix)) yield { name, bytes: stats.size, modifiedAt: stats.mtime };
  }
}
