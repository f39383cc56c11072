// How many rows a run will hold, how wide they are and what it will make of them, before its shards are read.

import { Readable } from 'node:stream';
import type { Binding } from '../../experiment/binding.js';
import { dataOf } from '../../experiment/data.js';
import { settleExperiment } from '../../experiment/settle.js';
import { tidiableColumns } from '../../experiment/tidying.js';
import type { Frame } from '../../model/frame.js';
import { outputsPerRow } from '../../model/matrix.js';
import type { SourceAccess } from '../../source/files/types.js';
import type { Spec } from '../../spec/schema.js';
import { assembleDataset } from '../../split/dataset.js';
import { sumOver } from '../../support/arrays.js';
import { FanfoldError } from '../../support/errors.js';
import { extractChunk } from '../../table/chunks/extract.js';
import { numberCount } from '../../table/chunks/extraction.js';
import { countRows, requireRows } from '../stages/assemble.js';
import type { IngestJob } from '../stages/ingest.js';
import { largestProblem, type Problem, sampledProblem } from './problem.js';

const PROBED = { shards: 3, rows: 20_000, bytes: 2 ** 22 };
/** A level up to this long, such as a UUID, is a key or a label, and is mostly repeated. */
const LONGEST_LABEL = 40;
const STRING_BYTES = 32;
/** A file seldom packs its text more tightly. */
const MOST_COMPRESSION = 10;

export interface Load {
  spec: Spec;
  binding: Binding;
  rows: number;
  /** Of a row's columns, and of its long texts beyond those. */
  rowBytes: number;
  textBytes: number;
  /** One for each experiment. */
  problems: Problem[];
  /** True for the sample that a run in passes searches on. */
  isSampled?: boolean;
}

export const searchLoad = (load: Load, share: number): Load => ({
  ...load,
  rows: share * load.rows,
  isSampled: true,
});

/** The most numbers that any of its models gives for a row. */
export const outputsOf = ({ problems }: Load): number =>
  Math.max(1, ...problems.map(({ classes }) => outputsPerRow(classes)));

const rowsOf = (shards: IngestJob[]): number => sumOver(shards, ({ rows }) => rows);

/** As if no filter dropped a row, every number needed double precision, and the files held little but text. */
export function largestLoad(spec: Spec, binding: Binding, shards: IngestJob[]): Load {
  const { extraction, columns, experiments } = binding;
  const files = new Map(shards.map(({ plan: { shard } }) => [shard.uri, shard.bytes]));
  const hasText = columns.some(({ name, kind }) => kind === 'text' && extraction.categories.includes(name));
  const textBytes = hasText ? MOST_COMPRESSION * sumOver([...files], ([, bytes]) => bytes) : 0;
  return {
    spec,
    binding,
    rows: rowsOf(shards) * (extraction.sample?.fraction ?? 1),
    rowBytes: 8 * numberCount(extraction) + 4 * extraction.categories.length,
    textBytes: textBytes / Math.max(1, rowsOf(shards)),
    problems: experiments.map((own, index) => largestProblem(spec.experiments[index], own)),
  };
}

/** The texts that come once in a sample tell how much new text further rows bring. */
function newTextBytes({ rows, categories }: Frame): number {
  let bytes = 0;
  for (const { codes, dictionary } of categories.values()) {
    const counts = new Int32Array(dictionary.length);
    for (const code of codes) if (code >= 0) counts[code]++;
    for (const [code, text] of dictionary.entries())
      if (counts[code] === 1 && text.length > LONGEST_LABEL) bytes += STRING_BYTES + Buffer.byteLength(text);
  }
  return Math.ceil(bytes / rows);
}

/** Reads a sample of a few shards, and settles the experiments on it as the run will on all the rows. */
export async function probeLoad(largest: Load, shards: IngestJob[], access: SourceAccess): Promise<Load> {
  const { spec, binding } = largest;
  const probed = shards
    .slice(0, PROBED.shards)
    .map((_, at, { length }) => shards[Math.floor(((at + 0.5) * shards.length) / length)]);
  const filedBytes = largest.rowBytes + largest.textBytes / MOST_COMPRESSION;
  const fraction = Math.min(PROBED.rows, PROBED.bytes / filedBytes) / rowsOf(probed);
  const isThinned = fraction < (spec.sample?.fraction ?? 1);
  const isWhole = !isThinned && probed.length === shards.length;
  const sample = isThinned ? { fraction, withReplacement: false } : spec.sample;
  const extraction = { ...binding.extraction, sample };
  const extracted: Awaited<ReturnType<typeof extractChunk>>[] = [];
  for (const { plan, window } of probed) extracted.push(await extractChunk(plan, extraction, window, access));
  const summaries = extracted.map(({ summary }) => summary);
  const counts = countRows(binding, summaries);
  if (isWhole) requireRows(spec, counts);
  const rows = largest.rows * (counts.read > 0 ? counts.kept / counts.read : 1);
  if (counts.sampled === 0) return { ...largest, rows };

  const { splits } = binding;
  const chunks = Readable.from(extracted.map(({ chunk }) => chunk));
  const tidiable = tidiableColumns(binding);
  const dataset = await assembleDataset(extraction, splits.holdout, summaries, chunks, tidiable);
  const problems = largest.problems.map((guessed, index) => {
    try {
      const { experiment } = settleExperiment({ spec, binding, dataset, rowsRead: rowsOf(shards) }, index);
      return sampledProblem(dataOf(dataset, experiment.goal, splits, spec.seed), experiment);
    } catch (error) {
      // The other rows may have what a sample lacks, such as a second class.
      if (!(error instanceof FanfoldError) || isWhole || error.code === 'too-many-classes') throw error;
      return { ...guessed, classes: Math.min(2, guessed.classes) };
    }
  });
  const narrow = Math.min(...summaries.map(({ wide }) => wide.filter((isWide) => !isWide).length));
  const rowBytes = largest.rowBytes - 4 * narrow;
  return { ...largest, rows, rowBytes, textBytes: newTextBytes(dataset.frame), problems };
}
