// A row is a folder of numbered generations, and the highest one is its value. A writer links a finished
// draft to the next number, which only one writer can do. There is no lock, so a killed process leaves none.
import { randomUUID } from 'node:crypto';
import { readFileSync, unlinkSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { damaged, parseRow, STORE_FORMAT, UnreadableRow } from '../format.js';
import { encodeKey, fromFileName } from '../names.js';
import { sealJson } from '../seal.js';
import type { ListOptions, Row } from '../store.js';
import { handOver } from '../unreadable-row.js';
import { explainWriteError, hasCode, linkIfFree, makeFolders, namesIn, unlessMissing } from './files.js';

export type Flush = (path: string) => void;

// An etag is `GENERATION.LIFE`, and names the generation's file. LIFE is drawn at insert, so a late writer
// cannot touch a row that was deleted and begun again. The first file has a fixed name, and stays to hold the key.
export const FIRST_FILE = '1.json';
export const ETAG = /^(\d+)\.([0-9a-f-]+)$/;

const generationOf = (fileName: string) => Number.parseInt(fileName, 10);
const isGeneration = (fileName: string) => /^\d.*\.json$/.test(fileName);
export const isDraft = (path: string): boolean => path.endsWith('.draft');

export const rowText = (row: Row<object>): string =>
  sealJson(JSON.stringify({ format: STORE_FORMAT, ...row }));

function latestAmong(names: string[]): string | undefined {
  return names.filter(isGeneration).sort((a, b) => generationOf(b) - generationOf(a))[0];
}

export function readRow<T extends object>(folder: string, options: ListOptions = {}): Row<T> | undefined {
  for (;;) {
    const latest = latestAmong(namesIn(folder));
    if (!latest) return undefined;
    const path = join(folder, latest);
    const text = unlessMissing(() => readFileSync(path, 'utf8'));
    if (text === undefined) continue; // A newer generation has just replaced it.
    try {
      // The whole folder is named, because deleting the one file would bring an older value back.
      const { key, value, etag } = parseRow<Row<T>>(
        text,
        fromFileName(basename(folder)),
        `The row ${folder}`,
      );
      if (latest === FIRST_FILE ? generationOf(etag) === 1 : latest === `${etag}.json`)
        return { key, value, etag };
      throw new UnreadableRow(encodeKey(key), damaged(`The row ${folder}`));
    } catch (error) {
      return handOver(error, options);
    }
  }
}

/**
 * Undefined when the folder or the draft went meanwhile.
 * Pruning frees old names, which a slow writer could win a second time. So a writer checks the row only once
 * its draft exists, and pruning removes drafts before generations: the slow writer has nothing left to link.
 */
export function commit(
  folder: string,
  name: string,
  text: string,
  flushPath: Flush,
  isCurrent: () => boolean,
): boolean | undefined {
  const draft = join(folder, `${generationOf(name)}.${randomUUID()}.draft`);
  try {
    return unlessMissing(() => {
      writeFileSync(draft, text);
      flushPath(draft);
      const isWon = isCurrent() && linkIfFree(draft, join(folder, name));
      if (isWon) flushPath(folder);
      return isWon;
    });
  } catch (error) {
    throw explainWriteError(error, folder);
  } finally {
    unlessMissing(() => unlinkSync(draft));
  }
}

export function prune(folder: string): void {
  const names = namesIn(folder);
  const latest = generationOf(latestAmong(names) ?? FIRST_FILE);
  const outdated = names.filter((name) => name !== FIRST_FILE && generationOf(name) < latest);
  const draftsFirst = outdated.sort((a, b) => Number(isGeneration(a)) - Number(isGeneration(b)));
  for (const name of draftsFirst) unlessMissing(() => unlinkSync(join(folder, name)));
}

export function makeRowFolder(folder: string): string[] {
  try {
    return makeFolders(folder);
  } catch (error) {
    // ENOENT: another process deleted the row at that moment, and the caller tries again.
    if (!hasCode(error, 'ENOENT')) throw explainWriteError(error, folder);
    return [];
  }
}
