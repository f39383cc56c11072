// Tries a table's clocks, to find the one by which its rows make regular series.

import { findTidyings, type Tidying, tidy } from '../columns/tidying.js';
import { type Clock, isCounted, numberOfPart } from '../model/forecast/clock.js';
import { type Categories, categoriesOf, compareText, type Frame } from '../model/frame.js';
import { type ForecastSpec, listOf } from '../spec/forecast.js';
import { durationSeconds } from '../spec/splits.js';
import { badSpec, fieldError } from '../support/errors.js';
import { NAMED_STEPS, type Step } from './series/infer-calendar.js';
import { type Arrangement, arrange, FEW_REPEATS } from './series/infer-series.js';
import { type LatestRows, latestRows } from './series/latest-rows.js';
import { quoted } from './series/words.js';

export interface Candidates {
  target: string;
  /** The likeliest first. */
  clocks: Clock[];
  /** The series' columns if the spec names them, and otherwise any that could be. */
  keys: string[];
  /** The known and other columns that hold text. */
  texts: string[];
  /** The columns whose codes and spellings may be mended. */
  tidiable?: string[];
}

/** A whole number under such a name is a label. */
const NAMES_A_THING = /(id|key|code|no|nbr|num|number|sku|item|product|store|shop|site|dept)$/i;

export function stepOf(every: string | undefined): Step | undefined {
  if (every === undefined || every in NAMED_STEPS) return NAMED_STEPS[every ?? ''];
  return every.endsWith('mo')
    ? { unit: 'months', size: Number.parseInt(every, 10) }
    : { unit: 'seconds', size: durationSeconds(every) };
}

interface Attempt extends Arrangement {
  clock: Clock;
  latest: LatestRows;
}

export async function* tidied(frames: AsyncIterable<Frame>, tidyings: Tidying[]): AsyncIterable<Frame> {
  for await (const frame of frames) {
    tidy(frame, tidyings);
    yield frame;
  }
}

/** Tries again on mended rows, if any need it. Two spellings that have rows for the same periods are two series. */
export async function tidiedAttempt(
  frames: () => AsyncIterable<Frame>,
  columns: Candidates,
  forecast: ForecastSpec,
  field: string,
): Promise<Attempt & { tidyings: Tidying[] }> {
  const attemptOn = (own: typeof frames): Promise<Attempt> => bestAttempt(own, columns, forecast, field);
  const raw = await attemptOn(frames);
  const mendable = columns.tidiable?.filter((column) => !raw.clock.columns.includes(column)) ?? [];
  const all = findTidyings(raw.latest.frame, mendable);
  const withKeysKept = all.filter(
    ({ column, spellings }) => !(spellings?.length && raw.series.includes(column)),
  );
  const mended = async (tidyings: Tidying[]) => {
    const isClean = tidyings.every(({ codes, spellings }) => !codes && !spellings?.length);
    return { ...(isClean ? raw : await attemptOn(() => tidied(frames(), tidyings))), tidyings };
  };
  const whole = await mended(all);
  return !forecast.aggregate && whole.repeats > raw.repeats ? mended(withKeysKept) : whole;
}

/** The value that best shows how the others are spelt: a number's padding shows in a low one, and May is never cut short. */
const exampleIn = ({ dictionary }: Categories): string =>
  dictionary
    .filter(numberOfPart)
    .sort(
      (a, b) =>
        Number(/^may$/i.test(a)) - Number(/^may$/i.test(b)) ||
        numberOfPart(a) - numberOfPart(b) ||
        compareText(a, b),
    )[0];

/** The first clock by which the rows make regular series or, if there is none, the one that comes nearest. */
async function bestAttempt(
  frames: () => AsyncIterable<Frame>,
  { clocks, keys, texts, target }: Candidates,
  { aggregate, every, series }: ForecastSpec,
  field: string,
): Promise<Attempt> {
  let best: Attempt | undefined;
  for (const clock of clocks) {
    if (best?.clock.columns.join() === clock.columns.join()) continue;
    const latest = await latestRows(frames(), clock, target);
    if (latest.times.length === 0 || latest.unread > 0) continue;
    // An hour that is always the same is no part of the time.
    if (clock.form === 'date-hour' && new Set(latest.frame.numbers.get(clock.columns[1])).size === 1)
      continue;
    if (every && isCounted(clock.form)) {
      throw badSpec(
        `${field}.every`,
        `needs dates, but ${quoted(clock.columns)} holds plain numbers. Leave it out, or derive a date.`,
      );
    }
    const candidates = new Map(
      keys
        .filter((column) => !clock.columns.includes(column))
        .map((column) => [column, latest.frame.categories.get(column) as Categories]),
    );
    const given = listOf(series) || aggregate ? keys : undefined;
    const labels = keys.filter((column) => texts.includes(column) || NAMES_A_THING.test(column));
    const step = aggregate ? undefined : stepOf(every);
    const attempt = {
      clock:
        clock.like === undefined
          ? clock
          : { ...clock, like: exampleIn(categoriesOf(latest.frame, clock.columns[1])) },
      latest,
      ...arrange(latest.times, candidates, { given, labels, step, isCounted: isCounted(clock.form) }),
    };
    if (aggregate || (attempt.calendar && attempt.repeats <= FEW_REPEATS * latest.times.length))
      return attempt;
    if (!best || (attempt.calendar && (!best.calendar || attempt.repeats < best.repeats))) best = attempt;
  }
  if (best) return best;
  throw fieldError(
    'no-time',
    `${field}.time`,
    `${quoted(clocks[0].columns)} holds no time that can be read. Name another column, or derive a date.`,
  );
}
