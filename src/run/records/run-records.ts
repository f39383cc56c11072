// The record of every run: its spec, its state, and at last its result.

import type { Spec } from '../../spec/schema.js';
import { createJson, readJson } from '../../store/json.js';
import type { Store, Table } from '../../store/store.js';
import { type Failure, FanfoldError, InputError } from '../../support/errors.js';
import type { RunDetails } from './details.js';
import { hasDied, thisProcess } from './owner.js';
import type { RunProgress, RunRecord } from './record.js';
import type { CandidateResult, RunResult } from './result.js';
import { newestFirstKey, newRunId, RUN_ID } from './run-id.js';
import { TaskLog } from './task-log.js';

/** Once a run has reached this stage it can no longer be cancelled, so a cancelled run has published nothing. */
export const PUBLISH_STAGE = 'publish';

const RUNS = 'runs';
const FORMAT = 1;

export interface NewRun {
  trigger: RunRecord['trigger'];
  /** Creating a run twice under one id gives the first record both times. */
  runId?: string;
  /** True when this process drives the run, so that others can tell if it dies. */
  owned?: boolean;
  now?: Date;
}

type CandidateRow = CandidateResult & { format: 1; runId: string; experiment: string };

export class RunRecords {
  readonly tasks: TaskLog;
  private readonly store: Store;
  private readonly runs: Table<RunRecord>;
  private readonly results: Table<RunResult & { format: 1 }>;
  private readonly candidates: Table<CandidateRow>;

  constructor(store: Store) {
    this.store = store;
    this.tasks = new TaskLog(store);
    this.runs = store.table('runs');
    this.results = store.table('results');
    this.candidates = store.table('candidates');
  }

  /** The spec's source must hold no SAS token. */
  async create(
    spec: Spec,
    { trigger, owned, now = new Date(), runId = newRunId(now) }: NewRun,
  ): Promise<RunRecord> {
    const record: RunRecord = {
      format: FORMAT,
      runId,
      name: spec.name ?? spec.experiments.map(({ name }) => name).join(', '),
      status: 'running',
      trigger,
      createdAt: now.toISOString(),
      stage: 'start',
      stageTasks: 0,
      ...(owned && { owner: thisProcess() }),
    };
    await createJson(this.store.blobs, `runs/${runId}/spec.json`, { format: FORMAT, spec });
    return (await this.runs.insert(RUNS, newestFirstKey(runId), record)) ? record : this.get(runId);
  }

  async find(runId: string): Promise<RunRecord | undefined> {
    const row = RUN_ID.test(runId) ? await this.runs.get(RUNS, newestFirstKey(runId)) : undefined;
    return row && this.settled(readable(row.value));
  }

  async get(runId: string): Promise<RunRecord> {
    const record = await this.find(runId);
    if (record) return record;
    throw new InputError(
      'not-found',
      `There is no run "${runId.slice(0, 100)}" in ${this.store.location}. "fanfold runs" lists them.`,
    );
  }

  /** Newest first. Pass the last run id of a page as `after` to get the next page. */
  async list({ after, limit }: { after?: string; limit?: number } = {}): Promise<RunRecord[]> {
    const rows = await this.runs.list(RUNS, { after: after && newestFirstKey(after), limit });
    return Promise.all(rows.map(({ value }) => this.settled(value)));
  }

  async spec(runId: string): Promise<Spec> {
    return (await this.readBlob<{ format: number; spec: Spec }>(runId, 'spec')).spec;
  }

  async progress({ runId, stage, stageTasks }: RunRecord): Promise<RunProgress> {
    return {
      stage,
      done: stageTasks === 0 ? 0 : await this.tasks.countDone(runId, stage),
      total: stageTasks,
    };
  }

  /** Returns the run as it now stands: one that has ended does not move. */
  enterStage(runId: string, stage: string, stageTasks: number): Promise<RunRecord> {
    return this.whileRunning(runId, (run) =>
      run.stage === PUBLISH_STAGE ? undefined : { stage, stageTasks },
    );
  }

  /** Returns the run as it now stands: one that has ended, or is publishing, is not cancelled. */
  cancel(runId: string): Promise<RunRecord> {
    return this.whileRunning(runId, (run) => (run.stage === PUBLISH_STAGE ? undefined : ended('cancelled')));
  }

  fail(runId: string, error: Failure): Promise<RunRecord> {
    return this.whileRunning(runId, () => ({ ...ended('failed'), error }));
  }

  /**
   * Each model's `uri` must be its blob's name, which `result` turns into an address, so that a store can be moved.
   * The run's own row is written last, as the commit.
   */
  async succeed(result: RunResult, details: RunDetails): Promise<void> {
    const { runId } = result;
    const experiments = result.experiments.map((experiment) => ({ ...experiment, candidates: [] }));
    const rows = result.experiments
      .flatMap(({ name, candidates }) =>
        candidates.map(
          (candidate): CandidateRow => ({ format: FORMAT, runId, experiment: name, ...candidate }),
        ),
      )
      .map((value, index) => ({ key: String(index).padStart(6, '0'), value }));
    await Promise.all([
      createJson(this.store.blobs, `runs/${runId}/details.json`, details),
      this.candidates.putAll(runId, rows),
      this.results.insert(runId, 'result', { format: FORMAT, ...result, experiments }),
    ]);
    await this.whileRunning(runId, () => ({ ...ended('succeeded'), stage: 'done', stageTasks: 0 }));
  }

  async result(runId: string): Promise<RunResult> {
    await this.requireSuccess(runId);
    const [row, candidateRows] = await Promise.all([
      this.results.get(runId, 'result'),
      this.candidates.list(runId),
    ]);
    if (!row) throw this.damaged(runId, 'result');
    const { format: _, ...result } = readable(row.value);
    for (const { model } of result.experiments) model.uri = this.store.blobs.uri(model.uri);
    for (const { value } of candidateRows) {
      const { format: _format, runId: _runId, experiment, ...candidate } = value;
      result.experiments.find(({ name }) => name === experiment)?.candidates.push(candidate);
    }
    return result;
  }

  async details(runId: string): Promise<RunDetails> {
    await this.requireSuccess(runId);
    return this.readBlob(runId, 'details');
  }

  private async requireSuccess(runId: string): Promise<void> {
    const { status, error } = await this.get(runId);
    if (status === 'succeeded') return;
    const why = {
      running: 'is still running. Ask again when it ends.',
      cancelled: 'was cancelled.',
      failed: `failed: ${error?.message}`,
    };
    throw new InputError('conflict', `Run ${runId} has no result, because it ${why[status]}`);
  }

  private async readBlob<T extends { format: number }>(runId: string, part: string): Promise<T> {
    const value = await readJson<T>(this.store.blobs, `runs/${runId}/${part}.json`);
    if (!value) throw this.damaged(runId, part);
    return readable(value);
  }

  private damaged(runId: string, part: string): FanfoldError {
    return new FanfoldError(
      'damaged-run',
      `The ${part} of run ${runId} is gone from ${this.store.location}. Start the run again.`,
    );
  }

  /** A run whose process was killed could not record its own end, so whoever notices does. */
  private async settled(run: RunRecord): Promise<RunRecord> {
    if (run.status !== 'running' || !hasDied(run.owner)) return run;
    const message =
      'The process that drove this run ended before it did. Start it again: its finished tasks will be reused.';
    return this.fail(run.runId, { code: 'interrupted', message, badInput: false });
  }

  private async whileRunning(
    runId: string,
    change: (run: RunRecord) => Partial<RunRecord> | undefined,
  ): Promise<RunRecord> {
    const key = newestFirstKey(runId);
    for (;;) {
      const row = RUN_ID.test(runId) ? await this.runs.get(RUNS, key) : undefined;
      if (!row) return this.get(runId);
      const changes = row.value.status === 'running' ? change(row.value) : undefined;
      if (!changes) return row.value;
      const changed = { ...row.value, ...changes };
      if (await this.runs.replace(RUNS, key, changed, row.etag)) return changed;
    }
  }
}

function ended(status: RunRecord['status']): Partial<RunRecord> {
  return { status, finishedAt: new Date().toISOString() };
}

function readable<T extends { format: number }>(stored: T): T {
  if (stored.format <= FORMAT) return stored;
  throw new InputError(
    'newer-format',
    `This run has format version ${stored.format}, and this Fanfold reads up to ${FORMAT}. Upgrade Fanfold.`,
  );
}
