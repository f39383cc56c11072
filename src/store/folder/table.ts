// A table is a folder of partitions, and each of those a folder of rows (row-files.ts).
// The calls block: rows are small, and Node's thread pool would cost more than they do.
import { randomUUID } from 'node:crypto';
import { renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { mapSettled } from '../../support/parallel.js';
import { encodeKey, encodePrefix, fromFileName, toFileName } from '../names.js';
import type { Row, Table } from '../store.js';
import { flush, flushSync, namesIn, unlessMissing } from './files.js';
import {
  commit,
  ETAG,
  FIRST_FILE,
  type Flush,
  isDraft,
  makeRowFolder,
  prune,
  readRow,
  rowText,
} from './row-files.js';

interface Workspace {
  /** Readies the store for a write. */
  prepare(): void;
  scratchPath(): string;
}

const MOST_ATTEMPTS = 100;
const FLUSHES_AT_ONCE = 16;

/** Unless the table `isDisposable`, a write is on the disk before it returns. */
export function folderTable<T extends object>(
  root: string,
  workspace: Workspace,
  isDisposable: boolean,
): Table<T> {
  const flushNow: Flush = isDisposable ? () => {} : flushSync;
  const partitionFolder = (partition: string) => join(root, toFileName(encodeKey(partition)));
  const rowFolder = (partition: string, key: string) =>
    join(partitionFolder(partition), toFileName(encodeKey(key)));

  function begin(folder: string, key: string, value: T, flushPath = flushNow): boolean {
    workspace.prepare();
    const text = rowText({ key, etag: `1.${randomUUID()}`, value });
    for (let attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
      for (const changed of makeRowFolder(folder)) flushPath(changed);
      const won = commit(folder, FIRST_FILE, text, flushPath, () => true);
      if (won !== undefined) return won;
    }
    throw new Error(`${folder} keeps disappearing.`);
  }

  function advance(folder: string, key: string, value: T, etag: string): boolean {
    const [, generation, life] = ETAG.exec(etag) ?? [];
    if (!life) return false;
    const next = `${Number(generation) + 1}.${life}`;
    const text = rowText({ key, etag: next, value });
    if (!commit(folder, `${next}.json`, text, flushNow, () => readRow(folder)?.etag === etag)) return false;
    prune(folder);
    return true;
  }

  /** An unreadable row has no etag to follow, so it is begun again. */
  function overwrite(folder: string, key: string, value: T, flushPath: Flush): void {
    while (!begin(folder, key, value, flushPath)) {
      const current = readRow(folder, { onUnreadable: () => discard(folder) });
      if (current && advance(folder, key, value, current.etag)) return;
    }
  }

  function discard(folder: string): void {
    // Moved first, so that the row goes at once and no older generation shows through.
    const discarded = workspace.scratchPath();
    unlessMissing(() => renameSync(folder, discarded));
    rmSync(discarded, { recursive: true, force: true, maxRetries: 3 });
  }

  return {
    insert: async (partition, key, value) => begin(rowFolder(partition, key), key, value),

    async putAll(partition, rows) {
      // New rows are flushed together: a disk takes many flushes at once in about the time of one.
      const unflushed = new Set<string>();
      for (const { key, value } of rows) {
        const folder = rowFolder(partition, key);
        overwrite(folder, key, value, (path) =>
          unflushed.add(isDraft(path) ? join(folder, FIRST_FILE) : path),
        );
      }
      if (!isDisposable) await mapSettled([...unflushed], FLUSHES_AT_ONCE, flush);
    },

    replace: async (partition, key, value, etag) => advance(rowFolder(partition, key), key, value, etag),

    get: async (partition, key) => readRow<T>(rowFolder(partition, key)),

    async list(partition, options = {}) {
      const { prefix = '', after, limit = Number.POSITIVE_INFINITY } = options;
      const folder = partitionFolder(partition);
      const start = encodePrefix(prefix);
      const floor = after === undefined ? '' : encodeKey(after);
      const keys = namesIn(folder)
        .map(fromFileName)
        .filter((encoded) => encoded.startsWith(start) && encoded > floor);
      const rows: Row<T>[] = [];
      for (const encoded of keys.sort()) {
        if (rows.length >= limit) break;
        const row = readRow<T>(join(folder, toFileName(encoded)), options);
        if (row?.key.startsWith(prefix)) rows.push(row);
      }
      return rows;
    },

    delete: async (partition, key) => discard(rowFolder(partition, key)),
  };
}
