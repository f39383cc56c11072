// Evaluates forecasts. Rows up to a model's end are its history. Later ones are forecast, a horizon at a time.

import { byKey, continued, keyText } from '../forecast/use/merge.js';
import { type Reading, readSeries } from '../forecast/use/read-series.js';
import { alignedTo, joinReplays, type Replay, replay } from '../forecast/use/replay.js';
import { periodFinder, timeOf } from '../model/forecast/calendar.js';
import { spellTime } from '../model/forecast/clock.js';
import { FORECAST_LIMITS, type ForecastFile } from '../model/forecast/file.js';
import { asForecast } from '../model/forecast/kind.js';
import { lengthOf } from '../model/forecast/panel.js';
import { byName, nameKey } from '../model/values/names.js';
import type { FoundModel } from '../publish/resolve.js';
import type { ScoringSource } from '../score/layout.js';
import { withScratch } from '../source/files/open.js';
import type { SourceAccess } from '../source/files/types.js';
import { InputError } from '../support/errors.js';
import { counted } from '../support/format.js';
import { distinctWarnings } from '../support/warning.js';
import { concludeForecasts, type Rival } from './conclude-forecasts.js';
import type { Concluded } from './record.js';

interface Forecasting {
  file: ForecastFile;
  version?: number;
}

/** Returns the function that gives the time of the last value of a series that a model was trained on. */
export function endsOf({ series, setup, lineage }: ForecastFile): (key: string) => number {
  const stored = byKey(series);
  return (key) => {
    const own = stored.get(key);
    return own
      ? timeOf(setup.calendar, own.first + own.values.length - 1)
      : (lineage.trainedThrough?.value ?? -Infinity);
  };
}

/** A series that the model knows keeps the scale that its run measured, over a longer history than the model holds. */
export function withRunsScales(found: Replay, { series }: ForecastFile): Replay {
  const stored = byKey(series);
  return { ...found, scales: found.scales.map((scale, at) => stored.get(found.keys[at])?.scale ?? scale) };
}

export async function evaluateForecasts(
  found: FoundModel[],
  source: ScoringSource,
  versusColumn: string | undefined,
  access: SourceAccess,
): Promise<Concluded> {
  const models = found.map(({ model, version }) => ({ file: asForecast(model), version: version?.version }));
  const [{ file: first }] = models;
  for (const { file } of models) checkAlike(first, file);
  return withScratch(access, async (scratch) => {
    const reading: Reading = { access, scratch, warnings: [] };
    const replays: Replay[] = [];
    for (const { file } of models) replays.push(await replayOn(file, models, source, reading));
    const [own] = replays;
    const rivals: Rival[] = models.map(({ file, version }, at) => {
      const [predictions, lows, highs] = (['predictions', 'lows', 'highs'] as const).map((path) =>
        at === 0 ? own[path] : alignedTo(own, replays[at], replays[at][path]),
      );
      return { name: file.name, version, file, predictions, lows, highs };
    });
    if (versusColumn)
      rivals.push({
        name: versusColumn,
        predictions: await columnBeside(own, first, versusColumn, source, reading),
      });
    const concluded = concludeForecasts(own, rivals);
    concluded?.evaluation.warnings.push(...distinctWarnings(reading.warnings, ({ message }) => message));
    if (concluded) return concluded;
    const end = Math.max(...models.map(({ file }) => file.lineage.trainedThrough?.value ?? 0));
    throw new InputError(
      'no-rows',
      `The input has no value of "${first.target}" to forecast${versusColumn ? ` beside one of "${versusColumn}"` : ''}: training went up to ${spellTime(first.reading.clock.form, end)}, and a score on those rows would flatter it. Give rows that came later.`,
    );
  });
}

function checkAlike(first: ForecastFile, other: ForecastFile): void {
  const shapeOf = ({ reading: { target, series, aggregate }, setup: { calendar } }: ForecastFile): string =>
    JSON.stringify([target, series, aggregate, calendar.unit, calendar.size]);
  if (shapeOf(first) === shapeOf(other)) return;
  throw new InputError(
    'bad-usage',
    `"${first.name}" and "${other.name}" forecast different targets, series or steps, so their scores cannot be compared. Evaluate each alone.`,
  );
}

/** All the models start from the latest end of any, and go on by the shortest horizon. */
async function replayOn(
  file: ForecastFile,
  models: Forecasting[],
  source: ScoringSource,
  reading: Reading,
): Promise<Replay> {
  const ends = models.map((model) => endsOf(model.file));
  const steps = Math.min(...models.map((model) => model.file.setup.horizon));
  const most = Math.max(1, Math.floor(FORECAST_LIMITS.forecasts / (steps * models[0].file.series.length)));
  const periodOf = periodFinder(file.setup.calendar, false);
  const [{ panels, span }, stored] = [await readSeries(file, source, 'history', reading), byKey(file.series)];
  const parts: Replay[] = [];
  let isCut = false;
  for await (const given of panels()) {
    reading.access.signal?.throwIfAborted();
    const panel = continued(given, stored, file, span);
    const firsts = panel.keys.map(
      (key) => periodOf(Math.max(...ends.map((endOf) => endOf(keyText(key))))) + 1,
    );
    isCut ||= firsts.some(
      (first, at) => panel.firsts[at] + lengthOf(panel, at, file.setup.horizon) - first > most * steps,
    );
    parts.push(replay(file, panel, { firsts, steps, most }));
  }
  if (isCut)
    reading.warnings.push({
      code: 'too-many-periods',
      message: `Only the first ${counted(most * steps, 'period')} after training were scored.`,
    });
  return withRunsScales(joinReplays(parts), file);
}

/** The user's own forecasts are read as a target is, so raw events' are added up. */
async function columnBeside(
  own: Replay,
  file: ForecastFile,
  column: string,
  source: ScoringSource,
  reading: Reading,
): Promise<Float64Array> {
  const { input, setup } = file;
  const isListed = byName(input.columns).has(nameKey(column));
  const columns = isListed
    ? input.columns
    : [...input.columns, { name: column, kind: 'number' as const, type: 'DOUBLE' }];
  const aggregate = file.reading.aggregate === 'count' ? 'sum' : file.reading.aggregate;
  const asTarget: ForecastFile = {
    ...file,
    input: { ...input, columns },
    reading: { ...file.reading, target: column, aggregate },
    setup: { ...setup, known: [], traits: [] },
  };
  const { panels } = await readSeries(asTarget, source, 'history', reading);
  const steps = own.times.length / own.keys.length;
  const casesOf = new Map<string, number[]>();
  for (const [at, key] of own.keys.entries()) casesOf.set(key, [...(casesOf.get(key) ?? []), at]);
  const periodOf = periodFinder(setup.calendar, false);
  const figures = own.times.map(() => Number.NaN);
  for await (const { keys, firsts, offsets, values } of panels()) {
    keys.forEach((key, series) => {
      const slots = values.subarray(offsets[series], offsets[series + 1]);
      for (const each of casesOf.get(keyText(key)) ?? []) {
        for (let at = each * steps; at < (each + 1) * steps; at++)
          figures[at] = slots[periodOf(own.times[at]) - firsts[series]] ?? Number.NaN;
      }
    });
  }
  return figures;
}
