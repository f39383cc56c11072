// An evaluation fans out as a scoring does, on the same pipeline.

import { deserialize, serialize } from 'node:v8';
import { entrantOf } from '../../evaluate/evaluate.js';
import type { EvaluationPlan, Field } from '../../evaluate/plan.js';
import { planEvaluation, relatedOf, type ShardTask } from '../../evaluate/plan.js';
import type { Concluded } from '../../evaluate/record.js';
import { withRecord } from '../../evaluate/record.js';
import { finishEvaluation, tallyShard } from '../../evaluate/shards.js';
import type { Evaluation } from '../../judge/metrics/evaluation.js';
import { Registry } from '../../publish/registry.js';
import type { FoundModel } from '../../publish/resolve.js';
import type { SourceAccess } from '../../source/files/types.js';
import { fromBase64, toBase64 } from '../../support/base64.js';
import { mapSettled } from '../../support/parallel.js';
import type { ScoringContext, Work } from './context.js';

type Recorded = Pick<ScoringContext, 'store' | 'scoring'>;

const modelsOf = ({ store, scoring: { model, evaluation } }: Recorded): Promise<FoundModel[]> =>
  mapSettled([model, ...(evaluation?.versus ?? [])], 1, async ({ name, version: number }) => {
    const registry = new Registry(store);
    const version = await registry.get(name, number);
    return { model: await registry.readAny(version), version };
  });

async function fieldOf(context: Recorded): Promise<Field> {
  const { evaluation, asking } = context.scoring;
  const models = (await modelsOf(context)).map((found) => entrantOf(found, context.store));
  return { models: await Promise.all(models), versusColumn: evaluation?.versusColumn, asking };
}

const recorded = ({ store, scoring }: Recorded, concluded: Concluded): Promise<Evaluation> =>
  withRecord(store, concluded, { source: scoring.source.path, evaluatedAt: scoring.createdAt });

/** A shard's tally holds typed arrays, so it is stored serialised. */
export const EVALUATION: Work<EvaluationPlan, ShardTask, string> = {
  async layOut(context, inspected) {
    const field = await fieldOf(context);
    return { sources: relatedOf(field), begin: (related) => planEvaluation(field, inspected, related) };
  },
  doShard: async (context, task, _, plan) =>
    toBase64(serialize(await tallyShard(await fieldOf(context), await plan(), task, context.access))),
  async finish(context, plan, shards) {
    const tallies = shards.map((shard) => deserialize(new Uint8Array(fromBase64(shard))));
    return recorded(context, finishEvaluation(await fieldOf(context), plan, tallies));
  },
};

/** A forecast needs whole series and not shards, so its evaluation plans no tasks, and is done by the last stage. */
export async function evaluateWhole(context: Recorded, access: SourceAccess): Promise<Evaluation> {
  const { evaluateForecasts } = await import('../../evaluate/forecasts.js');
  const { source, evaluation } = context.scoring;
  return recorded(
    context,
    await evaluateForecasts(await modelsOf(context), source, evaluation?.versusColumn, access),
  );
}
