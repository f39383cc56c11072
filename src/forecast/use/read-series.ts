// Reads a source as a trained model's series, in this process, one bucket at a time.

import { pickVector } from '../../features/batches.js';
import { bucketsFor, readBucket } from '../../features/buckets.js';
import { scratchShelf } from '../../features/scratch-shelf.js';
import { columnsOfClock } from '../../model/forecast/clock.js';
import type { ForecastFile } from '../../model/forecast/file.js';
import type { Panel } from '../../model/forecast/panel.js';
import type { SideColumn } from '../../model/forecast/setup.js';
import { type ColumnsByRole, distinctColumns, type Frame, numbersOf } from '../../model/frame.js';
import { nameKey } from '../../model/values/names.js';
import { layOut, type ScoringSource, sourceFor } from '../../score/layout.js';
import { visitFrames } from '../../score/shard-frames.js';
import { type Scratch, withSecretOf } from '../../source/files/open.js';
import type { SourceAccess } from '../../source/files/types.js';
import { counted } from '../../support/format.js';
import type { Warning } from '../../support/warning.js';
import { inspectSource, type SourceTable } from '../../table/table.js';
import { seriesDealer, undatedWarnings } from '../series/dealer.js';
import { gather } from '../series/gather.js';
import { type Gathering, placesOf, withTraits } from '../series/places.js';
import { type Span, spanOf, spanWarnings } from '../series/span.js';
import { quoted } from '../series/words.js';
import { prepareReader } from './reader.js';

export interface Reading {
  access: SourceAccess;
  scratch: Scratch;
  /** What is noticed on the way is added here. */
  warnings: Warning[];
}

export interface ReadSeries {
  table: SourceTable;
  /** The columns of the key that it has. A future value holds for all the series that share those. */
  series: string[];
  span?: Span;
  panels(): AsyncIterable<Panel>;
}

export const byRole = (sides: SideColumn[]): ColumnsByRole => ({
  numeric: sides.filter(({ levels }) => !levels).map(({ column }) => column),
  categorical: sides.filter(({ levels }) => levels).map(({ column }) => column),
});

/** The columns that make a model's series, given those of its traits that are to be read. */
export function columnsOf(
  { reading, setup, filters }: Pick<ForecastFile, 'reading' | 'setup' | 'filters'>,
  traits: SideColumn[],
  part: 'history' | 'future' = 'history',
): ColumnsByRole {
  const { clock, series, target, aggregate } = reading;
  const ofHistory = part === 'history' ? [...(aggregate === 'count' ? [] : [target]), ...filters] : [];
  return distinctColumns([
    columnsOfClock(clock),
    { numeric: ofHistory, categorical: series },
    byRole([...setup.known, ...traits]),
  ]);
}

/** A table of future values needs no target, and meets no filter. Traits are read where a history has them. */
export async function readSeries(
  model: ForecastFile,
  given: ScoringSource,
  part: 'history' | 'future',
  { scratch, warnings, ...rest }: Reading,
): Promise<ReadSeries> {
  const access = withSecretOf(given.path, rest.access);
  const { setup, reading } = model;
  const { calendar, horizon } = setup;
  const described = setup.traits.filter(
    ({ column }) => part === 'history' && !reading.series.includes(column),
  );
  const whole = await prepareReader(model, columnsOf(model, described, part));
  const inspected = await inspectSource(sourceFor(whole, given), access);
  const fields = new Set(
    inspected.profiles.flatMap((profile) => profile.fields.map(({ name }) => nameKey(name))),
  );
  const isSupplied = (column: string): boolean =>
    whole.origins.of(column).every((name) => fields.has(nameKey(name)));
  const traits = described.filter(({ column }) => isSupplied(column));
  // A preset's columns go by other names in a file.
  const series =
    part === 'future' && !model.input.schema ? reading.series.filter(isSupplied) : reading.series;
  const lacking = reading.series.filter((column) => !series.includes(column));
  const reader = await prepareReader(
    model,
    columnsOf({ ...model, reading: { ...reading, series } }, traits, part),
  );
  const { table, warnings: noticed } = await layOut(reader, inspected);
  warnings.push(...noticed);

  // The future of events is averaged by period. Without the whole key, that might average different series.
  const aggregate =
    part === 'history' ? reading.aggregate : reading.aggregate && lacking.length === 0 ? 'mean' : undefined;
  const gathering: Gathering = { ...reading, series, aggregate, known: setup.known, traits };
  const places = placesOf(gathering);
  const shelf = scratchShelf(scratch);
  const buckets =
    places.time === 0 ? 1 : bucketsFor(table.plans.reduce((sum, { rows }) => sum + rows * places.width, 0));
  const dealer = seriesDealer({ gathering, calendar, buckets }, (name, bytes) => shelf.put('', name, bytes));
  const add = (frame: Frame): void => dealer.add(part === 'history' ? filtered(frame, model.filters) : frame);
  for (const plan of table.plans) await visitFrames(reader, plan, access, add);
  const dealt = await dealer.finish();
  const span = aggregate && (part === 'history' ? spanOf(dealt.coverage, calendar, model.quiet) : ALWAYS);
  if (span) warnings.push(...spanWarnings(span, calendar, reading.clock));
  warnings.push(...undatedWarnings(dealt.undated));
  return {
    table,
    series,
    span,
    async *panels() {
      for (let bucket = 0; bucket < buckets; bucket++) {
        const batch = await readBucket(shelf, [{ name: '', value: dealt }], bucket);
        const { panel, findings } = gather(batch, {
          gathering,
          calendar,
          horizon,
          span,
          keepsAll: part === 'future',
          remedy: lacking.length > 0 ? `Add ${quoted(lacking)} to the future, or keep one row.` : 'Keep one.',
        });
        const message = `Left out ${counted(findings.closed, 'row')} of the ${part} on days or at hours that the model's series do not have.`;
        if (findings.closed > 0) warnings.push({ code: 'closed-periods', message });
        yield withTraits(panel, gathering, setup.traits);
      }
    },
  };
}

const ALWAYS: Span = { first: -Infinity, last: Infinity, unfinished: [], strays: 0 };

function filtered(frame: Frame, filters: string[]): Frame {
  if (filters.length === 0) return frame;
  const verdicts = filters.map((column) => numbersOf(frame, column));
  const kept = Int32Array.from(verdicts[0].keys()).filter((row) =>
    verdicts.every((verdict) => Math.abs(verdict[row]) > 0),
  );
  const picked = <Vector>(columns: Map<string, Vector>): Map<string, Vector> =>
    new Map([...columns].map(([name, vector]) => [name, pickVector(vector as Float64Array, kept) as Vector]));
  return { rows: kept.length, numbers: picked(frame.numbers), categories: picked(frame.categories) };
}
