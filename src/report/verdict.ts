// How good a model is, in words that its owner can repeat. The command, the dashboard and the report all say them.
import { higherIsBetter } from '../judge/metrics/direction.js';
import type { MetricName, Scores } from '../judge/metrics/types.js';
import { measuredOn } from '../model/split.js';
import type { ExperimentResult } from '../run/records/result.js';
import type { Warning } from '../support/warning.js';
import { clip, formatAmount, formatShare, metricLabel } from './format.js';
import { headlineScore, leaksFirst } from './ranking.js';

/** How a model did on some rows. */
export interface Showing {
  metric: MetricName;
  /** Has `metric`, and may have no other. */
  scores: Scores;
  /** A constant guess's score under `metric`. */
  baseline: number | null;
  positiveClass?: string;
  /** Counts, as `[actual][predicted]`. */
  confusion?: number[][];
}

const percent = (share: number): string => formatShare(share, share > 0.01 && share < 0.99 ? 0 : 1);

const against = (baseline: number | null, format: (value: number) => string): string =>
  baseline === null ? '' : `, against ${format(baseline)} for a constant guess`;

const sum = (counts: number[]): number => counts.reduce((total, count) => total + count, 0);

function flagging({ scores: { precision, recall }, positiveClass = '' }: Showing): string | undefined {
  if (typeof recall !== 'number') return undefined;
  const found = `it found ${percent(recall)} of the “${clip(positiveClass, 40)}” rows`;
  return recall > 0 && precision ? `${found}, and ${percent(precision)} of its alarms were right` : found;
}

/** A score that only a statistician can read gives way to one that anybody can, where there is one. */
function achievement(showing: Showing): string {
  const { metric, scores, baseline, positiveClass, confusion } = showing;
  const [score, { mae, accuracy }] = [scores[metric] as number, scores];
  if (metric === 'rmse')
    return `it was typically off by ${formatAmount(score)}${against(baseline, formatAmount)}`;
  if (metric === 'mae')
    return `it was off by ${formatAmount(score)} on average${against(baseline, formatAmount)}`;
  if (metric === 'r2') return `it explained ${percent(Math.max(0, score))} of how the values vary`;
  if (metric === 'accuracy') return `it was right ${percent(score)} of the time${against(baseline, percent)}`;
  if (metric === 'auc')
    return `it ranked a “${clip(positiveClass ?? '', 40)}” row above another ${percent(score)} of the time, against 50% for a coin toss`;
  if (confusion && confusion.length > 2 && typeof accuracy === 'number') {
    const actual = confusion.map(sum);
    return `it was right ${percent(accuracy)} of the time${against(Math.max(...actual) / sum(actual), percent)}`;
  }
  const own = `its ${metricLabel(metric)} was ${formatAmount(score)}${against(baseline, formatAmount)}`;
  // A quantile is meant to be off, to one side.
  if (typeof mae === 'number' && metric !== 'quantile')
    return `it was off by ${formatAmount(mae)} on average, and ${own}`;
  return flagging(showing) ?? own;
}

/** `rows` follows "On", as in "the latest 3 months". */
export function describeShowing(showing: Showing, rows: string): string {
  const { metric, scores, baseline } = showing;
  const score = scores[metric] ?? null;
  if (score === null) return `On ${rows}, its ${metricLabel(metric)} is undefined.`;
  const flags = (metric === 'auc' || metric === 'accuracy') && flagging(showing);
  const isNoBetter = baseline !== null && (higherIsBetter(metric) ? score <= baseline : score >= baseline);
  return [
    `On ${rows}, ${achievement(showing)}.`,
    flags && `I${flags.slice(1)}.`,
    isNoBetter && `By ${metricLabel(metric)}, that is no better than having no model.`,
  ]
    .filter(Boolean)
    .join(' ');
}

/** `naive` has the same scores for repeating the last season. `rows` follows "On". */
export function describeForecast(
  metric: MetricName,
  scores: Scores,
  naive: Scores,
  rows: string,
  seasons: number[],
): string {
  const [own, theirs] = [scores[metric] ?? null, naive[metric] ?? null];
  // A share of the total is the easiest to repeat, but says little of series that are mostly zeros.
  const [name, format] =
    metric === 'rmse' || !((scores.wape ?? 1) < 1) ? ['rmse', formatAmount] : ['wape', percent];
  const off = (of: Scores): string => format(of[name] ?? Number.NaN);
  const caveat =
    own !== null && theirs !== null && own > theirs
      ? ` By ${metricLabel(metric)}, that is no better than having no model.`
      : '';
  return `On ${rows}, its forecasts were typically off by ${off(scores)}, against ${off(naive)} for repeating the last ${seasons.length > 0 ? 'season' : 'value'}.${caveat}`;
}

/** The warnings that make a score untrue, and so belong in the sentence that is repeated. */
const DOUBTS: Record<string, (column: string) => string> = {
  leakage: (column) => `${column} may give the answer away`,
  'perfect-score': () => 'a perfect score usually means a leak',
  'shared-rows': () => 'some of those rows repeat training rows',
  'flattering-split': () => 'new rows will differ more than those did',
};

/** `warnings` are the whole run's. */
export function verdictOf(experiment: ExperimentResult, warnings: Warning[]): string {
  const { name, metric, holdout, positiveClass, confusion, split, forecast } = experiment;
  if (forecast) {
    if (!(metric in holdout)) return 'It was not scored, as its series are too short.';
    return describeForecast(metric, holdout, forecast.naive, measuredOn(split), forecast.seasons);
  }
  const { score, baseline, isOnHoldout } = headlineScore(experiment);
  if (score === null) return 'It was not scored, as it had neither a holdout nor folds.';
  const said = isOnHoldout
    ? describeShowing({ metric, scores: holdout, baseline, positiveClass, confusion }, measuredOn(split))
    : describeShowing(
        { metric, scores: { [metric]: score }, baseline, positiveClass },
        split ? measuredOn(split) : 'the folds',
      );
  const doubt = leaksFirst(warnings).find(
    (warning) => warning.code in DOUBTS && (warning.experiment ?? name) === name,
  );
  if (!doubt) return said;
  return `${said} Do not count on that: ${DOUBTS[doubt.code](doubt.column ? `“${clip(doubt.column, 40)}”` : 'a feature')}.`;
}

const MEANINGS: Partial<Record<MetricName, string>> = {
  rmse: 'The size of a typical error, in the target’s units. Large errors weigh more than small ones.',
  mae: 'The average size of an error, in the target’s units.',
  r2: 'The share of the target’s variation that the model explains. A constant guess has 0, and a perfect model 1.',
  huber: 'An average error that treats small errors as RMSE does, and large ones as MAE does.',
  quantile: 'An average error that weighs guessing too low and too high differently, to aim at a quantile.',
  poisson: 'An average error for counts, which forgives more where the count is large.',
  tweedie: 'An average error for amounts that are often zero, which forgives more where the amount is large.',
  wape: 'The total of the errors, as a share of the total of the true values.',
  smape: 'The average error, each as a share of the mean of the true and the predicted value.',
  mase: 'The average error of each series, over its usual change from one season to the next. 1 is about what repeating the last season gives.',
  auc: 'How often a positive row gets a higher probability than a negative one. A coin toss has 0.5, and a perfect model 1.',
  prAuc: 'The share of alarms that are right, averaged over every threshold.',
  f1: 'One figure for finding the positives and raising few false alarms, from 0 to 1.',
  accuracy: 'The share of rows that are given the right class.',
  logLoss: 'How little probability the model gave to what really happened. A confident mistake costs most.',
};

const TERMS = {
  Holdout:
    'Rows that were set aside before training. They had no say in any choice, so their score is the one to believe.',
  Folds:
    'Parts of the training rows. Each candidate is trained without a part and scored on it, to choose the winner.',
  Baseline: 'The score of a constant guess, which is the same answer for every row.',
  Interval: 'How far the score might move on another sample of such rows.',
};

const FORECAST_TERMS = {
  Holdout:
    'The last periods of each series, forecast from those before them. They had no say in that forecast.',
  Baseline: 'The score of repeating the last season, which is called the seasonal naive.',
  Interval: 'How far the score might move on another sample of such series.',
};

/** What the figures beside a verdict mean. */
export function termsOf(metric: MetricName, isForecast = false): [term: string, meaning: string][] {
  const direction = `${higherIsBetter(metric) ? 'Higher' : 'Lower'} is better.`;
  const own = `${MEANINGS[metric] ?? ''} ${direction}`;
  return [[metricLabel(metric), own], ...Object.entries(isForecast ? FORECAST_TERMS : TERMS)];
}
