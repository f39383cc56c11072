// How a model's versions read, and how two of them compare.
import { html, type TemplateResult } from 'lit-html';
import { isMetric, METRICS } from '../../../judge/metrics/table.js';
import type { ModelVersion } from '../../../publish/registry.js';
import { scoreOf } from '../ui/parts.js';

/** On the holdout if there was one, else across the folds. */
export function versionScore(version: ModelVersion, metric = version.metric): number | null {
  return version.holdout[metric] ?? (metric === version.metric ? version.crossValidated : null);
}

export const shownScore = (version: ModelVersion): TemplateResult =>
  scoreOf(version.metric, versionScore(version));

/** Judged by the metric of `other`, and only when both predict the same column. */
export function isWorse(version: ModelVersion, other: ModelVersion): boolean {
  const [score, rival] = [versionScore(version, other.metric), versionScore(other)];
  if (score === null || rival === null || version.target !== other.target || !isMetric(other.metric))
    return false;
  return METRICS[other.metric].better === 'higher' ? score < rival : score > rival;
}

export const aliasTag = (alias: string): TemplateResult => html` <span class="tag succeeded">${alias}</span>`;
