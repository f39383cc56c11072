// From a tally to an evaluation.

import { countTrainedOn } from '../columns/row-hashes.js';
import { repeated, usualOf } from '../judge/holdout/baseline.js';
import type { BootstrapOptions } from '../judge/metrics/bootstrap.js';
import type { Evaluation, ModelEvaluation, Period } from '../judge/metrics/evaluation.js';
import { allScores, bootstrapInterval, higherIsBetter, score } from '../judge/metrics/index.js';
import { leadOf, stretchesOf } from '../judge/metrics/lead.js';
import type { Interval, MetricName, Scored, Scores } from '../judge/metrics/types.js';
import { shortfall } from '../judge/sweep/selection.js';
import type { AnyModel } from '../model/forecast/kind.js';
import { scoresFrom, weightOf } from '../passes/holdout-sums.js';
import { formatCount } from '../support/format.js';
import { toWallTime } from '../support/wall-time.js';
import type { Warning } from '../support/warning.js';
import { type Contender, levelsOf, relabelled, type Terms, type Truth, thresholdOf } from './contender.js';
import { summarise, titleOf } from './summary.js';
import { besideTruth, type Tally } from './tally.js';

/** So few trained-on rows hardly move a score. */
const HARMLESS_SHARE = 0.01;
/** On very many rows any change is more than chance. To count, it must add this share to what kept the score from perfect. */
const MATERIAL_SHARE = 0.1;
/** On fewer rows than this, resampling says too little. */
export const LEAST_ROWS = 20;

const OF_DECISIONS = /^(?:accuracy|f1|precision|recall|hardLabelAuc|weighted\w+)$/;
const OF_ORDER = /^(?:auc|prAuc)$/;

export function resamplingOf({ times, groups }: Truth): BootstrapOptions {
  return { seed: 0, units: groups ? Int32Array.from(groups) : times && stretchesOf(times) };
}

export const periodOf = (first: number, last: number): Period => ({
  from: toWallTime(first),
  to: toWallTime(last),
});

/** `isDated` when the truth's times are seconds since 1970, and not some other order. */
export function conclude(terms: Terms, contenders: Contender[], tally: Tally, isDated: boolean): Evaluation {
  const { target, metric, labels, costs } = terms;
  const { rows, sample, shares, span } = tally;
  const resampling = resamplingOf(sample);
  const period = isDated && span[0] <= span[1] ? periodOf(...span) : undefined;
  const scoreds = contenders.map((contender, at) =>
    besideTruth(terms, sample, shares[at].sample, thresholdOf(contender, terms)),
  );
  const baseline = score(
    metric,
    besideTruth(terms, sample, repeated(usualFor(terms, contenders[0], scoreds[0]), sample.target.length)),
  );

  const models = contenders.map((contender, at): ModelEvaluation => {
    const { name, version, file } = contender;
    const [scored, { sums, bounds }] = [scoreds[at], shares[at]];
    const whole = scoresFrom(sums, tally.ofCentre, labels?.length ?? 0, metric);
    const only = file ? undefined : meaningfulScores(scored);
    const all =
      sample.target.length === rows || only === OF_ORDER ? allScores(scored, metric) : whole.holdout;
    const scores: Scores = Object.fromEntries(Object.entries(all).filter(([key]) => only?.test(key) ?? true));
    const shared = ([metric, scored.classes === 2 ? 'f1' : 'accuracy', 'auc'] as const).find(
      (key) => key in scores,
    );
    const interval = metric in scores ? around(scores[metric], metric, scored, resampling) : undefined;
    const promised =
      file?.lineage.metric === metric
        ? (file.lineage.holdout[metric] ?? file.lineage.crossValidated ?? undefined)
        : undefined;
    const coverage = levelsOf(contender).map((level, place) => ({
      level,
      covered: bounds[2 * place] / weightOf(sums),
      width: bounds[2 * place + 1] / weightOf(sums),
    }));
    const figures = {
      name,
      version,
      scores,
      interval,
      baseline,
      promised,
      isWorse: hasFallen(metric, { scores, interval, rows }, promised, file),
      coverage: coverage.length > 0 ? coverage : undefined,
      cost: costs && whole.confusion && only !== OF_ORDER ? costOf(whole.confusion, costs) : undefined,
      lead: at > 0 && shared ? leadOf(shared, scoreds[0], scored, resampling) : undefined,
      trainedOn: trainedOn(contender, tally, at),
    };
    const setting = { terms, rows, period, confusion: whole.confusion, first: contenders[0] };
    return { ...figures, summary: summarise(figures, setting) };
  });
  const warnings = models.flatMap((model) => warningsOf(model, rows));
  return { rows, target, metric, period, models, warnings };
}

/** A model of 0.1.0 does not record what was usual, and so meets the best constant for these very rows. */
function usualFor({ metric, labels }: Terms, { file }: Contender, scored: Scored): Float64Array {
  if (!file?.lineage.usual) return usualOf(metric, scored);
  const usual = Float64Array.from(file.lineage.usual);
  return labels && file.classes ? relabelled(usual, file.classes.labels, labels) : usual;
}

/** A user's column may hold decisions, or points on a scale of its own, and not probabilities. */
function meaningfulScores({ classes, predictions }: Scored): RegExp | undefined {
  if (classes === 0) return undefined;
  if (predictions.every((value) => value === 0 || value === 1)) return OF_DECISIONS;
  return predictions.every((value) => value >= 0 && value <= 1) ? undefined : OF_ORDER;
}

/** Where the rows that are resampled are only some of all, their interval is moved to the whole score. */
function around(
  whole: number | null,
  metric: MetricName,
  scored: Scored,
  options: BootstrapOptions,
): Interval | undefined {
  const interval = bootstrapInterval(metric, scored, options);
  if (!interval || whole === null) return undefined;
  const shift = whole - (score(metric, scored) ?? whole);
  return { ...interval, low: interval.low + shift, high: interval.high + shift };
}

/** Both scores are uncertain, so the fall must pass both their margins, added as independent errors are. */
export function hasFallen(
  metric: MetricName,
  { scores, interval, rows }: Pick<ModelEvaluation, 'scores' | 'interval'> & { rows: number },
  promised: number | undefined,
  file?: AnyModel,
): boolean | undefined {
  if (promised === undefined) return undefined;
  const [now, then] = [scores[metric], file?.lineage.interval];
  if (typeof now !== 'number' || !interval || rows < LEAST_ROWS) return false;
  const [best, worst] = higherIsBetter(metric) ? (['high', 'low'] as const) : (['low', 'high'] as const);
  const margin = Math.hypot(interval[best] - now, then ? then[worst] - promised : 0);
  const room = higherIsBetter(metric) ? 1 - promised : promised;
  return shortfall(metric, now, promised) > Math.max(margin, MATERIAL_SHARE * room);
}

function costOf(
  [[trueNegatives, falsePositives], [falseNegatives, truePositives]]: number[][],
  { falsePositiveCost, falseNegativeCost }: NonNullable<Terms['costs']>,
): ModelEvaluation['cost'] {
  return {
    total: falsePositives * falsePositiveCost + falseNegatives * falseNegativeCost,
    flaggingNobody: (falseNegatives + truePositives) * falseNegativeCost,
    flaggingAll: (falsePositives + trueNegatives) * falsePositiveCost,
  };
}

function trainedOn(
  { trainedRows, file }: Contender,
  { rows, shares, sample }: Tally,
  at: number,
): number | undefined {
  // Where most rows match by chance, those that are no later than its training are taken for seen.
  const goesByTime = sample.times && file?.lineage.trainedThrough && (trainedRows?.chance ?? 0) > 0.5;
  const count =
    trainedRows && !goesByTime ? countTrainedOn(trainedRows, { rows, ...shares[at] }) : shares[at].matches;
  return count > 0 && count >= HARMLESS_SHARE * rows ? count : undefined;
}

function warningsOf(model: ModelEvaluation, rows: number): Warning[] {
  if (!model.trainedOn) return [];
  const which =
    model.trainedOn === rows
      ? 'these rows'
      : `about ${formatCount(model.trainedOn)} of these ${formatCount(rows)} rows`;
  const message = `${titleOf(model)} seems to have been trained on ${which}, which flatters it. The score is kept off its record. Evaluate it on rows that came after its training.`;
  return [{ code: 'trained-on', message, details: { rows: model.trainedOn } }];
}
