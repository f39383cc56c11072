import * as z from 'zod';
import { RunRecords } from '../../run/records/run-records.js';
import { API_LIMITS } from '../limits.js';
import { type ApiContext, type Route, route } from '../route.js';
import { contestSchema, contestsOf } from '../runs/comparison.js';

const runIds = z
  .string()
  .regex(
    new RegExp(`^[^,]+(,[^,]+){1,${API_LIMITS.comparedRuns - 1}}$`),
    `Give 2 to ${API_LIMITS.comparedRuns} run ids, with commas between them.`,
  );

export function comparisonRoutes({ store }: ApiContext): Route[] {
  const records = new RunRecords(store);
  return [
    route({
      method: 'get',
      path: '/comparison',
      operationId: 'compareRuns',
      summary: "Whether some runs' scores can be set against each other, and by which metrics",
      query: z.object({ runs: runIds }),
      reply: z.object({ contests: z.array(contestSchema) }),
      async handle({ query }) {
        const runs = [...new Set(query.runs.split(','))].map((runId) => records.whole(runId));
        return { contests: contestsOf(await Promise.all(runs)) };
      },
    }),
  ];
}
