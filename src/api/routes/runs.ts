import * as z from 'zod';
import type { RunProgress, RunRecord } from '../../run/records/record.js';
import { RUN_ID } from '../../run/records/run-id.js';
import { RunRecords } from '../../run/records/run-records.js';
import { cancelRun, listedRun, runStatus } from '../../run/records/status.js';
import { RECIPES, recipeSpec } from '../../spec/recipes.js';
import { parseRequest } from '../../spec/request.js';
import { specSchema } from '../../spec/schema.js';
import { nextSchema, onePage, pageQuery } from '../paging.js';
import { IDEMPOTENCY_HEADER } from '../protocol.js';
import { type ApiContext, type Route, route } from '../route.js';
import { idempotencyHeaders, RunStarter } from '../run-starter.js';
import { checkUntrustedSpec } from '../untrusted.js';

const recipeRequest = specSchema.partial().extend({
  recipe: z.enum(RECIPES.map(({ name }) => name)),
  source: z.union([z.string(), specSchema.shape.source.partial()]).optional(),
  sample: z.union([z.number(), z.null(), specSchema.shape.sample.unwrap().partial()]).optional(),
  from: specSchema.shape.source.shape.from,
  to: specSchema.shape.source.shape.to,
});

const runSchema = z.object({
  runId: z.string(),
  name: z.string(),
  status: z.enum(['running', 'succeeded', 'failed', 'cancelled']),
  trigger: z.enum(['cli', 'http', 'timer', 'library']),
  createdAt: z.iso.datetime(),
  finishedAt: z.iso.datetime().optional(),
  stage: z.string(),
  progress: z.object({ stage: z.string(), done: z.int(), total: z.int() }).optional(),
  error: z.object({ code: z.string(), message: z.string(), badInput: z.boolean() }).optional(),
}) satisfies z.ZodType<Partial<RunRecord> & { progress?: RunProgress }>;

const scores = z.record(z.string(), z.number().nullable());
const choice = z.object({ learner: z.string(), params: z.looseObject({}) });
const score = z.number().nullable();

/** The main fields of a result, which a run has once it has succeeded. */
const resultSchema = z.object({
  rows: z.object({
    read: z.int(),
    kept: z.int(),
    sampled: z.int(),
    train: z.int(),
    holdout: z.int(),
    dropped: z.record(z.string(), z.int()),
  }),
  tasks: z.object({ run: z.int(), reused: z.int() }),
  experiments: z.array(
    z.object({
      name: z.string(),
      metric: z.string(),
      candidates: z.array(choice.extend({ folds: z.array(score), mean: score, std: score })),
      best: choice,
      holdout: scores,
      model: z.object({ name: z.string(), version: z.int(), uri: z.string() }),
    }),
  ),
  warnings: z.array(z.object({ code: z.string(), message: z.string() })),
});

export function runRoutes(context: ApiContext): Route[] {
  const records = new RunRecords(context.store);
  const starter = new RunStarter(context);
  return [
    route({
      method: 'post',
      path: '/runs',
      operationId: 'startRun',
      summary: 'Start a run from a spec, or from a recipe with some fields replaced',
      headers: idempotencyHeaders('run'),
      body: { schema: z.union([specSchema, recipeRequest]), parse: parseRequest, yaml: true },
      status: 202,
      reply: runSchema,
      async handle({ body, http }) {
        const spec = await checkUntrustedSpec(body, context.access);
        const run = await starter.start(spec, http.req.header(IDEMPOTENCY_HEADER));
        http.header('Location', `${context.basePath}/runs/${run.runId}`);
        return listedRun(records, run);
      },
    }),
    route({
      method: 'get',
      path: '/runs',
      operationId: 'listRuns',
      summary: 'List runs, newest first',
      query: pageQuery(RUN_ID),
      reply: z.object({ runs: z.array(runSchema), next: nextSchema }),
      async handle({ query }) {
        const list = (limit: number) => records.list({ after: query.cursor, limit });
        const { items, next } = await onePage(query.limit, list, (run) => run.runId);
        return { runs: await Promise.all(items.map((run) => listedRun(records, run))), next };
      },
    }),
    route({
      method: 'get',
      path: '/runs/{id}',
      operationId: 'getRun',
      summary: "A run's progress, or its result once it has succeeded",
      reply: runSchema.extend(resultSchema.partial().shape),
      handle: ({ params }) => runStatus(records, params.id),
    }),
    route({
      method: 'post',
      path: '/runs/{id}/cancel',
      operationId: 'cancelRun',
      summary: 'Stop a run, so that it publishes nothing',
      reply: runSchema,
      handle: ({ params }) => cancelRun(records, params.id),
    }),
    route({
      method: 'get',
      path: '/recipes',
      operationId: 'listRecipes',
      summary: 'The built-in recipes, and the sources that this server may read',
      reply: z.object({
        recipes: z.array(z.object({ name: z.string(), description: z.string(), spec: specSchema })),
        allowedSources: z.array(z.string()),
      }),
      handle: async () => ({
        recipes: RECIPES.map(({ name, description }) => ({ name, description, spec: recipeSpec(name) })),
        allowedSources: context.access.allow,
      }),
    }),
  ];
}
