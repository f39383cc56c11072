// The in-process host, behind the command line, `fanfold serve` and the library.

import type { SourceAccess } from '../source/files/types.js';
import { checkExpressions } from '../spec/parse.js';
import { splitSecrets } from '../spec/related.js';
import type { Spec } from '../spec/schema.js';
import { fromFailure } from '../support/errors.js';
import { type ActivityName, createActivities } from './activities.js';
import { drive } from './engine/drive.js';
import { withRepairs } from './engine/repair.js';
import type { Activity, PipelineEnd } from './engine/steps.js';
import type { RunProgress, RunRecord } from './records/record.js';
import type { RunResult } from './records/result.js';
import { RunRecords } from './records/run-records.js';
import { runPipeline } from './run-pipeline.js';
import type { Dependencies } from './stages/context.js';
import { Compute } from './threads/compute.js';

export interface LocalHostOptions extends Pick<Dependencies, 'store' | 'memoryBytes' | 'gbSeconds'> {
  /** Default: any local path or public blob, and the store's own account. */
  access?: SourceAccess;
  threads?: number;
  /** Threads that were started earlier, to overlap their start-up with other work. The host closes them. */
  compute?: Compute;
}

type OnProgress = (progress: RunProgress) => void;

/** Drives any number of recorded runs on one warm pool of threads. */
export class LocalHost {
  private readonly compute: Compute;
  private readonly activities: Record<ActivityName, Activity>;

  constructor({ threads, ...options }: LocalHostOptions) {
    const { compute = new Compute(threads, options.memoryBytes) } = options;
    const access = { own: options.store.account, threads: compute.threads, ...options.access };
    this.compute = compute;
    this.activities = createActivities({ ...options, access, compute });
  }

  /** Resolves when the run has ended, however it did. */
  drive(runId: string, onProgress?: OnProgress): Promise<PipelineEnd> {
    return drive(withRepairs(runPipeline)(runId), this.activities, {
      concurrency: this.compute.threads,
      onProgress,
    });
  }

  close(): Promise<void> {
    return this.compute.close();
  }
}

export interface LocalRunOptions extends LocalHostOptions {
  trigger?: RunRecord['trigger'];
  /** Aborting cancels the run. */
  signal?: AbortSignal;
  onStart?: (runId: string) => void;
  onProgress?: OnProgress;
}

/** Records a run, drives it to its end and returns its result. A failed run throws its cause, with its warnings. */
export async function runLocally(spec: Spec, options: LocalRunOptions): Promise<RunResult> {
  const { store, trigger = 'library', signal, onStart, onProgress } = options;
  // Tokens stay in this process: the stored spec has the bare URLs.
  const { spec: bare, signedUrls } = splitSecrets(spec);
  const access = { ...options.access, signedUrls: [...signedUrls, ...(options.access?.signedUrls ?? [])] };
  const host = new LocalHost({ ...options, access });
  const records = new RunRecords(store);
  let cancel = (): void => {};
  try {
    await checkExpressions(spec);
    const { runId } = await records.create(bare, { trigger, owned: true });
    // If the store refuses the cancellation, the run goes on and meets that fault itself.
    cancel = () => void records.cancel(runId).catch(() => {});
    signal?.addEventListener('abort', cancel);
    if (signal?.aborted) await records.cancel(runId);
    onStart?.(runId);
    const { failure } = await host.drive(runId, onProgress);
    if (failure)
      throw Object.assign(fromFailure(failure), {
        warnings: await records.warnings.list(runId).catch(() => []),
      });
    return await records.result(runId);
  } finally {
    signal?.removeEventListener('abort', cancel);
    await host.close();
  }
}
