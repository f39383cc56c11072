// A row is a folder of numbered generations, and the highest one is its value. A writer links a finished
// draft to the next number, which only one writer can do. There is no lock, so a killed process leaves none.
// The calls block: rows are small, and Node's thread pool would cost more than they do.
import { randomUUID } from 'node:crypto';
import { mkdirSync, readFileSync, renameSync, rmSync, unlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseStored, STORE_FORMAT } from '../format.js';
import { encodeKey, encodePrefix, fromFileName, toFileName } from '../names.js';
import type { Row, Table } from '../store.js';
import { explainWriteError, hasCode, linkIfFree, namesIn, unlessMissing } from './files.js';

interface Workspace {
  /** Readies the store for a write. */
  prepare(): void;
  scratchPath(): string;
}

// An etag is `GENERATION.LIFE`, and names the generation's file. LIFE is drawn at insert, so a late writer
// cannot touch a row that was deleted and begun again. The first file has a fixed name, and stays to hold the key.
const FIRST_FILE = '1.json';
const MOST_ATTEMPTS = 100;
const ETAG = /^(\d+)\.([0-9a-f-]+)$/;

const generationOf = (fileName: string) => Number.parseInt(fileName, 10);
const isGeneration = (fileName: string) => /^\d.*\.json$/.test(fileName);

export function folderTable<T extends object>(root: string, workspace: Workspace): Table<T> {
  const partitionFolder = (partition: string) => join(root, toFileName(encodeKey(partition)));
  const rowFolder = (partition: string, key: string) =>
    join(partitionFolder(partition), toFileName(encodeKey(key)));

  function begin(folder: string, key: string, value: T): boolean {
    workspace.prepare();
    const text = JSON.stringify({ format: STORE_FORMAT, key, etag: `1.${randomUUID()}`, value });
    for (let attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
      makeFolder(folder);
      const won = commit(folder, FIRST_FILE, text, () => true);
      if (won !== undefined) return won;
    }
    throw new Error(`${folder} keeps disappearing.`);
  }

  function advance(folder: string, key: string, value: T, etag: string): boolean {
    const [, generation, life] = ETAG.exec(etag) ?? [];
    if (!life) return false;
    const next = `${Number(generation) + 1}.${life}`;
    const text = JSON.stringify({ format: STORE_FORMAT, key, etag: next, value });
    if (!commit(folder, `${next}.json`, text, () => readRow(folder)?.etag === etag)) return false;
    prune(folder);
    return true;
  }

  function overwrite(folder: string, key: string, value: T): void {
    while (!begin(folder, key, value)) {
      const current = readRow(folder);
      if (current && advance(folder, key, value, current.etag)) return;
    }
  }

  return {
    insert: async (partition, key, value) => begin(rowFolder(partition, key), key, value),

    async putAll(partition, rows) {
      for (const { key, value } of rows) overwrite(rowFolder(partition, key), key, value);
    },

    replace: async (partition, key, value, etag) => advance(rowFolder(partition, key), key, value, etag),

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
      rmSync(discarded, { recursive: true, force: true, maxRetries: 3 });
    },
  };
}

function latestAmong(names: string[]): string | undefined {
  return names.filter(isGeneration).sort((a, b) => generationOf(b) - generationOf(a))[0];
}

function readRow<T>(folder: string): Row<T> | undefined {
  for (;;) {
    const latest = latestAmong(namesIn(folder));
    if (!latest) return undefined;
    const path = join(folder, latest);
    const text = unlessMissing(() => readFileSync(path, 'utf8'));
    if (text === undefined) continue; // A newer generation has just replaced it.
    const { key, value, etag } = parseStored<Row<T>>(text, path);
    return { key, value, etag };
  }
}

/**
 * Undefined when the folder or the draft went meanwhile.
 * Pruning frees old names, which a slow writer could win a second time. So a writer checks the row only once
 * its draft exists, and pruning removes drafts before generations: the slow writer has nothing left to link.
 */
function commit(folder: string, name: string, text: string, isCurrent: () => boolean): boolean | undefined {
  const draft = join(folder, `${generationOf(name)}.${randomUUID()}.draft`);
  try {
    return unlessMissing(() => {
      writeFileSync(draft, text);
      return isCurrent() && linkIfFree(draft, join(folder, name));
    });
  } catch (error) {
    throw explainWriteError(error, folder);
  } finally {
    unlessMissing(() => unlinkSync(draft));
  }
}

function prune(folder: string): void {
  const names = namesIn(folder);
  const latest = generationOf(latestAmong(names) ?? FIRST_FILE);
  const outdated = names.filter((name) => name !== FIRST_FILE && generationOf(name) < latest);
  const draftsFirst = outdated.sort((a, b) => Number(isGeneration(a)) - Number(isGeneration(b)));
  for (const name of draftsFirst) unlessMissing(() => unlinkSync(join(folder, name)));
}

function makeFolder(folder: string): void {
  try {
    mkdirSync(folder, { recursive: true });
  } catch (error) {
    // ENOENT: another process deleted the row at that moment, and the caller tries again.
    if (!hasCode(error, 'ENOENT')) throw explainWriteError(error, folder);
  }
}
