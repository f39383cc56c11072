// Scores a whole source into one file, in this process.

import { existsSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { resolve } from 'node:path';
import { joinHere } from '../features/related/in-process.js';
import type { Outputs } from '../model/outputs.js';
import type { PredictOptions } from '../model/rows/public-types.js';
import type { ColumnCount } from '../model/watch/warnings.js';
import { withScratch, withSecretOf } from '../source/files/open.js';
import type { SourceAccess } from '../source/files/types.js';
import type { Spec } from '../spec/schema.js';
import { InputError } from '../support/errors.js';
import { checkOutput, writeOutput } from '../support/output-file.js';
import type { Warning } from '../support/warning.js';
import { type Addition, appendColumns } from '../table/sql/append.js';
import { tableFile } from '../table/sql/write.js';
import { inspectSource } from '../table/table.js';
import { planFor } from './inputs.js';
import { layOut, type ScoringSource, sourceFor } from './layout.js';
import type { PreparedModel } from './prepare.js';
import { type Asking, checkAsking } from './related/places.js';
import type { RelatedReport } from './related/report.js';
import { inspectRelated, joinForScoring, sourcesFor } from './related/table.js';
import { visitFrames } from './shard-frames.js';

export interface ScoredShards {
  rows: number;
  warnings: Warning[];
  counts: ColumnCount[];
}

/** Writes some shards' rows to one file. `table.source` is from `sourceFor`. */
export async function scoreShards(
  model: PreparedModel,
  table: Parameters<typeof appendColumns>[0],
  { columns, compute }: Outputs,
  out: string,
  access: SourceAccess,
): Promise<ScoredShards> {
  const threads = access.threads ?? availableParallelism();
  const tally = model.newTally();
  const computeShard: Addition['compute'] = (plan, signed, put) =>
    visitFrames(model, plan, signed, (frame, first) => {
      tally.count(frame, first, plan.rows);
      put(first, compute(frame, threads));
    });
  const { rows, warnings } = await appendColumns(table, { columns, compute: computeShard }, out, access);
  return { rows, warnings, counts: tally.counts };
}

/** The warnings of a whole scoring: those of its layout, and those of its shards added up. */
export function sumUp(
  model: PreparedModel,
  earlier: Warning[],
  parts: ScoredShards[],
): { rows: number; warnings: Warning[] } {
  const tally = model.newTally();
  for (const count of parts.flatMap(({ counts }) => counts)) tally.add(count);
  const rows = parts.reduce((sum, part) => sum + part.rows, 0);
  const noticed = new Map(
    parts.flatMap(({ warnings }) => warnings).map((each) => [`${each.code} ${each.column}`, each]),
  );
  return { rows, warnings: [...earlier, ...noticed.values(), ...tally.warnings(rows)] };
}

/** By name alone, as scoring opens no path that a model gives. */
function refuseTrainingFile({ file }: PreparedModel, out: string): void {
  if ((file.lineage.spec as Partial<Spec> | undefined)?.source?.path === resolve(out) && existsSync(out))
    throw new InputError('bad-output', `${out} is what the model was trained on. Write to another file.`);
}

export async function scoreFile(
  model: PreparedModel,
  given: ScoringSource,
  out: string,
  access: SourceAccess,
  options?: PredictOptions,
  asking: Asking = {},
): Promise<{ rows: number; warnings: Warning[]; related?: RelatedReport }> {
  const outputs = model.outputsFor(options);
  checkAsking([model], asking);
  const sources = sourcesFor(model, asking);
  await checkOutput(tableFile(out));
  refuseTrainingFile(model, out);
  const { table, ownFor, warnings } = await layOut(
    model,
    await inspectSource(sourceFor(model, given), access),
  );
  return withScratch(access, async (scratch) => {
    const signed = withSecretOf(given.path, access);
    const related = await inspectRelated(sources, signed);
    const output = tableFile(out, table, ...related.tables.values());
    await checkOutput(output);
    const joined = await joinHere(
      joinForScoring(model, table, related.tables, asking, 'predict'),
      related.access,
      scratch,
    );
    const plans = joined.plans.map((plan) => planFor(model, plan));
    const scored = await writeOutput(output, (draft) =>
      scoreShards(model, { ...table, plans, own: ownFor(out) }, outputs, draft, access),
    );
    return {
      ...sumUp(model, [...warnings, ...joined.warnings], [scored]),
      ...(joined.related && { related: joined.related }),
    };
  });
}
