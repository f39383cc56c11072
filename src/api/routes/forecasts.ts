// Forecasts by a stored model, and the pictures of a run that trained one.

import { readFile } from 'node:fs/promises';
import * as z from 'zod';
import { asForecast } from '../../model/forecast/kind.js';
import { Registry } from '../../publish/registry.js';
import { resolveVersion } from '../../publish/resolve.js';
import { RunRecords } from '../../run/records/run-records.js';
import { scoringSourceSchema } from '../../score/layout.js';
import { withScratch } from '../../source/files/open.js';
import { InputError } from '../../support/errors.js';
import { formatCount } from '../../support/format.js';
import { API_LIMITS } from '../limits.js';
import { type ApiContext, Download, type Route, route } from '../route.js';
import { scoredBySchema, warningsSchema } from '../schemas.js';
import { checkUntrustedSource } from '../untrusted.js';

/** More than this many rows are fetched as CSV. */
const MOST_JSON_ROWS = 200_000;

const rowsOrSource = z.union([z.array(z.looseObject({})).min(1), scoringSourceSchema]).optional();

const forecastRequest = z.strictObject({
  history: rowsOrSource.describe('Newer rows, or those of new series: the rows themselves, or a source.'),
  future: rowsOrSource.describe('The series, the time and the known columns, for every period ahead.'),
  interval: z
    .number()
    .gt(0)
    .max(0.99)
    .optional()
    .describe('The share of true values that the bounds hold. Default: 0.8.'),
});

const forecastRow = z.looseObject({
  prediction: z.number(),
  prediction_low: z.number(),
  prediction_high: z.number(),
});

export function forecastRoutes({ store, access }: ApiContext): Route[] {
  const records = new RunRecords(store);
  const allowed = (input: z.infer<typeof rowsOrSource>) =>
    input === undefined || Array.isArray(input) ? input : checkUntrustedSource(input, access);
  return [
    route({
      method: 'post',
      path: '/models/{name}/forecast',
      operationId: 'forecast',
      summary:
        'Forecast every series with NAME, NAME@3 or NAME@ALIAS. With Accept: text/csv, the rows come as a file',
      body: { schema: forecastRequest, bytes: API_LIMITS.predictBytes },
      reply: z.object({
        model: scoredBySchema,
        series: z.int(),
        horizon: z.int(),
        rows: z.array(forecastRow),
        warnings: warningsSchema,
      }),
      heavy: true,
      async handle({ params, body, http }) {
        const stored = await resolveVersion(params.name, store);
        const { name, version } = stored;
        const options = {
          history: await allowed(body.history),
          future: await allowed(body.future),
          interval: body.interval,
        };
        const model = asForecast(await new Registry(store).readAny(stored));
        const { forecastWith } = await import('../../forecast/use/forecast.js');
        if (!http.req.header('Accept')?.includes('text/csv')) {
          const made = await forecastWith(model, options, access);
          if (made.rows.length <= MOST_JSON_ROWS) return { model: { name, version }, ...made };
          const problem = `The forecast has ${formatCount(made.rows.length)} rows, and JSON is limited to ${formatCount(MOST_JSON_ROWS)}.`;
          throw new InputError('too-large-to-download', `${problem} Ask for it with Accept: text/csv.`);
        }
        return withScratch(access, async (scratch) => {
          const out = await scratch.newPath('csv');
          await forecastWith(model, { ...options, out }, access);
          const bytes = await readFile(out);
          return new Download(`${name}-${version}-forecast.csv`, bytes.length, [bytes]);
        });
      },
    }),
    route({
      method: 'get',
      path: '/runs/{id}/forecast-figures',
      operationId: 'getForecastFigures',
      summary: "The report's pictures of a forecast: the total, one series, and the error by step",
      query: z.object({
        experiment: z.string().max(100).optional().describe('Its name. Default: the first.'),
        series: z.coerce
          .number()
          .int()
          .min(0)
          .default(0)
          .describe('A place in the list `series` of the reply.'),
      }),
      reply: z.object({
        series: z
          .array(z.string())
          .describe('The series that have a picture: the largest, then the worst forecast.'),
        html: z.string().describe('Figures with inline SVG, whose text is escaped.'),
      }),
      heavy: true,
      async handle({ params, query }) {
        const { result, details } = await records.whole(params.id);
        const experiment = result.experiments.find(({ name }) => name === (query.experiment ?? name));
        const pictures = details.experiments.find(({ name }) => name === experiment?.name)?.forecast;
        if (!experiment || !pictures?.series[query.series])
          throw new InputError('not-found', `Run ${params.id} has no such forecast or series.`);
        const { forecastFigures } = await import('../../report/sections/forecast.js');
        const html = String(await forecastFigures(experiment, pictures, query.series));
        return { series: pictures.series.map(({ label }) => label), html };
      },
    }),
  ];
}
