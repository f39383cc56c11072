import type { SourceAccess } from '../source/files/types.js';
import { readSpecFile, withAbsoluteSource } from '../spec/file.js';
import { type Fields, isFields } from '../spec/issues.js';
import { checkExpressions } from '../spec/parse.js';
import { parseRequest } from '../spec/request.js';
import type { RunSpec, Spec } from '../spec/schema.js';
import { type StoreHandle, storeBehind } from '../store/handle.js';
import { badSpec, InputError } from '../support/errors.js';
import type { RunProgress } from './records/record.js';
import type { RunResult } from './records/result.js';

/** A built-in recipe with some fields replaced. Another source path clears the recipe's window and sample. */
export interface RecipeRequest extends Partial<Omit<RunSpec, 'source'>> {
  recipe: string;
  source?: string | Partial<RunSpec['source']>;
}

/** A spec whose rows come from the program, such as from a database's cursor. They are read once, and not stored. */
export interface RowsRequest extends Omit<RunSpec, 'source'> {
  source: { rows: Iterable<object> | AsyncIterable<object> } & Omit<RunSpec['source'], 'path' | 'format'>;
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
  spec: RunSpec | RowsRequest | RecipeRequest | string,
  options: RunOptions = {},
): Promise<RunResult> {
  const { threads, signal, onProgress } = options;
  if (threads !== undefined && !(Number.isInteger(threads) && threads >= 1)) {
    throw new InputError('bad-usage', 'threads must be a whole number, 1 or more.');
  }
  const request: unknown = typeof spec === 'string' ? await readSpecFile(spec) : spec;
  const start = async (parsed: Spec, access?: SourceAccess): Promise<RunResult> => {
    const [{ runLocally }, store] = await Promise.all([import('./local.js'), storeBehind(options.store)]);
    return runLocally(parsed, { store, threads, signal, onProgress, access });
  };
  if (!isFields(request)) return start(parseRequest(request));
  if (typeof spec !== 'string' && isFields(request.source) && 'rows' in request.source)
    return withSpooledRows(request, request.source, signal, start);
  return start(parseRequest(withAbsoluteSource(request, '.')));
}

/** The rows wait in a temporary file. The spec names them by their hash, under which their work is found again. */
async function withSpooledRows(
  request: Fields,
  { rows, ...source }: Fields,
  signal: AbortSignal | undefined,
  start: (spec: Spec, access: SourceAccess) => Promise<RunResult>,
): Promise<RunResult> {
  if (source.path !== undefined) throw badSpec('source', 'has both rows and a path. Give one.');
  const specFor = (hash: string): Spec =>
    parseRequest({ ...request, source: { ...source, path: `rows:${hash}/rows`, format: 'jsonl' } });
  // A cursor can be read only once, so the spec's faults are found first.
  await checkExpressions(specFor('unread'));
  const [{ withScratch }, { spoolRows }] = await Promise.all([
    import('../source/files/open.js'),
    import('../source/formats/json/spool.js'),
  ]);
  return withScratch({}, async (scratch) => {
    const file = await scratch.newPath('jsonl');
    const spec = specFor(await spoolRows(rows, file, signal));
    return start(spec, { spooled: { [spec.source.path]: file } });
  });
}
