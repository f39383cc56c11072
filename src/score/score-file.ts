// Scores a whole source into one file, in this process.
import { stat } from 'node:fs/promises';
import { availableParallelism } from 'node:os';
import type { SourceAccess } from '../read/files/types.js';
import { isUrl } from '../read/source.js';
import { type Addition, appendColumns } from '../read/sql/append.js';
import { openTable } from '../read/table.js';
import { InputError } from '../support/errors.js';
import type { Warning } from '../support/warning.js';
import { layOut, type ScoringSource, sourceFor } from './layout.js';
import type { PreparedModel } from './prepare.js';
import type { Tally } from './tally.js';

export function additionOf(model: PreparedModel, tally: Tally, access: SourceAccess): Addition {
  const threads = access.threads ?? availableParallelism();
  return {
    projection: model.projection,
    columns: model.outputs.columns,
    compute: (batch) => model.score(batch, tally, threads),
  };
}

export async function scoreFile(
  model: PreparedModel,
  given: ScoringSource,
  out: string,
  access: SourceAccess,
): Promise<{ rows: number; warnings: Warning[] }> {
  if (isUrl(out)) throw new InputError('bad-output', 'The output must be a local file, not a URL.');
  const source = sourceFor(model, given);
  const { shards, profiles } = await openTable(source, access, model.inputs);
  await refuseOverwrite(
    out,
    shards.map(({ uri }) => uri).filter((uri) => !isUrl(uri)),
  );
  const { table, own, warnings } = await layOut(model, source, shards, profiles);
  const tally = model.newTally();
  const written = await appendColumns({ ...table, own }, additionOf(model, tally, access), out, access);
  return {
    rows: written.rows,
    warnings: [...warnings, ...written.warnings, ...tally.warnings(written.rows)],
  };
}

/** Compares the files themselves, since one file has many names: links, and other spellings of its path. */
export async function refuseOverwrite(out: string, inputs: string[]): Promise<void> {
  const identify = (path: string): Promise<string | undefined> =>
    stat(path, { bigint: true }).then(
      ({ dev, ino }) => `${dev}:${ino}`,
      () => undefined,
    );
  const target = await identify(out);
  if (target === undefined) return;
  for (const input of new Set(inputs)) {
    if ((await identify(input)) !== target) continue;
    throw new InputError(
      'bad-output',
      `${out} is part of the input, which is never overwritten. Write to a file outside it.`,
    );
  }
}
