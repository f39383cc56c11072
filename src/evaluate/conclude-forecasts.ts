// From forecasts beside what came, to an evaluation.

import { forecastScores, scoredSteps } from '../forecast/scores.js';
import type { Replay } from '../forecast/use/replay.js';
import type { BootstrapOptions } from '../judge/metrics/bootstrap.js';
import type { ModelEvaluation } from '../judge/metrics/evaluation.js';
import { bootstrapInterval } from '../judge/metrics/index.js';
import { leadOf, stretchesOf } from '../judge/metrics/lead.js';
import type { MetricName } from '../judge/metrics/types.js';
import type { Paths } from '../model/forecast/blend.js';
import { isCounted } from '../model/forecast/clock.js';
import type { ForecastFile } from '../model/forecast/file.js';
import { USUAL_LEVEL } from '../model/forecast/intervals.js';
import { formatAmount, metricLabel } from '../report/format.js';
import { describeForecast } from '../report/verdict.js';
import { counted } from '../support/format.js';
import { mix } from '../support/random.js';
import { hasFallen, periodOf } from './conclude.js';
import type { Concluded } from './record.js';
import { describeCoverage, describeLead, periodInWords, titleOf } from './summary.js';

/** A model, or a column of the user's own forecasts, which has no file and no bounds. */
export interface Rival extends Pick<Paths, 'predictions'>, Partial<Omit<Paths, 'predictions'>> {
  name: string;
  version?: number;
  file?: ForecastFile;
}

const FEWEST_CASES = 8;

/** The steps of one series from one origin err together. With few such cases, stretches of time are resampled. */
export function resamplingOfSteps({ keys, times }: Replay, places: number[]): BootstrapOptions {
  const units = Int32Array.from(places, (at) => (at * keys.length) / times.length);
  const hasEnough = new Set(units).size >= FEWEST_CASES;
  return { seed: 0, units: hasEnough ? units : stretchesOf(Float64Array.from(places, (at) => times[at])) };
}

/** The first rival is a model. Only the steps that all have are scored, and without any there is no evaluation. */
export function concludeForecasts(found: Replay, rivals: Rival[]): Concluded | undefined {
  const { target, lineage, reading, setup } = rivals[0].file as ForecastFile;
  const metric = lineage.metric as MetricName;
  const actuals = found.actuals.map((actual, at) =>
    rivals.some(({ predictions }) => Number.isNaN(predictions[at])) ? Number.NaN : actual,
  );
  const outcomes = { actuals, scales: found.scales };
  const scoreds = rivals.map(({ predictions }) => scoredSteps(outcomes, predictions));
  const [{ places }] = scoreds;
  if (places.length === 0) return undefined;
  const resampling = resamplingOfSteps(found, places);
  const times = Float64Array.from(places, (at) => found.times[at]).sort();
  const period = isCounted(reading.clock.form) ? undefined : periodOf(times[0], times[times.length - 1]);
  const rows = counted(places.length, 'value') + periodInWords(period);
  const naive = forecastScores(outcomes, { predictions: found.naive });

  const models = rivals.map((rival, at): ModelEvaluation => {
    const { name, version, file, lows, highs } = rival;
    const scores = forecastScores(outcomes, rival);
    const interval = bootstrapInterval(metric, scoreds[at], resampling);
    const promised =
      file?.lineage.metric === metric ? (file.lineage.holdout[metric] ?? undefined) : undefined;
    // One holdout is itself a matter of luck, so the model must also have fallen below its earlier backtests.
    const usual = Math.max(promised ?? 0, file?.lineage.crossValidated ?? 0);
    const isWorse = hasFallen(
      metric,
      { scores, interval, rows: places.length },
      promised === undefined ? undefined : usual,
      file,
    );
    const covered = scores.coverage ?? 0;
    const width =
      lows && highs && places.reduce((sum, place) => sum + highs[place] - lows[place], 0) / places.length;
    const lead = at > 0 ? leadOf(metric, scoreds[0], scoreds[at], resampling) : undefined;
    const summary = [
      isWorse && 'It has got worse.',
      describeForecast(metric, scores, naive, rows, setup.seasons),
      promised !== undefined &&
        `Its run promised ${metricLabel(metric)} ${formatAmount(promised)}, and it had ${formatAmount(scores[metric] ?? Number.NaN)}.`,
      file && describeCoverage({ level: USUAL_LEVEL, covered }),
      lead && describeLead(lead, titleOf(rivals[0])),
    ];
    return {
      name,
      version,
      scores,
      interval,
      baseline: naive[metric] ?? null,
      promised,
      isWorse,
      lead,
      coverage: width === undefined ? undefined : [{ level: USUAL_LEVEL, covered, width }],
      summary: summary.filter(Boolean).join(' '),
    };
  });
  const digest = places.reduce(
    (sum, at) => (sum + mix(Math.round(1e6 * actuals[at]), found.times[at])) >>> 0,
    0,
  );
  return { evaluation: { rows: places.length, target, metric, period, models, warnings: [] }, digest };
}
