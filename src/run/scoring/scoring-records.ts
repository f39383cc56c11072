// The record of every scoring of a source: what was asked, how it stands, and at last its files.

import type { ScoringSource } from '../../score/layout.js';
import { createJson, readJson } from '../../store/json.js';
import type { Store, Table } from '../../store/store.js';
import { type Failure, FanfoldError, InputError } from '../../support/errors.js';
import type { Warning } from '../../support/warning.js';
import { hasDied, thisProcess } from '../records/owner.js';
import type { RunRecord } from '../records/record.js';
import { newestFirstKey, newRunId, RUN_ID } from '../records/run-id.js';

const PARTITION = 'scorings';
/** Covers the record, and every blob of its scoring. */
const FORMAT = 1;

export interface ScoringRequest {
  model: { name: string; version: number };
  source: ScoringSource;
  outputFormat: 'parquet' | 'csv';
}

export interface ScoringRecord
  extends ScoringRequest,
    Pick<RunRecord, 'runId' | 'status' | 'createdAt' | 'finishedAt' | 'owner' | 'error'> {
  format: number;
  /** Known once the source has been inspected. */
  shards?: number;
}

export interface ScoringResult {
  rows: number;
  output: string;
  /** In the order of the input. */
  parts: { shard: string; uri: string; rows: number }[];
  warnings: Warning[];
}

export const INTERRUPTED: Failure = {
  code: 'interrupted',
  message: 'The process that drove this scoring ended before it did. Start it again.',
  badInput: false,
};

/** `rows` holds the scored parts. `work` is removed when the scoring ends. */
export const folderOf = (runId: string, part: 'rows' | 'work'): string => `scorings/${runId}/${part}`;

const resultName = (runId: string): string => `scorings/${runId}/result.json`;

export class ScoringRecords {
  private readonly store: Store;
  private readonly rows: Table<ScoringRecord>;

  constructor(store: Store) {
    this.store = store;
    this.rows = store.table('runs');
  }

  /** `owned` is true when this process drives the scoring, so that others can tell if it dies. */
  async create(request: ScoringRequest, owned: boolean): Promise<ScoringRecord> {
    const now = new Date();
    const record: ScoringRecord = {
      format: FORMAT,
      runId: newRunId(now),
      status: 'running',
      ...request,
      createdAt: now.toISOString(),
      ...(owned && { owner: thisProcess() }),
    };
    await this.rows.insert(PARTITION, newestFirstKey(record.runId), record);
    return record;
  }

  async get(runId: string): Promise<ScoringRecord> {
    return this.settled((await this.row(runId)).value);
  }

  /** Newest first. Pass the last id of a page as `after` to get the next page. */
  async list({ after, limit }: { after?: string; limit?: number } = {}): Promise<ScoringRecord[]> {
    const rows = await this.rows.list(PARTITION, { after: after && newestFirstKey(after), limit });
    return Promise.all(rows.map(({ value }) => this.settled(value)));
  }

  async progress({
    runId,
    status,
    shards,
  }: ScoringRecord): Promise<{ done: number; total: number } | undefined> {
    if (status !== 'running' || shards === undefined) return undefined;
    let done = 0;
    for await (const _ of this.store.blobs.list(`${folderOf(runId, 'rows')}/`)) done++;
    return { done, total: shards };
  }

  setShards(runId: string, shards: number): Promise<ScoringRecord> {
    return this.change(runId, { shards });
  }

  cancel(runId: string): Promise<ScoringRecord> {
    return this.end(runId, { status: 'cancelled' });
  }

  fail(runId: string, error: Failure): Promise<ScoringRecord> {
    return this.end(runId, { status: 'failed', error });
  }

  /** The row is written last, as the commit. */
  async succeed(runId: string, result: ScoringResult): Promise<ScoringRecord> {
    await createJson(this.store.blobs, resultName(runId), { format: FORMAT, result });
    return this.end(runId, { status: 'succeeded' });
  }

  async result(runId: string): Promise<ScoringResult> {
    const stored = await readJson<{ result: ScoringResult }>(this.store.blobs, resultName(runId));
    if (stored) return stored.result;
    throw new FanfoldError(
      'damaged-run',
      `The result of scoring ${runId} is gone from the store. Start it again.`,
    );
  }

  private async row(runId: string): Promise<{ value: ScoringRecord; etag: string }> {
    const row = RUN_ID.test(runId) ? await this.rows.get(PARTITION, newestFirstKey(runId)) : undefined;
    if (!row) throw new InputError('not-found', `There is no scoring "${runId.slice(0, 100)}".`);
    if (row.value.format <= FORMAT) return row;
    throw new InputError('newer-format', `Scoring ${runId} was stored by a newer Fanfold. Upgrade Fanfold.`);
  }

  private async settled(record: ScoringRecord): Promise<ScoringRecord> {
    const { runId, status, owner } = record;
    return status === 'running' && hasDied(owner) ? this.fail(runId, INTERRUPTED) : record;
  }

  private end(runId: string, ending: Partial<ScoringRecord>): Promise<ScoringRecord> {
    return this.change(runId, { ...ending, finishedAt: new Date().toISOString() });
  }

  /** Returns the record as it now stands: one that has ended never changes. */
  private async change(runId: string, changes: Partial<ScoringRecord>): Promise<ScoringRecord> {
    const { value, etag } = await this.row(runId);
    if (value.status !== 'running') return value;
    const changed = { ...value, ...changes };
    const isWritten = await this.rows.replace(PARTITION, newestFirstKey(runId), changed, etag);
    return isWritten ? changed : this.change(runId, changes);
  }
}
