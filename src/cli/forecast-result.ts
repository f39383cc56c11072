// A forecast's part of a run's result, and its model, for a person to read.

import type { ForecastFile } from '../model/forecast/file.js';
import type { KINDS } from '../model/forecast/history.js';
import { describeBlend, formatShare } from '../report/format.js';
import { rankMembers } from '../report/ranking.js';
import type { ForecastSummary } from '../run/records/forecast.js';
import type { ExperimentResult } from '../run/records/result.js';
import { counted, formatCount, formatScore } from '../support/format.js';
import { formatTable } from './output.js';

export function forecastLines(
  experiment: ExperimentResult,
  { windows, sparse, sparseBlend }: ForecastSummary,
): string[] {
  const { metric, holdout, baseline } = experiment;
  const others = ['mase', 'wape', 'smape', 'mae', 'rmse']
    .filter((name) => name !== metric)
    .map((name) => `${name} ${formatScore(holdout[name])}`);
  return [
    formatTable(
      [`${metric} in ${counted(Math.max(0, windows - 1), 'earlier backtest')}`, 'weight', 'member'],
      rankMembers(experiment).map(({ learner, mean, share = '' }) => [formatScore(mean), share, learner]),
    ),
    ...(sparseBlend
      ? [`sparse   ${formatCount(sparse)} series are mostly zeros: ${describeBlend(sparseBlend)}`]
      : []),
    ...(metric in holdout
      ? [
          `holdout  ${metric} ${formatScore(holdout[metric])}, seasonal naive ${formatScore(baseline.holdout)}`,
          `         ${others.join(', ')}`,
          `         80% intervals held ${formatShare(holdout.coverage ?? Number.NaN, 0)} of the values`,
        ]
      : ['holdout  none']),
  ];
}

/** The rows of `fanfold models show` that only a forecast has. */
export function forecastFacts({ target, reading, setup, blends, series }: ForecastFile): string[][] {
  const listed = (label: string, names: string[]): string[][] =>
    names.length > 0 ? [[label, names.join(', ')]] : [];
  const described = (kind: (typeof KINDS)[number]): string =>
    Object.entries(blends[kind].weights)
      .map(([name, weight]) => `${name} ${formatShare(weight, 0)}`)
      .join(', ');
  return [
    [
      'forecasts',
      `${target}, ${counted(setup.horizon, 'period')} ahead, for ${formatCount(series.length)} series`,
    ],
    ...listed('time', reading.clock.columns),
    ...listed('series', reading.series),
    ...listed(
      'known',
      setup.known.map(({ column }) => column),
    ),
    ['blend', described('steady')],
    ['mostly zeros', described('sparse')],
  ];
}
