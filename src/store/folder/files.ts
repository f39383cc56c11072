import { closeSync, fsyncSync, linkSync, mkdirSync, openSync, readdirSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { dirname } from 'node:path';
import { FanfoldError } from '../../support/errors.js';

export function hasCode(error: unknown, ...codes: string[]): boolean {
  return codes.includes((error as NodeJS.ErrnoException).code ?? '');
}

/** For a `catch`: a missing file gives undefined, and any other error goes on. */
export function ignoreMissing(error: unknown): undefined {
  if (!hasCode(error, 'ENOENT', 'ENOTDIR')) throw error;
}

export function unlessMissing<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch (error) {
    return ignoreMissing(error);
  }
}

export const namesIn = (folder: string): string[] => unlessMissing(() => readdirSync(folder)) ?? [];

/** Gives a finished file a second name, unless that is taken. Unlike a rename, a link never overwrites. */
export function linkIfFree(draft: string, path: string): boolean {
  try {
    linkSync(draft, path);
    return true;
  } catch (error) {
    if (hasCode(error, 'EEXIST')) return false;
    if (!hasCode(error, 'ENOTSUP', 'ENOSYS', 'EISDIR')) throw explainWriteError(error, path);
    throw new FanfoldError(
      'store-unwritable',
      `The disk that holds ${path} has no hard links, which the store needs. Choose another with --store.`,
    );
  }
}

/** Windows cannot flush a folder, nor can some network disks. What has gone meanwhile needs no flush. */
function ignoreUnflushable(error: unknown): void {
  if (!hasCode(error, 'EISDIR', 'EPERM', 'EINVAL', 'ENOTSUP')) ignoreMissing(error);
}

/** Windows flushes only what is open for writing, and other systems open no folder that way. */
const FLUSH_MODE = process.platform === 'win32' ? 'r+' : 'r';

/** Waits until a file's content, or a folder's list of names, is on the disk. */
export function flushSync(path: string): void {
  let file: number | undefined;
  try {
    file = openSync(path, FLUSH_MODE);
    fsyncSync(file);
  } catch (error) {
    ignoreUnflushable(error);
  } finally {
    if (file !== undefined) closeSync(file);
  }
}

export async function flush(path: string): Promise<void> {
  const file = await open(path, FLUSH_MODE).catch(ignoreUnflushable);
  await file
    ?.sync()
    .catch(ignoreUnflushable)
    .finally(() => file.close());
}

/** Makes a folder and those above it. Returns the folders that gained a name. */
export function makeFolders(folder: string): string[] {
  const changed: string[] = [];
  const first = mkdirSync(folder, { recursive: true });
  for (let made = folder; first && made.length >= first.length; made = dirname(made))
    changed.push(dirname(made));
  return changed;
}

/** Names the remedy for the faults that trying again cannot mend. */
export function explainWriteError(error: unknown, path: string): unknown {
  if (hasCode(error, 'ENOSPC', 'EDQUOT')) {
    const remedy = 'Free some space, for example with `fanfold gc`, and run the command again.';
    return new FanfoldError('store-full', `The disk that holds ${path} is full. ${remedy}`);
  }
  // Windows reports a file that is briefly in use as EPERM.
  if (hasCode(error, 'EACCES', 'EROFS') || (hasCode(error, 'EPERM') && process.platform !== 'win32')) {
    const remedy = 'Choose a writable folder, on a disk that has hard links, with --store.';
    return new FanfoldError('store-unwritable', `Cannot write to ${path}. ${remedy}`);
  }
  return error;
}
