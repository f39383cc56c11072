// Scoring a model on rows whose outcome is known, in the background, and each version's record of that.

import * as z from 'zod';
import { evaluationsOf } from '../../publish/evaluations.js';
import { resolveVersion } from '../../publish/resolve.js';
import { type ScoringRecord, ScoringRecords } from '../../run/scoring/scoring-records.js';
import { InputError } from '../../support/errors.js';
import { type ApiContext, type Route, route } from '../route.js';
import { score, scoredBySchema, scores } from '../schemas.js';
import { backgroundRoutes, detailsSchema, requestSchema, scoringSchema } from './scorings.js';

const MOST_RIVALS = 8;

const reference = requestSchema.shape.model;
const evaluationRequest = requestSchema
  .pick({ model: true, source: true, related: true, asOf: true })
  .extend({
    versus: z
      .union([reference, z.array(reference).max(MOST_RIVALS)])
      .default([])
      .describe('Other models to score on the same rows.'),
    versusColumn: z
      .string()
      .min(1)
      .max(500)
      .optional()
      .describe('A column of present predictions, probabilities, points or decisions.'),
  });

const interval = z.object({ low: z.number(), high: z.number(), level: z.number() }).optional();
const period = z.object({ from: z.string(), to: z.string() }).optional();
const modelSchema = z.object({
  name: z.string(),
  version: z.int().optional(),
  summary: z.string(),
  scores,
  interval,
  baseline: score,
  promised: z.number().optional(),
  isWorse: z.boolean().optional().describe('True when it scored clearly worse than its run promised.'),
  coverage: z.array(z.object({ level: z.number(), covered: z.number(), width: z.number() })).optional(),
  cost: z.object({ total: z.number(), flaggingNobody: z.number(), flaggingAll: z.number() }).optional(),
});

const stateSchema = scoringSchema.omit({ outputFormat: true, options: true }).extend({
  versus: z.array(scoredBySchema),
  versusColumn: z.string().optional(),
});

const verdict = z.enum(['better', 'worse', 'unclear']);
const lead = z.object({ metric: z.string(), by: z.number(), interval, verdict });

const resultSchema = detailsSchema.pick({ progress: true, rows: true, warnings: true }).extend({
  target: z.string(),
  metric: z.string(),
  period,
  models: z.array(
    modelSchema.extend({
      lead: lead.optional().describe("The first model's lead over this one."),
      trainedOn: z.int().optional().describe('About how many of the rows it was trained on.'),
      recorded: z.boolean().optional(),
    }),
  ),
});

const recordedSchema = modelSchema.extend({
  metric: z.string(),
  rows: z.int(),
  period,
  source: z.string(),
  evaluatedAt: z.iso.datetime(),
  runId: z.string().optional(),
});

function shown(record: ScoringRecord): object {
  const { runId, status, model, source, evaluation, asking, createdAt, finishedAt, error } = record;
  return { runId, status, model, source, ...evaluation, asking, createdAt, finishedAt, error };
}

export function evaluationRoutes(context: ApiContext): Route[] {
  const { store } = context;
  return [
    route({
      method: 'get',
      path: '/models/{name}/evaluations',
      operationId: 'listEvaluations',
      summary: "The record of all a model's versions, or of one, in the order of the rows' times",
      query: z.object({
        version: z.string().min(1).max(100).optional().describe('A version number, an alias, or latest.'),
      }),
      reply: z.object({ evaluations: z.array(recordedSchema) }),
      handle: async ({ params: { name }, query: { version } }) => ({
        evaluations: await evaluationsOf(store, version ? `${name}@${version}` : name),
      }),
    }),
    ...backgroundRoutes(context, {
      noun: 'Evaluation',
      summaries: {
        start: 'Score a model on every shard of a source whose outcomes are known',
        get: "An evaluation's progress, or its scores once it has succeeded",
        cancel: 'Stop an evaluation',
      },
      schemas: { request: evaluationRequest, state: stateSchema, result: resultSchema },
      async requestOf({ source, versusColumn, related, asOf, ...named }) {
        const versions = [named.model, named.versus].flat().map((each) => resolveVersion(each, store));
        const [model, ...versus] = (await Promise.all(versions)).map(({ name, version }) => ({
          name,
          version,
        }));
        const evaluation = { versus, versusColumn };
        return { model, source, outputFormat: 'parquet', evaluation, asking: { related, asOf } };
      },
      async find(id) {
        const found = await new ScoringRecords(store).find(id);
        if (found?.evaluation) return found;
        throw new InputError('not-found', `There is no evaluation "${id.slice(0, 100)}".`);
      },
      shown,
    }),
  ];
}
