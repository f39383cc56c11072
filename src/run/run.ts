import { readSpecFile, withAbsoluteSource } from '../spec/file.js';
import { isFields, parseRequest } from '../spec/request.js';
import type { RunSpec } from '../spec/schema.js';
import { type StoreHandle, storeBehind } from '../store/handle.js';
import { InputError } from '../support/errors.js';
import type { RunProgress } from './records/record.js';
import type { RunResult } from './records/result.js';

/** A built-in recipe with some fields replaced. Another source path clears the recipe's window and sample. */
export interface RecipeRequest extends Partial<Omit<RunSpec, 'source'>> {
  recipe: string;
  source?: string | Partial<RunSpec['source']>;
}

export interface RunOptions {
  /** An open store, or a location as `openStore` takes. Default: the folder `.fanfold`. */
  store?: string | StoreHandle;
  /** Default: every core. It never changes a score. */
  threads?: number;
  /** Aborting cancels the run, which then publishes nothing. */
  signal?: AbortSignal;
  onProgress?: (progress: RunProgress) => void;
}

/**
 * Trains, cross-validates and publishes in this process. `spec` is a spec, a recipe, or the path of a spec file.
 * Throws an `InputError` when the spec or the data is at fault, and a `FanfoldError` when the run fails otherwise.
 */
export async function run(
  spec: RunSpec | RecipeRequest | string,
  options: RunOptions = {},
): Promise<RunResult> {
  const { threads, signal, onProgress } = options;
  if (threads !== undefined && !(Number.isInteger(threads) && threads >= 1)) {
    throw new InputError('bad-usage', 'threads must be a whole number, 1 or more.');
  }
  const request: unknown = typeof spec === 'string' ? await readSpecFile(spec) : spec;
  const parsed = parseRequest(isFields(request) ? withAbsoluteSource(request, '.') : request);
  const [{ runLocally }, store] = await Promise.all([import('./local.js'), storeBehind(options.store)]);
  return runLocally(parsed, { store, threads, signal, onProgress });
}
