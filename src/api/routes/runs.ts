import * as z from 'zod';
import { deleteRun } from '../../run/delete-run.js';
import type { RunRecord } from '../../run/records/record.js';
import { RUN_ID } from '../../run/records/run-id.js';
import { RunRecords } from '../../run/records/run-records.js';
import type { ListedRun } from '../../run/records/status.js';
import { cancelRun, listedRun, runStatus } from '../../run/records/status.js';
import { RECIPES, recipeSpec } from '../../spec/recipes.js';
import { parseRequest } from '../../spec/request.js';
import { specSchema } from '../../spec/schema.js';
import type { Warning } from '../../support/warning.js';
import { nextSchema, onePage, pageQuery } from '../paging.js';
import { type ApiContext, type Route, route } from '../route.js';
import { idempotencyHeaders, starter } from '../run-starter.js';
import { runSummaries, summarySchema } from '../runs/summaries.js';
import { entrySchema, score, scoredBySchema, scores, warningsSchema } from '../schemas.js';
import { checkUntrustedSpec } from '../untrusted.js';

const recipeRequest = specSchema.partial().extend({
  recipe: z.enum(RECIPES.map(({ name }) => name)),
  source: z.union([z.string(), specSchema.shape.source.partial()]).optional(),
  sample: z.union([z.number(), z.null(), specSchema.shape.sample.unwrap().partial()]).optional(),
  from: specSchema.shape.source.shape.from,
  to: specSchema.shape.source.shape.to,
});

export const runRequest = { schema: z.union([specSchema, recipeRequest]), parse: parseRequest, yaml: true };

const runSchema = entrySchema.extend({
  name: z.string(),
  trigger: z.enum(['cli', 'http', 'timer', 'library']),
  stage: z.string(),
  progress: z.object({ stage: z.string(), done: z.int(), total: z.int() }).optional(),
}) satisfies z.ZodType<Partial<ListedRun>>;

export const listedRunSchema = runSchema.extend({ summary: summarySchema.optional() });

const choice = z.object({ learner: z.string(), params: z.looseObject({}) });

const candidateSchema = choice.extend({
  folds: z.array(score),
  mean: score,
  std: score,
  rowFraction: z.number().optional(),
});

const leaderboardSchema = z.object({
  round: z.int(),
  rounds: z.int(),
  experiments: z.array(
    z.object({
      name: z.string(),
      metric: z.string(),
      folds: z.int(),
      entrants: z.int().describe('How many candidates there are, scored or not.'),
      candidates: z.array(candidateSchema).describe('The best so far. A fold that has not ended is null.'),
    }),
  ),
});

export type Leaderboard = z.infer<typeof leaderboardSchema>;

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
      candidates: z.array(candidateSchema),
      best: choice,
      holdout: scores,
      model: scoredBySchema.extend({ uri: z.string() }),
    }),
  ),
  warnings: warningsSchema,
});

export function runRoutes(context: ApiContext): Route[] {
  const records = new RunRecords(context.store);
  const hasMoved = ({ stage }: RunRecord): boolean => stage !== 'start';
  const start = starter(context, { path: '/runs', records, launch: context.launch, hasMoved });
  const summarised = runSummaries(records);
  // Loaded on first use, as it brings in the learners.
  let standings: Promise<(run: RunRecord) => Promise<Leaderboard>> | undefined;
  return [
    route({
      method: 'post',
      path: '/runs',
      operationId: 'startRun',
      summary: 'Start a run from a spec, or from a recipe with some fields replaced',
      headers: idempotencyHeaders('run'),
      body: runRequest,
      status: 202,
      reply: runSchema,
      async handle({ body, http }) {
        const spec = await checkUntrustedSpec(body, context.access);
        const run = await start(http, spec, (entry) => records.create(spec, { trigger: 'http', ...entry }));
        return listedRun(records, run);
      },
    }),
    route({
      method: 'get',
      path: '/runs',
      operationId: 'listRuns',
      summary: 'List runs, newest first, with their scores',
      query: pageQuery(RUN_ID),
      reply: z.object({
        runs: z.array(listedRunSchema),
        next: nextSchema,
        warnings: warningsSchema.optional(),
      }),
      async handle({ query }) {
        const warnings: Warning[] = [];
        const onUnreadable = ({ code, message }: Warning) => warnings.push({ code, message });
        const list = (limit: number) => records.list({ after: query.cursor, limit, onUnreadable });
        const { items, next } = await onePage(query.limit, list, (run) => run.runId);
        return { runs: await summarised(items), next, ...(warnings.length > 0 && { warnings }) };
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
      method: 'get',
      path: '/runs/{id}/spec',
      operationId: 'getRunSpec',
      summary: "A run's spec with its defaults filled in, which POST /runs takes again",
      reply: specSchema,
      handle: async ({ params }) => records.spec((await records.get(params.id)).runId),
    }),
    route({
      method: 'get',
      path: '/runs/{id}/leaderboard',
      operationId: 'getLeaderboard',
      summary: "The candidates' scores so far, while a run trains",
      reply: leaderboardSchema,
      async handle({ params }): Promise<Leaderboard> {
        const run = await records.get(params.id);
        standings ??= import('../runs/standings.js').then(({ standingsIn }) => standingsIn(context.store));
        return (await standings)(run);
      },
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
      method: 'post',
      path: '/runs/{id}/delete',
      operationId: 'deleteRun',
      summary: 'Delete a run that has ended, and the work that no other run shares. Its models stay',
      reply: z.object({ runId: z.string(), bytes: z.int() }),
      handle: ({ params }) => deleteRun(context.store, params.id),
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
