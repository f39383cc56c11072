// A row is a folder of numbered generations, and the highest one is its value. A writer links a finished
// draft to the next number, which only one writer can do. There is no lock, so a killed process leaves none.
// The calls block: rows are small, and Node's thread pool would cost more than they do.
import { randomUUID } from 'node:crypto';
import { mkdirSync, readFileSync, renameSync, rmSync, unlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseStored, STORE_FORMAT } from '../format.js';
import { encodeKey, encodePrefix, fromFileName, toFileName } from '../names.js';
import type { Row, Table } from '../store.js';
import { explainWriteError, linkIfFree, namesIn, unlessMissing } from './files.js';

interface Workspace {
  /** Readies the store for a write. */
  prepare(): void;
  scratchPath(): string;
}

const GENERATION_FILE = /^\d+\.json$/;

export function folderTable<T extends object>(root: string, workspace: Workspace): Table<T> {
  const partitionFolder = (partition: string) => join(root, toFileName(encodeKey(partition)));
  const rowFolder = (partition: string, key: string) =>
    join(partitionFolder(partition), toFileName(encodeKey(key)));

  /** Writes over generation `current`, where 0 is no row at all. */
  function write(folder: string, current: number, key: string, value: T, etag?: string): boolean {
    workspace.prepare();
    const text = JSON.stringify({ format: STORE_FORMAT, key, etag: `${current + 1}-${randomUUID()}`, value });
    const isCurrent = () => (etag ? readRow(folder)?.etag === etag : latestGeneration(folder) === current);
    try {
      if (current === 0) mkdirSync(folder, { recursive: true });
      return commit(folder, current + 1, text, isCurrent);
    } catch (error) {
      throw explainWriteError(error, folder);
    }
  }

  function overwrite(folder: string, key: string, value: T): void {
    for (let current = 0; !write(folder, current, key, value); ) current = latestGeneration(folder);
  }

  return {
    async insert(partition, key, value) {
      const folder = rowFolder(partition, key);
      // A write also fails when the folder is deleted under it, and then the key is free.
      while (!write(folder, 0, key, value)) if (latestGeneration(folder) > 0) return false;
      return true;
    },

    async putAll(partition, rows) {
      for (const { key, value } of rows) overwrite(rowFolder(partition, key), key, value);
    },

    async replace(partition, key, value, etag) {
      const current = Number.parseInt(etag, 10);
      return current > 0 && write(rowFolder(partition, key), current, key, value, etag);
    },

    get: async (partition, key) => readRow<T>(rowFolder(partition, key)),

    async list(partition, { prefix = '', after, limit = Number.POSITIVE_INFINITY } = {}) {
      const folder = partitionFolder(partition);
      const start = encodePrefix(prefix);
      const floor = after === undefined ? '' : encodeKey(after);
      const keys = namesIn(folder)
        .map(fromFileName)
        .filter((encoded) => encoded.startsWith(start) && encoded > floor);
      const rows: Row<T>[] = [];
      for (const encoded of keys.sort()) {
        if (rows.length >= limit) break;
        const row = readRow<T>(join(folder, toFileName(encoded)));
        if (row?.key.startsWith(prefix)) rows.push(row);
      }
      return rows;
    },

    async delete(partition, key) {
      // Moved first, so that the row goes at once and no older generation shows through.
      const discarded = workspace.scratchPath();
      unlessMissing(() => renameSync(rowFolder(partition, key), discarded));
      rmSync(discarded, { recursive: true, force: true });
    },
  };
}

const latestGeneration = (folder: string): number => latestAmong(namesIn(folder));

function latestAmong(names: string[]): number {
  const generations = names.filter((name) => GENERATION_FILE.test(name));
  return Math.max(0, ...generations.map((name) => Number.parseInt(name, 10)));
}

function readRow<T>(folder: string): Row<T> | undefined {
  for (;;) {
    const generation = latestGeneration(folder);
    if (generation === 0) return undefined;
    const path = join(folder, `${generation}.json`);
    const text = unlessMissing(() => readFileSync(path, 'utf8'));
    if (text === undefined) continue; // A newer generation has just replaced it.
    const { key, value, etag } = parseStored<Row<T>>(text, path);
    return { key, value, etag };
  }
}

// Pruning frees old numbers, which a slow writer could then win a second time. So a writer checks the row only
// once its draft exists, and pruning removes drafts before generations: the slow writer has nothing left to link.
function commit(folder: string, generation: number, text: string, isCurrent: () => boolean): boolean {
  const draft = join(folder, `${generation}.${randomUUID()}.draft`);
  try {
    const won = unlessMissing(() => {
      writeFileSync(draft, text);
      return isCurrent() && linkIfFree(draft, join(folder, `${generation}.json`));
    });
    if (won && generation > 1) prune(folder);
    return won ?? false;
  } finally {
    unlessMissing(() => unlinkSync(draft));
  }
}

function prune(folder: string): void {
  const names = namesIn(folder);
  const latest = latestAmong(names);
  const outdated = names.filter((name) => Number.parseInt(name, 10) < latest);
  const drafts = outdated.filter((name) => !GENERATION_FILE.test(name));
  const generations = outdated.filter((name) => GENERATION_FILE.test(name));
  for (const name of [...drafts, ...generations]) unlessMissing(() => unlinkSync(join(folder, name)));
}
