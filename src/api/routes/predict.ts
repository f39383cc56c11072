import * as z from 'zod';
import { checkRows, type Row } from '../../model/rows/fields.js';
import type { PredictOptions } from '../../model/rows/public-types.js';
import type { ModelCache } from '../../score/cache.js';
import { type Asking, askingSchema, parseAsking } from '../../score/related/places.js';
import { scoreRows } from '../../score/score-rows.js';
import { fieldError } from '../../support/errors.js';
import { formatCount } from '../../support/format.js';
import { API_LIMITS } from '../limits.js';
import type { ApiContext } from '../route.js';
import { type Route, route } from '../route.js';
import { scoredBySchema, warningsSchema } from '../schemas.js';
import { checkUntrustedAsking } from '../untrusted.js';

export const relatedSchema = z
  .object({
    asOf: z.string().optional().describe('The moment that was taken for rows with none of their own.'),
    matches: z.array(z.object({ table: z.string(), rows: z.int(), matched: z.int() })),
  })
  .optional();

export const optionsSchema = z.object({
  threshold: z
    .number()
    .min(0)
    .max(1)
    .optional()
    .describe("With two classes, replaces the model's threshold."),
  interval: z
    .number()
    .gt(0)
    .lt(1)
    .optional()
    .describe('Adds prediction_low and prediction_high, which hold this share of true values.'),
  explain: z
    .boolean()
    .optional()
    .describe('Adds contribution_base, and contribution_COLUMN for each input column.'),
});

const scoredRow = z.looseObject({
  prediction: z.union([z.number(), z.string(), z.boolean()]),
  probability: z
    .number()
    .optional()
    .describe(
      'Of the positive class of two. With more, of the predicted class, beside probability_LABEL for each.',
    ),
  prediction_low: z.number().optional(),
  prediction_high: z.number().optional(),
  contribution_base: z.number().optional(),
});

/** Checked by hand, because a schema's copy of a row would lose a column named `__proto__`. */
function parseBody(body: unknown): { rows: Row[]; options: PredictOptions; asking: Asking } {
  const { rows, threshold, interval, explain, ...others } = (body ?? {}) as PredictOptions & {
    rows?: unknown;
  };
  checkRows(rows);
  if (rows.length <= API_LIMITS.predictRows)
    return { rows, options: { threshold, interval, explain }, asking: parseAsking(others) };
  const problem = `has ${formatCount(rows.length)} rows, and the limit is ${formatCount(API_LIMITS.predictRows)}.`;
  throw fieldError(
    'body-too-large',
    'rows',
    `${problem} Send several requests, or score a source with POST /scorings.`,
  );
}

const QUICK = { bytes: 64_000, rows: 100 };

/** Judged without parsing, which is itself the first cost of a large body. Each row opens a brace. */
function hasManyRows(body: Buffer): boolean {
  if (body.length > QUICK.bytes) return true;
  const text = body.toString('latin1');
  return text.split('{').length - 2 > (text.includes('"explain"') ? 1 : QUICK.rows);
}

export function predictRoutes({ access }: ApiContext, models: ModelCache): Route[] {
  return [
    route({
      method: 'post',
      path: '/models/{name}/predict',
      operationId: 'predict',
      summary: 'Score rows with the newest version of a model, or with NAME@3 or NAME@ALIAS',
      body: {
        schema: z.object({
          rows: z.array(z.looseObject({})).max(API_LIMITS.predictRows),
          ...optionsSchema.shape,
          ...askingSchema.shape,
        }),
        parse: parseBody,
        bytes: API_LIMITS.predictBytes,
      },
      reply: z.object({
        model: scoredBySchema,
        rows: z.array(scoredRow),
        related: relatedSchema,
        warnings: warningsSchema,
      }),
      heavy: hasManyRows,
      async handle({ params, body: { rows, options, asking }, isHeavy }) {
        // The second thread does not see the requests that move a name.
        if (isHeavy) models.forgetReferences();
        const model = await models.get(params.name);
        const asked = {
          ...(await checkUntrustedAsking(asking, access)),
          mostBytes: API_LIMITS.describedBytes,
        };
        return {
          model: { name: model.file.name, version: model.version },
          ...(await scoreRows(model, rows, options, asked, access)),
        };
      },
    }),
  ];
}
