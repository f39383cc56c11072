// What a run would choose for a spec. The run's own stages are driven up to training, so the two cannot disagree.

import type { Settled as SettledForecast } from '../forecast/settle-setup.js';
import type { Task } from '../model/model.js';
import type { Split } from '../model/split.js';
import { Scratch } from '../source/files/open.js';
import type { SourceAccess } from '../source/files/types.js';
import { isForecast } from '../spec/forecast.js';
import { ROLES } from '../spec/infer.js';
import type { Spec } from '../spec/schema.js';
import { openStore } from '../store/open.js';
import { fromFailure } from '../support/errors.js';
import type { Warning } from '../support/warning.js';
import { type ActivityName, createActivities } from './activities.js';
import { drive } from './engine/drive.js';
import { Plans } from './engine/plans.js';
import type { Pipeline } from './engine/steps.js';
import { MEMORY_SHARE } from './estimate/memory.js';
import type { ForecastPlan } from './forecast/plans.js';
import { RunRecords } from './records/run-records.js';
import { runPipeline } from './run-pipeline.js';
import { type TrainingPlan, trainingPlanOf } from './stages/training-plan.js';
import { Compute } from './threads/compute.js';

export interface Settled {
  /** Absent for a forecast, which is tested on the end of each series. */
  split?: Split;
  experiments: {
    name: string;
    target: string;
    task: Task;
    classes?: string[];
    metric: string;
    /** A forecast's columns give its time, tell its series apart, are known ahead, or are a trait of a series. */
    features: { column: string; role: (typeof ROLES)[number] | 'series' | 'known' | 'trait' }[];
    leftOut: { column: string; why: string }[];
    inferred: string[];
  }[];
  warnings: Warning[];
}

function ofTraining({ split, experiments, warnings }: TrainingPlan): Settled {
  const choices = experiments.map(
    ({ name, task, goal: { target, classes, metric, features }, leftOut, inferred }) => ({
      name,
      target,
      task,
      classes: classes?.labels,
      metric,
      inferred,
      features: ROLES.flatMap((role) => (features[role] ?? []).map((column) => ({ column, role }))),
      leftOut: leftOut.map(({ column, why }) => ({ column, why })),
    }),
  );
  return { split, experiments: choices, warnings };
}

function ofForecasts(spec: Spec, { experiments }: ForecastPlan<SettledForecast>): Settled {
  const choices = experiments.map(
    ({ gathering: { target, clock, series }, setup, metric, inferred }, at) => ({
      name: spec.experiments[at].name,
      target,
      task: 'regression' as const,
      metric,
      inferred,
      leftOut: [],
      features: [
        ...clock.columns.map((column) => ({ column, role: 'time' as const })),
        ...series.map((column) => ({ column, role: 'series' as const })),
        ...setup.known.map(({ column }) => ({ column, role: 'known' as const })),
        ...setup.traits
          .filter(({ column }) => !series.includes(column))
          .map(({ column }) => ({ column, role: 'trait' as const })),
      ],
    }),
  );
  return { experiments: choices, warnings: experiments.flatMap(({ warnings }) => warnings) };
}

function* untilSettled(runId: string): Pipeline<ActivityName> {
  const pipeline = runPipeline(runId);
  let step = pipeline.next();
  while (!step.done) {
    const outcome = yield step.value;
    if (outcome.ok && (step.value.activity === 'assemble' || outcome.value.next?.stage === 'draw'))
      return { runId };
    step = pipeline.next(outcome);
  }
  return step.value;
}

/** Works in a temporary store, so it leaves no run behind. It stops when `access.signal` aborts. */
export async function settleRun(spec: Spec, access: SourceAccess, machineBytes: number): Promise<Settled> {
  access.signal?.throwIfAborted();
  const [scratch, compute] = [new Scratch(access), new Compute(1)];
  try {
    const store = await openStore(await scratch.newPath('store'));
    const records = new RunRecords(store);
    const run = await records.create(spec, { trigger: 'http', owned: true });
    access.signal?.addEventListener('abort', () => void records.cancel(run.runId).catch(() => {}));
    const activities = createActivities({ store, access, compute, memoryBytes: MEMORY_SHARE * machineBytes });
    const { failure } = await drive(untilSettled(run.runId), activities, { concurrency: 1 });
    if (failure) throw fromFailure(failure);
    const plans = new Plans(store.blobs);
    if (isForecast(spec)) return ofForecasts(spec, await plans.get(run.runId, 'draw'));
    return ofTraining(await trainingPlanOf({ plans, run }));
  } finally {
    await compute.close();
    await scratch.clear();
  }
}
