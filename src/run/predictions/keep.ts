// Stores an experiment's held-out predictions with its run, each under its row's key and without the row.
import type { KeptPart } from '../../judge/holdout/kept-predictions.js';
import type { Classes } from '../../model/model.js';
import type { Source } from '../../source/source.js';
import { createJson } from '../../store/json.js';
import { fromBase64, toBase64 } from '../../support/base64.js';
import { jobsOf } from '../engine/plans.js';
import type { RunContext } from '../stages/context.js';
import type { IngestPlan } from '../stages/ingest.js';
import type { InspectPlan } from '../stages/inspection.js';
import { loadDataset, trainingPlanOf } from '../stages/training-plan.js';

export interface RunPredictions {
  format: 1;
  classes?: Classes;
  /** How the rows were read. Absent when they were joined with related tables, and so lie in the store. */
  source?: Source;
  /** The shards that had rows to read, in order. */
  shards: { identity: string; name: string; version: string }[];
  /** `keys` are the rows' random keys, as Uint32 in base64. */
  parts: (Omit<KeptPart, 'rows'> & { keys: string })[];
}

export const predictionsBlob = (runId: string, experiment: number): string =>
  `runs/${runId}/predictions-${experiment}.json`;

export async function storePredictions(
  context: RunContext,
  experiment: number,
  kept: KeptPart[],
): Promise<void> {
  const { plans, run, store } = context;
  const ingested = await plans.get<IngestPlan>(run.runId, 'ingest');
  const { units } = await loadDataset(context);
  const shards = jobsOf(ingested).map(({ plan }) => plan.shard);
  const stored: RunPredictions = {
    format: 1,
    classes: (await trainingPlanOf(context)).experiments[experiment].goal.classes,
    source: ingested.lineage ? undefined : (await plans.get<InspectPlan>(run.runId, 'inspect')).source,
    shards: shards.map(({ identity, name, version }) => ({ identity, name, version })),
    parts: kept.map(({ rows, ...part }) => ({
      ...part,
      keys: toBase64(new Uint32Array(fromBase64(rows)).map((row) => units[row])),
    })),
  };
  await createJson(store.blobs, predictionsBlob(run.runId, experiment), stored);
}
