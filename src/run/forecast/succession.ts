// Sets a run's forecast against the one in service, on the run's own series.

import { concludeForecasts, resamplingOfSteps } from '../../evaluate/conclude-forecasts.js';
import { endsOf, withRunsScales } from '../../evaluate/forecasts.js';
import { scoredSteps } from '../../forecast/scores.js';
import { withTraits } from '../../forecast/series/places.js';
import type { Settled } from '../../forecast/settle-setup.js';
import { byKey, continued, keyText } from '../../forecast/use/merge.js';
import { alignedTo, joinReplays, type Origins, type Replay } from '../../forecast/use/replay.js';
import { leadOf } from '../../judge/metrics/lead.js';
import { score } from '../../judge/metrics/scores.js';
import type { Forecaster } from '../../model/forecast/blend.js';
import { periodFinder, timeOf } from '../../model/forecast/calendar.js';
import { type ForecastFile, nextPeriod } from '../../model/forecast/file.js';
import { asForecast } from '../../model/forecast/kind.js';
import type { Panel } from '../../model/forecast/panel.js';
import { Registry } from '../../publish/registry.js';
import { unlessDamaged } from '../../support/errors.js';
import type { ExperimentResult } from '../records/result.js';
import type { Contest } from '../retrain/contest.js';
import type { Entry } from '../retrain/promotion.js';
import { recordForRun } from '../retrain/since-last.js';
import type { RunContext } from '../stages/context.js';
import type { IngestPlan } from '../stages/ingest.js';
import { learntAt } from './backtests.js';
import type { Blended } from './blend.js';
import { kept, stageOf } from './plans.js';

type Successor = Pick<Entry, 'result' | 'warnings'> & { settled: Settled; blended: Blended };

/** Gives the version's entry for promotion, with the record of the model in service added to its result. */
export async function succeedForecast(
  context: RunContext,
  index: number,
  successor: Successor,
): Promise<Entry> {
  const { store, run, plans } = context;
  const { settled, result, warnings } = successor;
  const found = (await plans.get<IngestPlan>(run.runId, 'ingest')).champions?.[index] ?? null;
  const registry = new Registry(store);
  const read = async (version: number): Promise<ForecastFile> =>
    asForecast(await registry.readAny(await registry.get(result.name, version)));
  const champion = found && !found.obstacle ? await read(found.version).catch(unlessDamaged) : undefined;
  const obstacle = found?.obstacle ?? (champion ? obstacleOf(champion, settled) : 'its file is damaged');
  const inService = found && { ...found, obstacle };
  const met = found && champion && !obstacle ? await meet(context, index, successor, champion) : undefined;

  const concluded =
    met &&
    concludeForecasts(met.served, [
      { ...met.served, name: result.name, version: found?.version, file: champion },
    ]);
  return {
    result: { ...result, inService: concluded && (await recordForRun(context, concluded)) },
    warnings,
    unvouched: [],
    inService,
    champion,
    contest: met?.contest,
  };
}

/** Callers would get other rows or columns from the new model, or the old one cannot read these series. */
function obstacleOf(
  { reading, setup }: ForecastFile,
  { gathering, setup: now }: Settled,
): string | undefined {
  const differs = (before: unknown, after: unknown): boolean =>
    JSON.stringify(before) !== JSON.stringify(after);
  if (differs([reading.target, reading.aggregate], [gathering.target, gathering.aggregate]))
    return `it forecasts another amount, of "${reading.target}"`;
  if (differs(reading.series, gathering.series)) return 'it tells series apart by other columns';
  const stepOf = ({ calendar }: typeof setup) => ({
    ...calendar,
    anchor: 0,
    clock: 0,
    days: 'days' in calendar && calendar.days.length,
  });
  if (differs(stepOf(setup), stepOf(now)) || setup.horizon !== now.horizon)
    return 'it has another step or horizon';
  const lost = setup.known.find(
    ({ column, levels }) => !now.known.some((side) => side.column === column && !side.levels === !levels),
  );
  return lost && `it needs "${lost.column}", which this run does not take as known`;
}

/** The run's series in the champion's terms, after what it holds of them. */
function seenBy(champion: ForecastFile, raw: Panel, { gathering, setup }: Settled): Panel {
  const periodOf = periodFinder(champion.setup.calendar, false);
  const firsts = raw.firsts.map((first) => periodOf(timeOf(setup.calendar, first)));
  const known = champion.setup.known.map(({ column, levels }) => {
    const at = setup.known.findIndex((side) => side.column === column);
    const codes =
      levels &&
      setup.known[at].levels?.map((level) =>
        levels.includes(level) ? levels.indexOf(level) : levels.length,
      );
    return codes ? raw.known[at].map((code) => codes[code] ?? Number.NaN) : raw.known[at];
  });
  const shifts = raw.shifts.map(
    (shift, at) =>
      shift + timeOf(setup.calendar, raw.firsts[at]) - timeOf(champion.setup.calendar, firsts[at]),
  );
  const panel = { ...withTraits(raw, gathering, champion.setup.traits), firsts, shifts, known };
  return continued(panel, byKey(champion.series), champion);
}

/** `served` is what the champion forecast from its own end. The contest is on the run's holdout. */
async function meet(
  context: RunContext,
  index: number,
  { settled, blended, result }: Successor,
  champion: ForecastFile,
): Promise<{ served: Replay; contest: Contest }> {
  const { setup, gathering, metric, windows, census } = settled;
  const { horizon } = setup;
  const [{ cut, steps } = { cut: 0, steps: 0 }] = windows;
  const challenger = { setup, blends: blended.honest, learnt: await learntAt(context, index, cut) };
  const replayed = async (
    { setup, blends, learnt }: Forecaster,
    panel: Panel,
    origins: Origins,
  ): Promise<Replay> =>
    (await context.compute.run('replaySeries', { model: { setup, blends, learnt }, panel, seed: 0 }, origins))
      .value;
  const [endOf, periodOf] = [endsOf(champion), periodFinder(champion.setup.calendar, false)];
  const parts: Replay[][] = [[], [], []];
  let hasSeenHoldout = false;
  for (const job of (await stageOf(context, 'gather', index)).jobs) {
    const raw = await kept<Panel>(context, job, 'panel');
    const [own, theirs] = [withTraits(raw, gathering, setup.traits), seenBy(champion, raw, settled)];
    const holdoutOf = (panel: Panel): Origins => ({
      firsts: panel.keys.map((_, at) => nextPeriod(panel, at, horizon) - cut),
      steps,
      most: 1,
    });
    const news = theirs.keys.map((key) => periodOf(endOf(keyText(key))) + 1);
    // A series that ended before the champion's training is left out, and does not make the contest uneven.
    const isCurrent = (at: number): boolean => nextPeriod(theirs, at, horizon) > news[at];
    const holdout = holdoutOf(theirs);
    hasSeenHoldout ||= news.some((first, at) => isCurrent(at) && first > holdout.firsts[at]);
    parts[0].push(await replayed(champion, theirs, { firsts: news, steps: horizon, most: 1 }));
    parts[1].push(await replayed(challenger, own, holdoutOf(own)));
    parts[2].push(await replayed(champion, theirs, holdout));
  }
  const [served, mine, old] = parts.map(joinReplays);
  const theirPredictions = alignedTo(mine, old, old.predictions);
  const isJudged = (at: number): boolean =>
    !Number.isNaN(theirPredictions[at]) &&
    periodOf(mine.times[at]) > periodOf(endOf(mine.keys[Math.floor(at / steps)]));
  const outcomes = {
    actuals: mine.actuals.map((actual, at) => (isJudged(at) ? actual : Number.NaN)),
    scales: mine.scales,
  };
  const [first, second] = [mine.predictions, theirPredictions].map((predictions) =>
    scoredSteps(outcomes, predictions),
  );
  const rows = first.places.length;
  const isFresher = served.actuals.some(Number.isFinite) || census.values > champion.lineage.trainRows;
  const contest: Contest =
    rows === 0 && !isFresher
      ? onSameRows(result, champion)
      : {
          on: 'new-rows',
          rows,
          isFresher,
          isUneven: hasSeenHoldout,
          challenger: score(metric, first),
          champion: score(metric, second),
          lead: leadOf(metric, first, second, resamplingOfSteps(mine, first.places)),
        };
  return { served: withRunsScales(served, champion), contest };
}

/** Two runs on the same series have the same holdout, and each was scored without it. */
function onSameRows({ metric, holdout, rows, split }: ExperimentResult, { lineage }: ForecastFile): Contest {
  const [challenger, champion] = [holdout[metric] ?? null, lineage.holdout[metric] ?? null];
  const isSame = lineage.split?.rows === rows.holdout && lineage.split.period?.to === split?.period?.to;
  if (!isSame || challenger === null || champion === null)
    return { on: 'new-rows', rows: 0, isFresher: false, challenger: null, champion: null };
  return {
    on: 'methods',
    rows: rows.holdout,
    isFresher: false,
    challenger,
    champion,
    lead: { metric, by: champion - challenger, verdict: 'unclear' },
  };
}
