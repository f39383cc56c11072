// Intermediate results: immutable blobs, each named by a hash of all that decides it, the build among them.
// So a retry, a resumed run and another run with the same inputs all find the work already done.
// Each carries a checksum, and repair.ts says what becomes of one that fails it.

import { createJson, readJson } from '../../store/json.js';
import { sealBytes, unsealBytes } from '../../store/seal.js';
import type { Blobs } from '../../store/store.js';
import { fingerprint } from '../../support/hash.js';
import { freeNow } from '../../support/memory.js';
import { BUILD_ID } from '../../support/package.js';
import { mapSettled } from '../../support/parallel.js';
import { DISPOSABLE, lostWork, type OnDamage } from './repair.js';

const PARALLEL_READS = 16;

/** Work that can be reused. Large results go in `attachment`, so that `output` stays quick to read. */
export interface Job {
  output: string;
  attachment?: string;
}

export interface JobResult {
  value: unknown;
  /** `ensure` frees its memory once it is stored, so nothing else may use it. */
  attachment?: Uint8Array[];
}

export function jobFor(kind: string, inputs: unknown): Job {
  return { output: `work/${kind}-${fingerprint([BUILD_ID, inputs])}.json` };
}

export function withAttachment({ output }: Job): Required<Job> {
  return { output, attachment: output.replace(/json$/, 'bin') };
}

/** A result that a job stores beside its own. */
export const besideJob = ({ output }: Job, name: string | number): Required<Job> =>
  withAttachment({ output: output.replace(/\.json$/, `-${name}.json`) });

/** The output of the job that stored this blob beside its own. Any other name comes back as it is. */
export const ownerOf = (name: string): string => name.replace(/(-[\da-f]{32})-\w+\.\w+$/, '$1.json');

export class JobResults {
  private readonly blobs: Blobs;
  private readonly onDamage?: OnDamage;

  constructor(blobs: Blobs, onDamage?: OnDamage) {
    this.blobs = blobs;
    this.onDamage = onDamage;
  }

  /** Does the job unless its result is there and sound. True when it was. */
  async ensure(job: Job, produce: () => Promise<JobResult>): Promise<boolean> {
    const found = await this.find(job);
    const result = found ? { attachment: [found.attachment] } : await this.store(job, await produce());
    freeNow([...new Set(result.attachment?.map(({ buffer }) => buffer as ArrayBuffer))]);
    return found !== undefined;
  }

  /** Undefined unless the whole result is there and sound. */
  async find<T>(job: Job): Promise<{ value: T; attachment: Uint8Array } | undefined> {
    const [stored, attachment] = await Promise.all([
      this.keepIfSound(job.output, readJson<{ value: T }>(this.blobs, job.output)),
      job.attachment ? this.keepIfSound(job.attachment, this.readBytes(job.attachment)) : new Uint8Array(),
    ]);
    return stored && attachment && { value: stored.value, attachment };
  }

  async store(job: Job, result: JobResult): Promise<JobResult> {
    const { value, attachment = [] } = result;
    await Promise.all([
      createJson(this.blobs, job.output, { value }, DISPOSABLE),
      job.attachment && this.blobs.create(job.attachment, sealBytes(attachment, job.attachment), DISPOSABLE),
    ]);
    return result;
  }

  async read<T>({ output }: Job): Promise<T> {
    const stored = await readJson<{ value: T }>(this.blobs, output);
    if (typeof stored === 'string') throw lostWork(this.blobs.uri(output), stored);
    return stored.value;
  }

  readAll<T>(jobs: Job[]): Promise<T[]> {
    return mapSettled(jobs, PARALLEL_READS, (job) => this.read<T>(job));
  }

  async readAttachment({ attachment }: Required<Job>): Promise<Uint8Array> {
    const content = await this.readBytes(attachment);
    if (typeof content === 'string') throw lostWork(this.blobs.uri(attachment), content);
    return content;
  }

  private async readBytes(name: string): Promise<Uint8Array | 'missing' | 'damaged'> {
    const stored = await this.blobs.read(name);
    return stored ? (unsealBytes(stored, name) ?? 'damaged') : 'missing';
  }

  /** A damaged blob is deleted, because a name that is taken cannot be written. */
  private async keepIfSound<T>(
    name: string,
    reading: Promise<T | 'missing' | 'damaged'>,
  ): Promise<T | undefined> {
    const content = await reading;
    if (content !== 'damaged') return content === 'missing' ? undefined : content;
    await this.onDamage?.(this.blobs.uri(name));
    await this.blobs.delete(name);
    return undefined;
  }
}
