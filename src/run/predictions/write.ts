// Writes a run's rows again, each beside the prediction of a fit that did not see it.
import type { SourceAccess } from '../../source/files/types.js';
import { asWritten, type OwnColumns } from '../../source/typing/as-written.js';
import { gatherColumns } from '../../source/typing/layout.js';
import { readJson } from '../../store/json.js';
import type { Store } from '../../store/store.js';
import { fieldError, InputError, unlessDamaged } from '../../support/errors.js';
import { counted } from '../../support/format.js';
import { checkOutput, writeOutput } from '../../support/output-file.js';
import type { Warning } from '../../support/warning.js';
import { appendColumns } from '../../table/sql/append.js';
import { tableFile } from '../../table/sql/write.js';
import { inspectSource } from '../../table/table.js';
import { JobResults } from '../engine/job-results.js';
import { Plans } from '../engine/plans.js';
import { workStore } from '../engine/staged-parts.js';
import type { RunResult } from '../records/result.js';
import { RunRecords } from '../records/run-records.js';
import type { SurveyPlan } from '../stages/bind-and-survey.js';
import { predictionsBlob, type RunPredictions } from './keep.js';
import { matchRows } from './match.js';

export interface WrittenPredictions {
  /** All that were written, and those of them that have a prediction. */
  rows: number;
  predicted: number;
  warnings: Warning[];
}

const AGAIN = 'Start the run again to get its predictions.';

export async function writePredictions(
  store: Store,
  { runId, experiment }: { runId: string; experiment?: string },
  out: string,
  given: SourceAccess = { own: store.account },
): Promise<WrittenPredictions> {
  await checkOutput(tableFile(out));
  const records = new RunRecords(store);
  const [result, spec] = [await records.result(runId), await records.spec(runId)];
  const index = experimentIndex(result, experiment);
  const stored = await readJson<RunPredictions>(store.blobs, predictionsBlob(runId, index));
  if (typeof stored === 'string' || stored.parts.length === 0) {
    const why =
      stored === 'damaged'
        ? `they are damaged. ${AGAIN}`
        : stored === 'missing'
          ? 'forecasts keep none, nor did runs of version 0.1.0.'
          : 'it had neither folds nor a holdout.';
    throw new InputError('not-found', `Run ${runId} has no predictions to hand out: ${why}`);
  }

  const access = { ...given, work: workStore(new JobResults(store.blobs)) };
  const version = spec.source.version ?? (result.tables?.length === 1 ? result.tables[0].version : undefined);
  const all = stored.source
    ? await sourceColumns({ ...stored.source, version }, out, access)
    : await joinedColumns(store, runId);
  const byIdentity = new Map(all.plans.map((plan) => [`${plan.shard.name}\n${plan.shard.identity}`, plan]));
  const plans = stored.shards.map(({ identity, name, version }) => {
    const plan = byIdentity.get(`${name}\n${identity}`);
    if (plan?.shard.version === version) return plan;
    throw new InputError(
      'conflict',
      `${name} has ${plan ? 'changed' : 'gone'} since run ${runId} read it. ${AGAIN}`,
    );
  });

  const { addition, found } = matchRows(stored, spec.seed, result.experiments[index].threshold);
  const table = { source: spec.source, plans, own: { columns: all.columns, plans } };
  const { rows, warnings } = await writeOutput(
    tableFile(out, { source: spec.source, shards: plans.map(({ shard }) => shard) }),
    async (draft) => {
      const written = await appendColumns(table, addition, draft, access);
      if (found().isComplete) return written;
      throw new InputError(
        'conflict',
        `The source no longer gives the rows that run ${runId} read. ${AGAIN}`,
      );
    },
  );
  const dropped = stored.parts.reduce((sum, part) => sum + part.dropped, 0);
  const isSample = dropped > 0 || result.experiments[index].passes;
  const message = `A run this large keeps the predictions of an even sample of its rows, here ${counted(found().rows, 'row')}. The others are left empty.`;
  return {
    rows,
    predicted: found().rows,
    warnings: [...warnings, ...(isSample ? [{ code: 'sampled-predictions', message }] : [])],
  };
}

function experimentIndex({ experiments }: RunResult, name: string | undefined): number {
  const names = experiments.map((each) => each.name);
  const index = name === undefined && names.length === 1 ? 0 : names.indexOf(name ?? '');
  if (index >= 0) return index;
  throw fieldError('bad-usage', 'experiment', `must be one of this run's: ${names.join(', ')}.`);
}

async function sourceColumns(
  source: NonNullable<RunPredictions['source']>,
  out: string,
  access: SourceAccess,
): Promise<OwnColumns> {
  if (source.path.startsWith('rows:'))
    throw new InputError(
      'not-found',
      'This run was given its rows in memory, so they cannot be read again. Train on a file.',
    );
  const { shards, profiles } = await inspectSource(source, access);
  const form = /parquet$/i.test(out) ? 'typed' : 'text';
  return asWritten(gatherColumns(shards, profiles, source), source, [], form);
}

/** With the columns that came from the related tables. */
async function joinedColumns({ blobs }: Store, runId: string): Promise<OwnColumns> {
  const survey = await new Plans(blobs).get<SurveyPlan>(runId, 'survey').catch(unlessDamaged);
  if (!survey)
    throw new InputError(
      'not-found',
      `The joined rows of run ${runId} went with "fanfold gc" or an upgrade. ${AGAIN}`,
    );
  const { columns, plans } = survey.layout;
  return { columns, plans: plans.map((plan) => ({ ...plan, columns })) };
}
