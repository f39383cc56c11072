// What a run keeps for its report beside its result: summaries and bounded samples, never all the rows.

import type { Histogram } from '../../columns/histogram.js';
import type { Outcome } from '../../judge/metrics/thresholds.js';
import type { ClassCurves } from '../../judge/metrics/types.js';
import type { SourceVersion } from '../../model/model.js';
import type { ThresholdSpec } from '../../spec/schema.js';

export type { Histogram };

export interface Box {
  label: string;
  rows: number;
  /** Whiskers end at the furthest values within 1.5 interquartile ranges. */
  low: number;
  q1: number;
  median: number;
  q3: number;
  high: number;
}

/** Summaries of the training rows. Rare labels are pooled, so `bars` and `boxes` have at most 24 entries. */
export type DataPlot = { title: string; x: string } & (
  | { kind: 'bar'; bars: { label: string; rows: number }[] }
  | { kind: 'histogram'; histogram: Histogram }
  | { kind: 'box'; y: string; boxes: Box[] }
  /** At most 1,000 points, outliers included. */
  | { kind: 'scatter'; y: string; points: [number, number][] }
);

/** All but `decision` are from the holdout, so absent without one. A run of an earlier release has only some. */
export interface ExperimentDetails {
  name: string;
  /** With two classes: what the spec asked of the threshold, and what it did on out-of-fold predictions. */
  decision?: { aim?: ThresholdSpec; acrossFolds: Outcome };
  /** The positive class's, or those of the 8 most frequent classes. */
  curves?: ClassCurves[];
  regression?: {
    /** At most 1,000 of [predicted, actual], outliers included. */
    points: [number, number][];
    /** Actual against predicted, by least squares on every row. */
    line: { slope: number; intercept: number } | null;
    /** Actual minus predicted. */
    residuals: Histogram;
  };
  /** How much worse the metric gets when the column is shuffled. Absent when checks are off. */
  permutationImportance?: { column: string; loss: number }[];
}

export interface TaskRecord {
  runId: string;
  stage: string;
  label: string;
  /** Milliseconds since 1970. */
  startedAt: number;
  endedAt: number;
  reused: boolean;
}

export interface RunDetails {
  format: 1;
  fanfoldVersion: string;
  /** The spec as it ran, with no secret in it. */
  spec: object;
  sources: SourceVersion[];
  plots: DataPlot[];
  experiments: ExperimentDetails[];
  /** Every task: there may be thousands. */
  timeline: TaskRecord[];
}
