// How numbers and names read on both pages. The dashboard's bundle imports this, so it uses nothing of Node's.
import { isMetric, METRICS } from '../judge/metrics/table.js';
import type { Params } from '../model/model.js';
import type { BlendMember, ExperimentResult, RunResult } from '../run/records/result.js';
import { formatCount, formatScore } from '../support/format.js';

/** The scores that are reported, but choose no model. */
const OTHER_LABELS = new Map([
  ['explainedVariance', 'Explained variance'],
  ['bias', 'Bias'],
  ['coverage', 'Coverage'],
  ['hardLabelAuc', 'Hard-label AUC'],
  ['precision', 'Precision'],
  ['recall', 'Recall'],
  ['weightedPrecision', 'Weighted precision'],
  ['weightedRecall', 'Weighted recall'],
  ['weightedF1', 'Weighted F1'],
]);

export function metricLabel(metric: string): string {
  return isMetric(metric) ? METRICS[metric].label : (OTHER_LABELS.get(metric) ?? metric);
}

/** A small figure that is read beside a larger one takes its decimals, in place of an exponent. */
export function formatBeside(value: number | null, larger: number | null): string {
  if (value === null || Math.abs(value) >= 0.001 || Math.abs(larger ?? 0) < 0.01) return formatScore(value);
  return value.toFixed(4).replace('-0.0000', '0.0000');
}

export function formatShare(share: number, decimals = 1): string {
  if (!Number.isFinite(share)) return '-';
  if (share > 0 && share < 0.001) return '<0.1%';
  if (share < 1 && share > 0.999) return '>99.9%';
  return `${Number((share * 100).toFixed(decimals))}%`;
}

/** An amount as one would say it: to three figures, or whole. */
export function formatAmount(value: number): string {
  return Math.abs(value) >= 999.5 ? formatCount(value) : String(Number(value.toPrecision(3)));
}

export function formatSeconds(seconds: number): string {
  if (seconds < 1) return `${Math.round(seconds * 1000)} ms`;
  if (seconds < 120) return `${seconds.toFixed(1)} s`;
  return seconds < 7200 ? `${(seconds / 60).toFixed(1)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

/** A parameter or a value from the data, without the long tail of digits. */
export function formatValue(value: Params[string]): string {
  return typeof value === 'number' && !Number.isInteger(value)
    ? String(Math.abs(value) >= 1000 ? Math.round(value) : Number(value.toPrecision(4)))
    : String(value);
}

export function describeParams(params: Params, encoding: string[] = []): string {
  const pairs = Object.entries(params).map(([name, value]) => `${name}\u00a0${formatValue(value)}`);
  return [pairs.join(', ') || 'default parameters', ...encoding].join(', +');
}

/** Each learner's share of a blend, the largest first. */
export function describeBlend(blend: Pick<BlendMember, 'learner' | 'weight'>[]): string {
  const shares = new Map<string, number>();
  for (const { learner, weight } of blend) shares.set(learner, (shares.get(learner) ?? 0) + weight);
  if (shares.size === 1) return `All are ${blend[0].learner}`;
  return [...shares]
    .sort((a, b) => b[1] - a[1])
    .map(([learner, share]) => `${learner} ${formatShare(share)}`)
    .join(', ');
}

/** With two classes: the threshold, and what it does on the holdout. */
export function describeThreshold({
  classes,
  threshold,
  best,
  holdout,
}: ExperimentResult): string | undefined {
  if (classes?.length !== 2) return undefined;
  // Earlier releases had a threshold only as logistic regression's parameter.
  const own = threshold ?? best.params.threshold ?? 0.5;
  const figures = ['precision', 'recall'].flatMap((name) => {
    const share = holdout[name];
    return typeof share === 'number' ? [`${name} ${formatShare(share)}`] : [];
  });
  return figures.length > 0 ? `${own} (${figures.join(', ')} on the holdout)` : String(own);
}

export function describeVersion({ format, version }: NonNullable<RunResult['tables']>[number]): string {
  return `${format === 'delta' ? 'Delta version' : 'Iceberg snapshot'} ${version}`;
}

export function clip(text: string, length = 160): string {
  if (text.length <= length) return text;
  // A cut must not fall inside a surrogate pair.
  return `${text.slice(0, length - 1).replace(/[\ud800-\udbff]$/, '')}…`;
}
