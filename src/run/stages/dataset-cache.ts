// The assembled table is never stored: each process builds it from the chunks once, and all its threads share it.

import { type Chunk, type ChunkSummary, unpackChunk } from '../../read/chunks/chunk.js';
import { assembleDataset, type Dataset } from '../../split/dataset.js';
import { fingerprint } from '../../support/hash.js';
import type { Job, JobResults } from '../engine/job-results.js';
import type { Binding } from '../experiment/binding.js';

const READ_AHEAD = { chunks: 16, rows: 1_000_000 };
const IDLE_MILLISECONDS = 60_000;

export function datasetKey(chunks: Job[], { splits }: Binding): string {
  return fingerprint([chunks.map(({ output }) => output), splits]);
}

/** Holds one dataset, because two might not fit, and lets go of it when it lies unused. */
export class DatasetCache {
  private readonly jobResults: JobResults;
  private held?: { key: string; dataset: Promise<Dataset> };
  private readonly idle = setTimeout(() => this.clear(), IDLE_MILLISECONDS).unref();

  constructor(jobResults: JobResults) {
    this.jobResults = jobResults;
  }

  get(key: string, binding: Binding, chunks: Required<Job>[], summaries?: ChunkSummary[]): Promise<Dataset> {
    this.idle.refresh();
    if (this.held?.key !== key) {
      const dataset = this.load(binding, chunks, summaries);
      dataset.catch(() => this.held?.dataset === dataset && this.clear());
      this.held = { key, dataset };
    }
    return this.held.dataset;
  }

  private clear(): void {
    this.held = undefined;
  }

  private async load(
    { extraction, splits }: Binding,
    chunks: Required<Job>[],
    known?: ChunkSummary[],
  ): Promise<Dataset> {
    const summaries = known ?? (await this.jobResults.readAll<ChunkSummary>(chunks));
    const filled = chunks
      .map((job, index) => ({ job, summary: summaries[index] }))
      .filter(({ summary }) => summary.rows > 0);
    const inOrder = this.stream(filled, extraction.categories.length);
    return assembleDataset(
      extraction,
      splits.holdout,
      filled.map(({ summary }) => summary),
      inOrder,
    );
  }

  private async *stream(
    chunks: { job: Required<Job>; summary: ChunkSummary }[],
    categoryCount: number,
  ): AsyncIterable<Chunk> {
    for (let next = 0; next < chunks.length; ) {
      const group = [];
      for (
        let rows = 0;
        next < chunks.length && group.length < READ_AHEAD.chunks && rows < READ_AHEAD.rows;
        next++
      ) {
        group.push(chunks[next]);
        rows += chunks[next].summary.rows;
      }
      yield* await Promise.all(
        group.map(async ({ job, summary }) =>
          unpackChunk(await this.jobResults.readAttachment(job), summary, categoryCount),
        ),
      );
    }
  }
}
