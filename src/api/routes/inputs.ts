// What a caller, or a form, needs to know to ask a model for a prediction.

import * as z from 'zod';
import { encodersOf, type ModelFile } from '../../model/model.js';
import { allLinks } from '../../model/related.js';
import { encodedNeeds } from '../../model/rows/needs.js';
import { byName, nameKey } from '../../model/values/names.js';
import type { Distribution } from '../../model/watch/distribution.js';
import type { ModelCache } from '../../score/cache.js';
import { InputError } from '../../support/errors.js';
import { DAY_SECONDS } from '../../support/wall-time.js';
import type { ApiContext } from '../route.js';
import { type Route, route } from '../route.js';

const inputSchema = z.object({
  name: z.string(),
  kind: z.enum(['integer', 'number', 'boolean', 'text', 'time', 'other']),
  typical: z
    .union([z.number(), z.string()])
    .optional()
    .describe("Near training's median, or its commonest value. A time is in seconds since 1970."),
  decimal: z.enum(['.', ',']).optional().describe('The decimal mark by which its text is read.'),
  levels: z.array(z.string()).optional().describe("A category's commonest values in training."),
});

const signatureSchema = z.object({
  inputs: z.array(inputSchema),
  exported: z
    .array(z.string())
    .describe('The inputs of its JavaScript and ONNX files, which take derived columns ready made.'),
  related: z.array(z.string()).describe('The related tables that it reads.'),
  isDated: z.boolean().describe('True when it summarises related rows up to a moment, which asOf can give.'),
  classes: z.array(z.string()).optional().describe('With two, the second is the positive one.'),
  threshold: z.number().optional(),
  hasIntervals: z.boolean(),
  hasReasons: z.boolean(),
});

export type ModelInput = z.infer<typeof inputSchema>;
export type Signature = z.infer<typeof signatureSchema>;

function typicalOf(distribution: Distribution | undefined): Pick<ModelInput, 'typical' | 'levels'> {
  if (!distribution) return {};
  const { counts } = distribution;
  if (distribution.kind === 'categorical') {
    const { levels } = distribution;
    const commonest = [...levels.keys()].sort((a, b) => counts[b] - counts[a]).map((at) => levels[at]);
    return { typical: commonest[0], levels: commonest };
  }
  // The last count is of missing values.
  let below = counts.slice(0, -1).reduce((sum, count) => sum + count, 0) / 2;
  const median = distribution.edges.find((_, bin) => {
    below -= counts[bin];
    return below <= 0;
  });
  return { typical: median ?? distribution.edges.at(-1) };
}

/** Before format 3, times had no distribution. The middle of their trend lies within the training rows. */
function middleTimes(file: ModelFile): Map<string, number> {
  return new Map(
    encodersOf(file).flatMap((encoder): [string, number][] =>
      encoder.kind === 'trend'
        ? [[nameKey(encoder.column), Math.floor((encoder.least + encoder.most) / 2) * DAY_SECONDS]]
        : [],
    ),
  );
}

async function hasReasons(file: ModelFile): Promise<boolean> {
  const { prepareExplainer } = await import('../../model/explain/index.js');
  try {
    prepareExplainer(file);
    return true;
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}

export function inputRoutes(_: ApiContext, models: ModelCache): Route[] {
  return [
    route({
      method: 'get',
      path: '/models/{name}/versions/{version}/inputs',
      operationId: 'getInputs',
      summary: "A version's input columns, with typical values, and what its predictions can come with",
      reply: signatureSchema,
      async handle({ params }): Promise<Signature> {
        const { file, inputs } = await models.get(`${params.name}@${params.version}`);
        const distributions = byName(file.distributions.map((each) => ({ ...each, name: each.column })));
        const stored = byName(file.input.columns);
        const links = allLinks(file.input.related?.links);
        const middles = middleTimes(file);
        return {
          inputs: inputs.map(({ name, kind }) => ({
            name,
            kind,
            typical: middles.get(nameKey(name)),
            decimal: stored.get(nameKey(name))?.decimal ?? file.input.decimal,
            ...typicalOf(distributions.get(nameKey(name))),
          })),
          exported: encodedNeeds(file).map(({ name }) => name),
          related: links.map(({ name }) => name),
          isDated: links.some(({ time }) => time),
          classes: file.classes?.labels,
          threshold: file.classes?.labels.length === 2 ? (file.threshold ?? 0.5) : undefined,
          hasIntervals: file.intervals !== undefined,
          hasReasons: await hasReasons(file),
        };
      },
    }),
  ];
}
