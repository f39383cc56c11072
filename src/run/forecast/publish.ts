// Writes a forecast's model and its version, and gathers its figures.

import { modelInput } from '../../experiment/model-input.js';
import { Notes } from '../../experiment/notes.js';
import { warnOfTidyings } from '../../experiment/tidying.js';
import { undatedWarnings } from '../../forecast/series/dealer.js';
import { compareKeys } from '../../forecast/series/gather.js';
import { periodsInWords, stepInWords } from '../../forecast/series/words.js';
import type { Settled } from '../../forecast/settle-setup.js';
import { byRole, columnsOf } from '../../forecast/use/read-series.js';
import { byKind, type Weights } from '../../model/forecast/blend.js';
import { timeOf } from '../../model/forecast/calendar.js';
import { spellTime } from '../../model/forecast/clock.js';
import { type ForecastFile, type StoredSeries, storedSeries } from '../../model/forecast/file.js';
import type { Split } from '../../model/split.js';
import { Registry } from '../../publish/registry.js';
import { formatScore } from '../../support/format.js';
import type { Warning } from '../../support/warning.js';
import type { ChunkSummary } from '../../table/chunks/chunk.js';
import { jobsOf } from '../engine/plans.js';
import type { ForecastSummary } from '../records/forecast.js';
import type { ExperimentResult } from '../records/result.js';
import { countRows } from '../stages/assemble.js';
import type { RunContext } from '../stages/context.js';
import type { IngestPlan } from '../stages/ingest.js';
import type { Published, RunLineage } from '../stages/publish-experiment.js';
import { learntAt } from './backtests.js';
import type { Blended } from './blend.js';
import { panelsOf, settledOf, stageOf } from './plans.js';
import type { GatherSettings } from './series.js';
import { succeedForecast } from './succession.js';

const sharesOf = (weights: Weights) =>
  Object.entries(weights).map(([learner, weight]) => ({ learner, params: {}, weight }));

export async function publishForecast(
  context: RunContext,
  index: number,
  origin: RunLineage,
): Promise<Published> {
  const { run, spec, plans, jobResults, store } = context;
  const { name } = spec.experiments[index];
  const settled = await settledOf(context, index);
  const { setup, gathering, tidyings, metric, census, inferred } = settled;
  const { span, undated } = (await stageOf<GatherSettings>(context, 'gather', index)).own;
  const blended = await jobResults.read<Blended>((await stageOf(context, 'blend', index)).jobs[0]);
  const { blends, figures, heldOut } = blended;
  const ingested = await plans.get<IngestPlan>(run.runId, 'ingest');

  const { known: _known, traits: _traits, ...reading } = gathering;
  const conditions = spec.filter.map((sql, at) => [`(filter ${at + 1})`, sql]);
  const filters = conditions.map(([column]) => column);
  const { numeric, categorical } = columnsOf({ reading, setup, filters }, setup.traits);
  const derive = { ...spec.derive, ...Object.fromEntries(conditions) };
  const fitted = await learntAt(context, index, 0);
  let series: StoredSeries[] = [];
  for await (const panel of panelsOf(context, index)) series = series.concat(storedSeries(panel, setup));
  const split = splitOf(settled, heldOut);
  const columns = [...numeric, ...categorical];
  const input = await modelInput({ ...spec, derive }, ingested.binding, columns, {}, { tidyings });
  const through = timeOf(setup.calendar, lastPeriodOf(settled));
  const model: ForecastFile = {
    kind: 'forecast',
    name,
    task: 'regression',
    target: reading.target,
    reading,
    filters,
    quiet: span?.quiet,
    input,
    lineage: {
      ...origin,
      metric,
      crossValidated: figures.blendScores?.mean ?? null,
      holdout: figures.holdout,
      interval: figures.interval,
      split,
      trainRows: census.values,
      trainedThrough: { column: reading.clock.columns[0], value: through },
    },
    setup,
    blends,
    learnt: byKind((kind) =>
      Object.fromEntries(Object.entries(fitted[kind]).filter(([member]) => member in blends[kind].weights)),
    ),
    series: series.sort((a, b) => compareKeys(a.key, b.key)),
  };
  const forecast = summaryOf(settled, blended);
  const { horizon, reach, time, known } = forecast;
  const listed = { horizon, reach, time, series: reading.series, known };
  const { version, blob } = await new Registry(store).publishForecast(model, listed);

  const scored = figures.candidates.map(({ mean }) => mean ?? Infinity);
  const best = scored.indexOf(Math.min(...scored));
  const rows = { train: census.values - heldOut, holdout: heldOut };
  const result: ExperimentResult = {
    name,
    task: 'regression',
    target: reading.target,
    inferred,
    metric,
    rows,
    split,
    fittedRows: census.values,
    ...byRole([...setup.known, ...setup.traits]),
    time: reading.clock.columns,
    ...figures,
    best: { learner: figures.candidates[best].learner, params: {}, index: best },
    blend: sharesOf(blends[blended.sparse === census.series ? 'sparse' : 'steady'].weights),
    forecast,
    model: { name, version, uri: blob },
  };
  const notes = new Notes(name, index);
  warnOfTidyings(tidyings, notes);
  const warnings = [
    ...notes.warnings,
    ...settled.warnings,
    ...scoreWarnings(result),
    ...undatedWarnings(undated),
  ];
  const counts = countRows(ingested.binding, await jobResults.readAll<ChunkSummary>(jobsOf(ingested)));
  return {
    ...(await succeedForecast(context, index, { settled, blended, result, warnings })),
    details: { name, forecast: blended.pictures },
    rows: { ...counts, ...rows },
  };
}

const lastPeriodOf = ({ census: { ends } }: Settled): number => ends[ends.length - 1][0];

function splitOf(settled: Settled, rows: number): Split {
  const { setup, gathering, windows, census } = settled;
  const { calendar } = setup;
  const cut = windows[0]?.cut ?? 0;
  const dated = (period: number): string => spellTime(gathering.clock.form, timeOf(calendar, period));
  const length = periodsInWords(calendar, cut);
  return {
    by: 'time',
    column: gathering.clock.columns[0],
    reason:
      cut > 0
        ? `The last ${length} of each series were forecast from the periods before them.`
        : 'The series are too short to hold anything out.',
    rows,
    ...(cut > 0 && {
      period: {
        length,
        from: dated(Math.max(census.starts[0][0], census.ends[0][0] - cut + 1)),
        to: dated(lastPeriodOf(settled)),
      },
    }),
  };
}

function summaryOf(
  { setup, gathering, census, windows }: Settled,
  { sparse, naive, blends }: Blended,
): ForecastSummary {
  const { horizon, calendar, seasons } = setup;
  return {
    horizon,
    reach: periodsInWords(calendar, horizon),
    time: gathering.clock.columns,
    series: gathering.series,
    every: stepInWords(calendar),
    seasons,
    aggregate: gathering.aggregate,
    known: setup.known.map(({ column }) => column),
    traits: setup.traits.map(({ column }) => column).filter((column) => !gathering.series.includes(column)),
    holidays: setup.holidays?.country,
    count: census.series,
    sparse,
    windows: windows.length,
    naive,
    sparseBlend: sparse > 0 && sparse < census.series ? sharesOf(blends.sparse.weights) : undefined,
  };
}

/** One window of a few series can go either way, so the earlier ones must agree. */
function scoreWarnings({ metric, holdout, baseline, blendScores }: ExperimentResult): Warning[] {
  const [own, naive] = [holdout[metric] ?? null, baseline.holdout];
  if (
    own === null ||
    naive === null ||
    own <= naive ||
    (blendScores?.mean ?? Infinity) < (baseline.mean ?? 0)
  )
    return [];
  const message = `The forecast did no better than repeating the last season: ${metric} ${formatScore(own)} against ${formatScore(naive)}. Give it more history, or columns that are known ahead.`;
  return [{ code: 'no-better-than-baseline', message }];
}
