// What a run would make of a spec, before it is started.

import pLimit from 'p-limit';
import * as z from 'zod';
import { bytesOfFiles } from '../../features/related/sources.js';
import type { Settled } from '../../run/settle.js';
import { listShards } from '../../source/files/listing.js';
import { ROLES } from '../../spec/infer.js';
import { placesOf } from '../../spec/related.js';
import { InputError } from '../../support/errors.js';
import { API_LIMITS } from '../limits.js';
import { type ApiContext, type Route, route } from '../route.js';
import { taskSchema, warningsSchema } from '../schemas.js';
import { checkUntrustedSpec } from '../untrusted.js';
import { runRequest } from './runs.js';

const experimentSchema = z.object({
  name: z.string().describe('The model that gains a version.'),
  target: z.string(),
  task: taskSchema,
  classes: z.array(z.string()).optional().describe('With two, the second is the positive one.'),
  metric: z.string(),
  features: z.array(z.object({ column: z.string(), role: z.enum([...ROLES, 'series', 'known', 'trait']) })),
  leftOut: z.array(z.object({ column: z.string(), why: z.string() })),
  inferred: z.array(z.string()).describe('A sentence for each choice that the spec left open.'),
});

const settledSchema = z.object({
  split: z.looseObject({ by: z.string(), column: z.string().optional(), reason: z.string() }).optional(),
  experiments: z.array(experimentSchema),
  warnings: warningsSchema,
});

const tooLarge = (): InputError =>
  new InputError(
    'too-large-to-settle',
    'This source is too large to read while a request waits. The run will make its choices itself, and report them.',
  );

export function settleRoutes({ access, machineBytes }: ApiContext): Route[] {
  /** Each one holds a table in memory. */
  const inTurn = pLimit(1);
  return [
    route({
      method: 'post',
      path: '/settle',
      operationId: 'settleRun',
      summary:
        'The task, classes, features and split that a run would choose, or the error that would stop it',
      body: runRequest,
      reply: settledSchema,
      heavy: true,
      async handle({ body, http }): Promise<Settled> {
        const spec = await checkUntrustedSpec(body, access);
        const shards = await Promise.all(placesOf(spec).map(({ place }) => listShards(place, access)));
        if (bytesOfFiles(shards.flat()) > API_LIMITS.describedBytes) throw tooLarge();
        const { settleRun } = await import('../../run/settle.js');
        const late = AbortSignal.timeout(1000 * API_LIMITS.settleSeconds);
        const signal = AbortSignal.any([late, http.req.raw.signal]);
        return inTurn(() => settleRun(spec, { ...access, signal }, machineBytes)).catch((error) => {
          throw signal.aborted ? tooLarge() : error;
        });
      },
    }),
  ];
}
