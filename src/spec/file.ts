import { readFile, stat } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { formatByExtension } from '../source/formats/detect.js';
import { isUrl } from '../source/source.js';
import { InputError } from '../support/errors.js';
import { isFields } from './issues.js';
import { LIMITS } from './limits.js';
import { withPaths } from './related.js';
import { parseSpecText } from './text.js';

/** What a spec file holds, not yet checked, with its tables' paths taken from the file's own folder. */
export async function readSpecFile(path: string): Promise<unknown> {
  const entry = await stat(path).catch(() => undefined);
  if ((formatByExtension(path) ?? 'json') !== 'json' || /\.gz$/i.test(path) || entry?.isDirectory()) {
    throw new InputError(
      'bad-spec',
      `${path} is data, not a spec. Write a spec for it with: fanfold init ${path} --target COLUMN`,
    );
  }
  if (!entry)
    throw new InputError(
      'bad-spec',
      `There is no spec at ${path}. Check the path; for a built-in recipe, use --recipe NAME.`,
    );
  if (entry.size > LIMITS.specBytes)
    throw new InputError('bad-spec', `${path} is too large to be a spec, which is at most 1 MB.`);
  const request = await parseSpecText(await readFile(path), path);
  return isFields(request) ? withAbsoluteSource(request, dirname(path)) : request;
}

export const withAbsoluteSource = <S extends object>(request: S, folder: string): S =>
  withPaths(request, (path) => (path === '' || isUrl(path) ? path : resolve(folder, path)));
