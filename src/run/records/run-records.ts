// The record of every run: its spec, its state, and at last its result.

import type { Spec } from '../../spec/schema.js';
import type { Store, Table } from '../../store/store.js';
import { InputError } from '../../support/errors.js';
import type { RunDetails } from './details.js';
import { ended, Ledger, type NewEntry, RECORD_FORMAT } from './ledger.js';
import type { RunProgress, RunRecord } from './record.js';
import type { CandidateResult, RunResult } from './result.js';
import { newRunId } from './run-id.js';
import { TaskLog } from './task-log.js';

/** Once a run has reached this stage it can no longer be cancelled, so a cancelled run has published nothing. */
export const PUBLISH_STAGE = 'publish';

/** `candidateRows` shows that none has gone. Version 0.1.0 did not write it. */
type ResultRow = RunResult & { format: 1; candidateRows?: number };
type CandidateRow = CandidateResult & { format: 1; runId: string; experiment: string };

export class RunRecords extends Ledger<RunRecord> {
  readonly tasks: TaskLog;
  readonly remedy = 'Start it again: its finished tasks will be reused.';
  protected readonly howToList = '"fanfold runs" lists them.';
  private readonly results: Table<ResultRow>;
  private readonly candidates: Table<CandidateRow>;

  constructor(store: Store) {
    super(store, 'run');
    this.tasks = new TaskLog(store);
    this.results = store.table('results');
    this.candidates = store.table('candidates');
  }

  /** The spec's source must hold no SAS token. */
  async create(
    spec: Spec,
    { trigger, owned, now = new Date(), runId = newRunId(now) }: NewEntry & Pick<RunRecord, 'trigger'>,
  ): Promise<RunRecord> {
    const name = spec.name ?? spec.experiments.map(({ name }) => name).join(', ');
    await this.writePart(runId, 'spec', { spec });
    return this.begin({ name, trigger, stage: 'start', stageTasks: 0 }, { owned, now, runId });
  }

  async spec(runId: string): Promise<Spec> {
    return (await this.readPart<{ spec: Spec }>(runId, 'spec')).spec;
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
  override cancel(runId: string): Promise<RunRecord> {
    return this.whileRunning(runId, (run) => (run.stage === PUBLISH_STAGE ? undefined : ended('cancelled')));
  }

  /**
   * Each model's `uri` must be its blob's name, which `result` turns into an address, so that a store can be moved.
   * The run's own row is written last, as the commit.
   */
  async succeed(result: RunResult, details: RunDetails): Promise<void> {
    const { runId } = result;
    const warnings = [...result.warnings, ...(await this.warnings.list(runId))];
    const experiments = result.experiments.map((experiment) => ({ ...experiment, candidates: [] }));
    const rows = result.experiments
      .flatMap(({ name, candidates }) =>
        candidates.map(
          (candidate): CandidateRow => ({ format: RECORD_FORMAT, runId, experiment: name, ...candidate }),
        ),
      )
      .map((value, index) => ({ key: String(index).padStart(6, '0'), value }));
    await Promise.all([
      this.writePart(runId, 'details', details),
      this.candidates.putAll(runId, rows),
      this.results.insert(runId, 'result', {
        format: RECORD_FORMAT,
        ...result,
        experiments,
        warnings,
        candidateRows: rows.length,
      }),
    ]);
    await this.whileRunning(runId, () => ({ ...ended('succeeded'), stage: 'done', stageTasks: 0 }));
  }

  /** The result of a run that is known to have succeeded, without its candidates, in one read. */
  async outline(runId: string): Promise<RunResult> {
    const { candidateRows: _, ...result } = await this.resultRow(runId);
    return result;
  }

  async result(runId: string): Promise<RunResult> {
    await this.requireSuccess(runId);
    const [{ candidateRows: count, ...result }, candidateRows] = await Promise.all([
      this.resultRow(runId),
      this.candidates.list(runId),
    ]);
    if (count && count !== candidateRows.length)
      throw this.lost(runId, 'leaderboard', 'is damaged, as rows of it are gone');
    for (const { value } of candidateRows) {
      const { format: _format, runId: _runId, experiment, ...candidate } = value;
      result.experiments.find(({ name }) => name === experiment)?.candidates.push(candidate);
    }
    return result;
  }

  async details(runId: string): Promise<RunDetails> {
    await this.requireSuccess(runId);
    return this.readPart(runId, 'details');
  }

  async whole(runId: string): Promise<{ result: RunResult; details: RunDetails }> {
    return { result: await this.result(runId), details: await this.details(runId) };
  }

  private async resultRow(runId: string): Promise<Omit<ResultRow, 'format'>> {
    const row = await this.results.get(runId, 'result');
    if (!row) throw this.lost(runId, 'result', `is gone from ${this.store.location}`);
    const { format: _, ...result } = this.readable(row.value);
    for (const { model } of result.experiments) model.uri = this.store.blobs.uri(model.uri);
    return result;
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
}
