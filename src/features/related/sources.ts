// Related tables are read as any source is, but what is said about one must name it.
import type { Shard } from '../../source/files/types.js';
import type { Source } from '../../source/source.js';
import { fieldError, InputError } from '../../support/errors.js';
import type { Warning } from '../../support/warning.js';

export interface RelatedSource {
  name: string;
  /** Such as `related.orders`. */
  field: string;
  source: Source;
}

/** Blames the related table's field, where a fault would have blamed the source's. */
export async function aboutTable<Result>(
  field: string,
  work: () => Result | Promise<Result>,
): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const [issue = { field: 'source', message: error.message }] = error.issues;
    throw fieldError(error.code, issue.field.replace(/^source/, field), issue.message);
  }
}

export const warningsOfTable = (name: string, warnings: Warning[]): Warning[] =>
  warnings.map(({ column: _, ...warning }) => ({ ...warning, message: `In ${name}: ${warning.message}` }));

/** A file that is read in several shards counts once. */
export const bytesOfFiles = (shards: Shard[]): number =>
  [...new Map(shards.map(({ uri, bytes }) => [uri, bytes])).values()].reduce((sum, bytes) => sum + bytes, 0);
