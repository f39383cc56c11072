// Forecasting from a user's own code. The types here are public, and stay the same when internal ones change.

import { writeFile } from 'node:fs/promises';
import type { ForecastFile } from '../../model/forecast/file.js';
import { asForecast } from '../../model/forecast/kind.js';
import type { ScoringWarning } from '../../model/rows/public-types.js';
import { readParsedAnyModelFile } from '../../publish/model-file.js';
import { resolveAnyModel } from '../../publish/resolve.js';
import { parseScoringSource, type ScoringSource } from '../../score/layout.js';
import type { LoadModelOptions, ScoringInput } from '../../score/load-model.js';
import { withConnection } from '../../source/duckdb/duckdb.js';
import { quoteName, quoteText } from '../../source/duckdb/quote.js';
import { type Scratch, withScratch } from '../../source/files/open.js';
import type { SourceAccess } from '../../source/files/types.js';
import { spoolRows } from '../../source/formats/json/spool.js';
import { lazyStore } from '../../store/handle.js';
import { InputError } from '../../support/errors.js';
import { checkOutput, writeOutput } from '../../support/output-file.js';
import type { Warning } from '../../support/warning.js';
import { copyTo, tableFile } from '../../table/sql/write.js';
import { type ForecastTable, forecastTable } from './forecast-table.js';

/** A path, a path with its reading options, or the rows themselves. */
export type SeriesInput = string | ScoringInput | Iterable<object> | AsyncIterable<object>;

export interface ForecastOptions extends LoadModelOptions {
  /** Newer rows, or those of new series. Each series is forecast from its last, after what the model holds of it. */
  history?: SeriesInput;
  /** The series, the time and the known columns, for every period ahead. */
  future?: SeriesInput;
  /** The share of true values that the bounds should hold. Default: 0.8. */
  interval?: number;
  /** A `.csv` or `.parquet` file to write the rows to, in place of returning them. */
  out?: string;
}

/** The series' and the time's columns, and then these. */
export type ForecastRow = Record<string, string | number | boolean | null> & {
  prediction: number;
  prediction_low: number;
  prediction_high: number;
};

export interface Forecast {
  /** The version is undefined for a model that was not loaded from a store. */
  model: { name: string; version: number | undefined };
  series: number;
  horizon: number;
  /** Series after series. Empty with `out`. */
  rows: ForecastRow[];
  warnings: ScoringWarning[];
}

const LINES_A_WRITE = 5000;

/** Forecasts with `name`, `name@3`, `name@production`, the path of a model file, or such a file after `JSON.parse`. */
export async function forecast(reference: string | object, options: ForecastOptions = {}): Promise<Forecast> {
  const store = lazyStore(options);
  if (options.out !== undefined)
    await checkOutput({
      ...tableFile(options.out),
      inputs: typeof reference === 'string' ? [reference] : [],
    });
  const { model, version } =
    typeof reference === 'string'
      ? await resolveAnyModel(reference, store.open)
      : { model: readParsedAnyModelFile(reference, 'given to forecast'), version: undefined };
  const paths = [options.history, options.future].map((input) => String(Object(input).path ?? input));
  const made = await forecastWith(asForecast(model), options, await store.accessFor(paths));
  return { model: { name: model.name, version: version?.version }, ...made };
}

/** Rows wait in a temporary file, so that they are read exactly as a file's are. */
async function sourceOf(
  input: SeriesInput,
  field: string,
  scratch: Scratch,
  spooled: Record<string, string>,
): Promise<ScoringSource> {
  if (
    typeof input === 'object' &&
    input !== null &&
    (Symbol.iterator in input || Symbol.asyncIterator in input)
  ) {
    const file = await scratch.newPath('jsonl');
    const hash = await spoolRows(input, file).catch((error) => {
      throw error instanceof InputError
        ? new InputError(error.code, error.message.replace('source.rows', field))
        : error;
    });
    spooled[`rows:${hash}/rows`] = file;
    return { path: `rows:${hash}/rows`, format: 'jsonl' };
  }
  return parseScoringSource(input, field);
}

export async function forecastWith(
  model: ForecastFile,
  { out, interval, ...inputs }: Omit<ForecastOptions, keyof LoadModelOptions>,
  access: SourceAccess,
): Promise<Omit<Forecast, 'model'>> {
  const spooled: Record<string, string> = {};
  const warnings: Warning[] = [];
  return withScratch(access, async (scratch) => {
    const read = (field: 'history' | 'future') =>
      inputs[field] === undefined ? undefined : sourceOf(inputs[field], field, scratch, spooled);
    const request = { history: await read('history'), future: await read('future'), interval };
    const table = await forecastTable(model, request, { access: { ...access, spooled }, scratch, warnings });
    const made = { series: table.series, horizon: model.setup.horizon, warnings };
    if (out === undefined) {
      const rowOf = (cells: unknown[]) =>
        Object.fromEntries(table.columns.map(({ name }, at) => [name, cells[at]])) as ForecastRow;
      return { ...made, rows: Array.from(table.rows(), rowOf) };
    }
    await writeOutput(tableFile(out, ...table.tables), async (draft) =>
      writeTable(table, draft, await scratch.newPath('jsonl'), access),
    );
    return { ...made, rows: [] };
  });
}

async function writeTable(
  { columns, rows }: ForecastTable,
  path: string,
  spool: string,
  access: SourceAccess,
): Promise<void> {
  function* texts(): Iterable<string> {
    let lines: string[] = [];
    for (const cells of rows()) {
      if (lines.push(`${JSON.stringify({ ...cells })}\n`) < LINES_A_WRITE) continue;
      yield lines.join('');
      lines = [];
    }
    yield lines.join('');
  }
  await writeFile(spool, texts());
  const types = columns.map(({ type }, at) => `"${at}": ${quoteText(type)}`).join(', ');
  const named = columns.map(({ name }, at) => `"${at}" AS ${quoteName(name)}`).join(', ');
  const sql = `SELECT ${named} FROM read_json(${quoteText(spool)}, format = 'newline_delimited', columns = {${types}})`;
  await withConnection(access, (connection) => copyTo(connection, sql, path));
}
