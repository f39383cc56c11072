// Scoring a whole source in the background. An evaluation is a scoring that writes no rows.

import * as z from 'zod';
import { resolveVersion } from '../../publish/resolve.js';
import { RUN_ID } from '../../run/records/run-id.js';
import type { ScoringRequest } from '../../run/scoring/scoring-records.js';
import { type ScoringRecord, ScoringRecords } from '../../run/scoring/scoring-records.js';
import type { ModelCache } from '../../score/cache.js';
import type { ScoringSource } from '../../score/layout.js';
import { scoringSourceSchema } from '../../score/layout.js';
import type { Asking } from '../../score/related/places.js';
import { askingSchema, checkAsking, momentFor } from '../../score/related/places.js';
import { InputError } from '../../support/errors.js';
import { nextSchema, onePage, pageQuery } from '../paging.js';
import { type ApiContext, type Route, route } from '../route.js';
import { idempotencyHeaders, starter } from '../run-starter.js';
import { entrySchema, scoredBySchema, warningsSchema } from '../schemas.js';
import { checkUntrustedAsking, checkUntrustedSource } from '../untrusted.js';
import { optionsSchema, relatedSchema } from './predict.js';

export const requestSchema = z.strictObject({
  model: z.string().min(1).max(200).describe('NAME, NAME@3 or NAME@ALIAS. It is fixed to a version at once.'),
  source: z.preprocess(
    (source) => (typeof source === 'string' ? { path: source } : source),
    scoringSourceSchema,
  ),
  format: z.enum(['parquet', 'csv']).default('parquet').describe('The format of the scored files.'),
  ...optionsSchema.shape,
  ...askingSchema.shape,
});

export const scoringSchema = entrySchema.extend({
  model: scoredBySchema,
  source: scoringSourceSchema,
  outputFormat: z.enum(['parquet', 'csv']),
  options: optionsSchema.optional(),
  asking: askingSchema.optional(),
});

export const detailsSchema = z.object({
  progress: z.object({ done: z.int(), total: z.int() }).describe('Shards, while they are being scored.'),
  rows: z.int(),
  output: z.string().describe('The folder that holds the parts, and nothing else.'),
  parts: z.array(z.object({ shard: z.string(), uri: z.string(), rows: z.int() })),
  related: relatedSchema,
  warnings: warningsSchema,
});

const isAnyGiven = (options: object): boolean => Object.keys(options).length > 0;

interface Background<Body> {
  noun: 'Scoring' | 'Evaluation';
  summaries: { start: string; get: string; cancel: string };
  schemas: { request: z.ZodType<Body>; state: z.ZodObject; result: z.ZodObject };
  /** What to record, once the source and the related tables are known to be allowed. */
  requestOf(body: Body): Promise<ScoringRequest>;
  find(id: string): Promise<ScoringRecord>;
  shown(record: ScoringRecord): object;
}

/** The routes that start, follow and cancel a scoring or an evaluation. */
export function backgroundRoutes<Body extends Asking & { source: ScoringSource }>(
  context: ApiContext,
  { noun, summaries, schemas, requestOf, find, shown }: Background<Body>,
): Route[] {
  const { store, access, launchScoring: launch } = context;
  const [path, records] = [`/${noun.toLowerCase()}s`, new ScoringRecords(store)];
  const start = starter(context, { path, records, launch, hasMoved: ({ shards }) => shards !== undefined });
  return [
    route({
      method: 'post',
      path,
      operationId: `start${noun}`,
      summary: summaries.start,
      headers: idempotencyHeaders('scoring'),
      body: { schema: schemas.request },
      status: 202,
      reply: schemas.state,
      async handle({ body, http }) {
        // A request that is refused must take no seat.
        const source = await checkUntrustedSource(body.source, access);
        const allowed = { ...body, source, ...(await checkUntrustedAsking(body, access)) };
        const request = await requestOf(allowed);
        return shown(await start(http, allowed, (entry) => records.create(request, entry)));
      },
    }),
    route({
      method: 'get',
      path: `${path}/{id}`,
      operationId: `get${noun}`,
      summary: summaries.get,
      reply: schemas.state.extend(schemas.result.partial().shape),
      async handle({ params: { id } }) {
        const found = await find(id);
        if (found.status === 'succeeded') return { ...shown(found), ...(await records.result<object>(id)) };
        return { ...shown(found), progress: await records.progress(found) };
      },
    }),
    route({
      method: 'post',
      path: `${path}/{id}/cancel`,
      operationId: `cancel${noun}`,
      summary: summaries.cancel,
      reply: schemas.state,
      async handle({ params: { id } }) {
        const ended = await records.cancel((await find(id)).runId);
        if (ended.status === 'cancelled') return shown(ended);
        throw new InputError('conflict', `${noun} ${id} has already ${ended.status}.`);
      },
    }),
  ];
}

export function scoringRoutes(context: ApiContext, models: ModelCache): Route[] {
  const records = new ScoringRecords(context.store);
  const shown = ({ format: _format, owner: _owner, shards: _shards, ...scoring }: ScoringRecord) => scoring;
  return [
    ...backgroundRoutes(context, {
      noun: 'Scoring',
      summaries: {
        start: 'Score every shard of a source, to files in the store',
        get: "A scoring's progress, or its files once it has succeeded",
        cancel: 'Stop a scoring, and remove what it has written',
      },
      schemas: { request: requestSchema, state: scoringSchema, result: detailsSchema },
      async requestOf({ model, source, format, related, asOf, ...given }) {
        const { name, version } = await resolveVersion(model, context.store);
        const options = isAnyGiven(given) ? given : undefined;
        const asking = related || asOf !== undefined ? { related, asOf } : undefined;
        if (options || asking) {
          const prepared = await models.get(`${name}@${version}`);
          prepared.outputsFor(given);
          checkAsking([prepared], { related, asOf });
          momentFor(prepared, { asOf });
        }
        return { model: { name, version }, source, outputFormat: format, options, asking };
      },
      find: (id) => records.get(id),
      shown,
    }),
    route({
      method: 'get',
      path: '/scorings',
      operationId: 'listScorings',
      summary: 'List scorings, newest first',
      query: pageQuery(RUN_ID),
      reply: z.object({ scorings: z.array(scoringSchema), next: nextSchema }),
      async handle({ query }) {
        const list = (limit: number) => records.list({ after: query.cursor, limit });
        const { items, next } = await onePage(query.limit, list, ({ runId }) => runId);
        return { scorings: items.filter(({ evaluation }) => !evaluation).map(shown), next };
      },
    }),
  ];
}
