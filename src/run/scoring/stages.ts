// The work of each stage of a scoring. Every step writes immutable blobs, so it may be repeated.
// What they store goes when the scoring ends.

import { labelledSource, sourceFor } from '../../score/layout.js';
import { fingerprint } from '../../support/hash.js';
import { mapSettled } from '../../support/parallel.js';
import type { Job } from '../engine/job-results.js';
import type { TaskOutput } from '../engine/steps.js';
import { defaultMemoryBytes } from '../estimate/memory.js';
import type { InspectPlan } from '../stages/inspection.js';
import { inspectShard, planInspection, readInspection } from '../stages/inspection.js';
import type { JoinContext, JoinPlan } from '../stages/joining.js';
import { planJoin, readJoin, runJoinJob } from '../stages/joining.js';
import type { ScoringContext, Work } from './context.js';
import { SCORED_ROWS } from './scored-rows.js';
import { folderOf } from './scoring-records.js';

const PARALLEL_WRITES = 16;

export type Stage = (context: ScoringContext, index: number, stage?: string) => Promise<TaskOutput>;

const jobOf = ({ scoring }: ScoringContext, name: string): Job => ({
  output: `${folderOf(scoring.runId, 'work')}/${name}.json`,
});

/** The first value to be stored under a name is the one that stands. */
const keep = (context: ScoringContext, name: string, make: () => unknown): Promise<boolean> =>
  context.jobResults.ensure(jobOf(context, name), async () => ({ value: await make() }));

const kept = <T>(context: ScoringContext, name: string): Promise<T> =>
  context.jobResults.read(jobOf(context, name));

/** An evaluation's is loaded on first use, as it brings in the metrics. */
const workOf = async ({ scoring }: ScoringContext): Promise<Work> =>
  scoring.evaluation ? (await import('./evaluation.js')).EVALUATION : SCORED_ROWS;

async function laidOut(context: ScoringContext): ReturnType<Work['layOut']> {
  const inspected = await readInspection(await kept(context, 'listing'), context.jobResults);
  return (await workOf(context)).layOut(context, inspected);
}

const joinContext = (context: ScoringContext): JoinContext => ({
  ...context,
  memoryBytes: defaultMemoryBytes(),
  jobFor: (kind, inputs) => jobOf(context, `${kind}-${fingerprint(inputs)}`),
  planOf: (stage) => kept(context, stage),
});

export const list: Stage = async (context) => {
  const { scoring, model, access } = context;
  const source = (scoring.evaluation ? labelledSource : sourceFor)(model, scoring.source);
  await keep(context, 'listing', () => planInspection(source, access));
  const next = { stage: 'inspect', count: (await kept<InspectPlan>(context, 'listing')).tasks.length };
  const mayJoin = model.file.input.related !== undefined || Boolean(scoring.evaluation?.versus.length);
  return { next, ...(mayJoin && { joins: true }) };
};

export const inspect: Stage = async (context, index) => {
  const listing = await kept<InspectPlan>(context, 'listing');
  for (const job of listing.tasks[index].jobs)
    await context.jobResults.ensure(job, () => inspectShard(listing, job, context.access));
  return {};
};

export const relate: Stage = async (context, _, after) => {
  const { sources, begin } = await laidOut(context);
  const next = await planJoin(joinContext(context), sources, begin, after);
  if (!next) return {};
  await keep(context, next.stage, () => next.plan);
  return { next: { stage: next.stage, count: (await kept<JoinPlan>(context, next.stage)).tasks.length } };
};

export const join: Stage = async (context, index, stage = '') => {
  const plan = await kept<JoinPlan>(context, stage);
  for (const job of plan.tasks[index].jobs)
    await context.jobResults.ensure(job, () => runJoinJob(joinContext(context), plan, job));
  return {};
};

export const bind: Stage = async (context) => {
  const { sources, begin } = await laidOut(context);
  const { plan, tasks } = await readJoin(joinContext(context), sources, begin);
  await mapSettled([...tasks.keys()], PARALLEL_WRITES, (at) => keep(context, `task-${at}`, () => tasks[at]));
  await keep(context, 'binding', () => plan);
  await context.records.setShards(context.scoring.runId, tasks.length);
  return { next: { stage: 'score', count: tasks.length } };
};

export const scoreShard: Stage = async (context, index) => {
  const { doShard } = await workOf(context);
  await keep(context, `summary-${index}`, async () =>
    doShard(context, await kept(context, `task-${index}`), index, () => kept(context, 'binding')),
  );
  return {};
};

export const finish: Stage = async (context) => {
  const { jobResults, records, scoring } = context;
  const jobs = Array.from({ length: scoring.shards ?? 0 }, (_, index) => jobOf(context, `summary-${index}`));
  const [outline, shards] = [await kept(context, 'binding'), await jobResults.readAll(jobs)];
  await records.succeed(scoring.runId, await (await workOf(context)).finish(context, outline, shards));
  return {};
};
