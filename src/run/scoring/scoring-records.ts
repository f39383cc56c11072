// The record of every scoring of a source: what was asked, how it stands, and at last its files.

import type { Evaluation } from '../../judge/metrics/evaluation.js';
import type { PredictOptions } from '../../model/rows/public-types.js';
import type { ScoringSource } from '../../score/layout.js';
import type { Asking } from '../../score/related/places.js';
import type { RelatedReport } from '../../score/related/report.js';
import { listBlobs, removeBlobs } from '../../store/remove.js';
import type { BlobInfo, Store } from '../../store/store.js';
import type { Warning } from '../../support/warning.js';
import { ended, Ledger, type NewEntry } from '../records/ledger.js';
import type { Entry, RunProgress } from '../records/record.js';

export interface ScoringRequest {
  model: { name: string; version: number };
  source: ScoringSource;
  outputFormat: 'parquet' | 'csv';
  options?: PredictOptions;
  asking?: Asking;
  /** Makes it an evaluation, which writes no rows. */
  evaluation?: { versus: ScoringRequest['model'][]; versusColumn?: string };
}

export interface ScoringRecord extends ScoringRequest, Entry {
  /** Known once the source has been inspected. */
  shards?: number;
}

export interface ScoringResult {
  rows: number;
  output: string;
  /** In the order of the input. */
  parts: { shard: string; uri: string; rows: number }[];
  warnings: Warning[];
  related?: RelatedReport;
}

/** `rows` holds the scored parts. `work` is removed when the scoring ends. */
export const folderOf = (runId: string, part: 'rows' | 'work'): string => `scorings/${runId}/${part}`;

export class ScoringRecords extends Ledger<ScoringRecord> {
  readonly remedy = 'Start it again.';
  protected readonly howToList = 'GET /api/scorings lists them.';

  constructor(store: Store) {
    super(store, 'scoring');
  }

  create(request: ScoringRequest, entry: NewEntry = {}): Promise<ScoringRecord> {
    return this.begin(request, entry);
  }

  async progress({ runId, status, shards }: ScoringRecord): Promise<Omit<RunProgress, 'stage'> | undefined> {
    if (status !== 'running' || shards === undefined) return undefined;
    const summaries = await listBlobs(this.store.blobs, `${folderOf(runId, 'work')}/summary-`);
    return { done: summaries.length, total: shards };
  }

  /** What a scoring that has ended no longer needs. Unless it succeeded, its parts could be taken for all of them. */
  async leftovers({ runId, status }: Entry): Promise<BlobInfo[]> {
    if (status === 'running') return [];
    const within = (part: 'rows' | 'work') => listBlobs(this.store.blobs, `${folderOf(runId, part)}/`);
    return [...(status === 'succeeded' ? [] : await within('rows')), ...(await within('work'))];
  }

  async tidy(scoring: Entry): Promise<void> {
    await removeBlobs(this.store.blobs, await this.leftovers(scoring));
  }

  setShards(runId: string, shards: number): Promise<ScoringRecord> {
    return this.whileRunning(runId, () => ({ shards }));
  }

  /** The row is written last, as the commit. */
  async succeed(runId: string, result: ScoringResult | Evaluation): Promise<ScoringRecord> {
    const warnings = [...result.warnings, ...(await this.warnings.list(runId))];
    await this.writePart(runId, 'result', { result: { ...result, warnings } });
    return this.whileRunning(runId, () => ended('succeeded'));
  }

  async result<Result = ScoringResult>(runId: string): Promise<Result> {
    return (await this.readPart<{ result: Result }>(runId, 'result')).result;
  }
}
