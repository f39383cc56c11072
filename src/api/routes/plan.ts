import { availableParallelism } from 'node:os';
import pLimit from 'p-limit';
import * as z from 'zod';
import { type ApiContext, type Route, route } from '../route.js';
import { checkUntrustedSpec } from '../untrusted.js';
import { runRequest } from './runs.js';

/** What infra/ deploys by default. */
const AZURE = { instances: 100, instanceGb: 2 };

const planSchema = z.object({
  host: z.enum(['local', 'azure']).describe('Where this server would run it.'),
  shards: z.int(),
  bytes: z.int(),
  rows: z.object({ read: z.int(), training: z.int() }),
  tasks: z.int(),
  peakBytes: z.int(),
  fits: z.boolean().describe('Within one task. A run with `passes` need not be.'),
  fractionThatFits: z.number().optional(),
  passes: z
    .object({ sampleRows: z.int(), rounds: z.int(), storedBytes: z.number() })
    .optional()
    .describe('When the search sees a sample, and its winner is trained on all the rows in rounds.'),
  seconds: z.number().describe("On this server's own processors."),
  azure: z.object({ instances: z.int(), seconds: z.number(), gbSeconds: z.number() }),
});

export type RunPlan = z.infer<typeof planSchema>;

export function planRoutes({ access, machineBytes, ownsRuns }: ApiContext): Route[] {
  /** Each one reads some of its source. */
  const inTurn = pLimit(1);
  return [
    route({
      method: 'post',
      path: '/plan',
      operationId: 'planRun',
      summary: "Estimate a run's time, memory and cost, without starting it",
      body: runRequest,
      reply: planSchema,
      heavy: true,
      async handle({ body, http }): Promise<RunPlan> {
        const spec = await checkUntrustedSpec(body, access);
        const [{ estimateRun }, { MEMORY_SHARE }] = await Promise.all([
          import('../../run/estimate/estimate.js'),
          import('../../run/estimate/memory.js'),
        ]);
        const host = {
          workers: availableParallelism(),
          threads: 1,
          memoryBytes: MEMORY_SHARE * machineBytes,
        };
        const azure = ownsRuns ? AZURE : { ...AZURE, instanceGb: machineBytes / 2 ** 30 };
        const { signal } = http.req.raw;
        const estimate = await inTurn(() => estimateRun(spec, { ...access, signal }, host, azure));
        return { host: ownsRuns ? 'local' : 'azure', ...estimate };
      },
    }),
  ];
}
