import * as z from 'zod';
import type { ModelCache } from '../../score/cache.js';
import { checkRows, type Row, scoreRows } from '../../score/score-rows.js';
import { fieldError } from '../../support/errors.js';
import { formatCount } from '../../support/format.js';
import { API_LIMITS } from '../limits.js';
import { type Route, route } from '../route.js';

export const scoredBySchema = z.object({ name: z.string(), version: z.int() });

export const warningsSchema = z.array(
  z.object({
    code: z.string(),
    message: z.string(),
    column: z.string().optional(),
    details: z.looseObject({}).optional(),
  }),
);

const scoredRow = z.looseObject({
  prediction: z.union([z.number(), z.string(), z.boolean()]),
  probability: z
    .number()
    .optional()
    .describe(
      'Of the positive class of two. With more, of the predicted class, beside probability_LABEL for each.',
    ),
});

/** Checked by hand, because a schema's copy of a row would lose a column named `__proto__`. */
function parseRows(body: unknown): Row[] {
  const rows = (body as { rows?: unknown } | null)?.rows;
  checkRows(rows);
  if (rows.length <= API_LIMITS.predictRows) return rows;
  const problem = `has ${formatCount(rows.length)} rows, and the limit is ${formatCount(API_LIMITS.predictRows)}.`;
  throw fieldError(
    'body-too-large',
    'rows',
    `${problem} Send several requests, or score a source with POST /scorings.`,
  );
}

export function predictRoutes(models: ModelCache): Route[] {
  return [
    route({
      method: 'post',
      path: '/models/{name}/predict',
      operationId: 'predict',
      summary: 'Score rows with the newest version of a model, or with NAME@3 or NAME@ALIAS',
      body: {
        schema: z.object({ rows: z.array(z.looseObject({})).max(API_LIMITS.predictRows) }),
        parse: parseRows,
        bytes: API_LIMITS.predictBytes,
      },
      reply: z.object({ model: scoredBySchema, rows: z.array(scoredRow), warnings: warningsSchema }),
      async handle({ params, body: rows }) {
        const model = await models.get(params.name);
        return {
          model: { name: model.file.name, version: model.version },
          ...(await scoreRows(model, rows)),
        };
      },
    }),
  ];
}
