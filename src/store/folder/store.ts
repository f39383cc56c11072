import { randomUUID } from 'node:crypto';
import { readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../../support/errors.js';
import { checkMarker, MARKER_NAME, MARKER_TEXT } from '../format.js';
import type { Store } from '../store.js';
import { folderBlobs } from './blobs.js';
import { explainWriteError, flushSync, linkIfFree, makeFolders, namesIn, unlessMissing } from './files.js';
import { folderTable } from './table.js';

const ABANDONED_AFTER_MS = 60 * 60 * 1000;

/** Nothing is created until the first write, so looking at a store leaves no folder behind. */
export function openFolderStore(root: string): Store {
  if (unlessMissing(() => statSync(root))?.isDirectory() === false) {
    throw new InputError('bad-store', `The store ${root} is a file. Give a folder.`);
  }
  const markerPath = join(root, MARKER_NAME);
  const marker = unlessMissing(() => readFileSync(markerPath, 'utf8'));
  if (marker !== undefined) checkMarker(marker, markerPath);

  const scratch = join(root, '.scratch');
  let prepared = false;
  function prepare(): void {
    if (prepared) return;
    try {
      const changed = makeFolders(scratch);
      if (marker === undefined) writeMarker(markerPath, join(scratch, randomUUID()));
      changed.forEach(flushSync);
      sweep(scratch);
    } catch (error) {
      throw explainWriteError(error, root);
    }
    prepared = true;
  }
  function scratchPath(): string {
    prepare();
    return join(scratch, randomUUID());
  }

  return {
    location: root,
    blobs: folderBlobs(join(root, 'blobs'), scratchPath),
    // The many task rows only show progress.
    table: (name) => folderTable(join(root, 'tables', name), { prepare, scratchPath }, name === 'tasks'),
  };
}

function writeMarker(path: string, draft: string): void {
  writeFileSync(draft, MARKER_TEXT);
  flushSync(draft);
  linkIfFree(draft, path);
  rmSync(draft);
}

/** Removes what killed processes left half-written. */
function sweep(scratch: string): void {
  for (const name of namesIn(scratch)) {
    const path = join(scratch, name);
    const modifiedAt = unlessMissing(() => statSync(path))?.mtimeMs ?? Date.now();
    if (Date.now() - modifiedAt > ABANDONED_AFTER_MS) rmSync(path, { recursive: true, force: true });
  }
}
