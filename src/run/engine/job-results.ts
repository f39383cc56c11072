// Intermediate results: immutable blobs, each named by a hash of all that decides it.
// So a retry, a resumed run and another run with the same inputs all find the work already done.

import { createJson, readJson } from '../../store/json.js';
import type { Blobs } from '../../store/store.js';
import { FanfoldError } from '../../support/errors.js';
import { fingerprint } from '../../support/hash.js';
import { freeNow } from '../../support/memory.js';
import { FANFOLD_VERSION } from '../../support/package.js';
import { mapSettled } from '../../support/parallel.js';

/** Raise this when the same inputs would give another result, or the same result in another layout. */
const WORK_FORMAT = 3;
const PARALLEL_READS = 16;

/** One reusable piece of work. Large results go in `attachment`, so that `output` stays quick to read. */
export interface Job {
  output: string;
  attachment?: string;
}

export interface JobResult {
  value: unknown;
  /** Its memory is freed once it is stored, so nothing else may use it. */
  attachment?: Uint8Array[];
}

export function jobFor(kind: string, inputs: unknown): Job {
  return { output: `work/${kind}-${fingerprint([WORK_FORMAT, FANFOLD_VERSION, inputs])}.json` };
}

export function withAttachment({ output }: Job): Required<Job> {
  return { output, attachment: output.replace(/json$/, 'bin') };
}

export class JobResults {
  private readonly blobs: Blobs;

  constructor(blobs: Blobs) {
    this.blobs = blobs;
  }

  /** Does the job unless its result is there. True when it was. */
  async ensure(job: Job, produce: () => Promise<JobResult>): Promise<boolean> {
    const { blobs } = this;
    if ((await blobs.exists(job.output)) && (!job.attachment || (await blobs.exists(job.attachment))))
      return true;
    const { value, attachment = [] } = await produce();
    await Promise.all([
      createJson(blobs, job.output, value),
      job.attachment && blobs.create(job.attachment, attachment),
    ]);
    freeNow([...new Set(attachment.map(({ buffer }) => buffer as ArrayBuffer))]);
    return false;
  }

  async read<T>({ output }: Job): Promise<T> {
    try {
      return (await readJson<T>(this.blobs, output)) ?? this.lost(output);
    } catch (error) {
      if (error instanceof SyntaxError) this.lost(output);
      throw error;
    }
  }

  readAll<T>(jobs: Job[]): Promise<T[]> {
    return mapSettled(jobs, PARALLEL_READS, (job) => this.read<T>(job));
  }

  async readAttachment({ attachment }: Required<Job>): Promise<Uint8Array> {
    return (await this.blobs.read(attachment)) ?? this.lost(attachment);
  }

  private lost(name: string): never {
    throw new FanfoldError(
      'lost-work',
      `The intermediate result ${this.blobs.uri(name)} is gone or damaged. Delete it if it is there, and start the run again.`,
    );
  }
}
