import type { RelatedSource } from '../../features/related/sources.js';
import type { Evaluation } from '../../judge/metrics/evaluation.js';
import type { PreparedModel } from '../../score/prepare.js';
import type { SourceAccess } from '../../source/files/types.js';
import type { Store } from '../../store/store.js';
import type { InspectedSource } from '../../table/table.js';
import type { JobResults } from '../engine/job-results.js';
import type { Begin } from '../stages/joining.js';
import type { ScoringRecord, ScoringRecords, ScoringResult } from './scoring-records.js';

export interface ScoringContext {
  store: Store;
  access: SourceAccess;
  records: ScoringRecords;
  jobResults: JobResults;
  scoring: ScoringRecord;
  model: PreparedModel;
}

/** What sets writing scored rows apart from an evaluation. `Outline` and `Task` are plain data. */
export interface Work<Outline = unknown, Task = unknown, Value = unknown> {
  /** The related tables that it reads, and what plans its shards once those are joined. */
  layOut(
    context: ScoringContext,
    inspected: InspectedSource,
  ): Promise<{ sources: RelatedSource[]; begin: Begin<{ plan: Outline; tasks: Task[] }> }>;
  doShard(
    context: ScoringContext,
    task: Task,
    index: number,
    outline: () => Promise<Outline>,
  ): Promise<Value>;
  finish(context: ScoringContext, outline: Outline, shards: Value[]): Promise<ScoringResult | Evaluation>;
}
