import * as z from 'zod';
import { RunRecords } from '../../run/records/run-records.js';
import { type Schedule, Schedules, scheduleFields } from '../../run/records/schedules.js';
import { parseRequest } from '../../spec/request.js';
import { unlessDamaged } from '../../support/errors.js';
import { admission } from '../admission.js';
import { type ApiContext, type Route, route } from '../route.js';
import { runSummaries, type SummarisedRun } from '../runs/summaries.js';
import { checkUntrustedSpec } from '../untrusted.js';
import { listedRunSchema } from './runs.js';

const scheduleSchema = scheduleFields.extend({
  spec: z.looseObject({}).describe('What POST /runs takes: a spec, or a recipe with some fields replaced.'),
});

export type ListedSchedule = Schedule & { lastRun?: SummarisedRun };

export function scheduleRoutes({ store, access, launch, ownsRuns, maxConcurrentRuns }: ApiContext): Route[] {
  const schedules = new Schedules(store);
  const records = new RunRecords(store);
  const summarised = runSummaries(records);
  const admit = admission(store, records, maxConcurrentRuns);

  async function withLastRun(schedule: Schedule): Promise<ListedSchedule> {
    const runId = await schedules.lastRunId(schedule.name);
    const run = runId && (await records.find(runId).catch(unlessDamaged));
    return run ? { ...schedule, lastRun: (await summarised([run]))[0] } : schedule;
  }

  return [
    route({
      method: 'get',
      path: '/schedules',
      operationId: 'listSchedules',
      summary: 'The specs that the timer retrains, each with its last run',
      reply: z.object({ schedules: z.array(scheduleSchema.extend({ lastRun: listedRunSchema.optional() })) }),
      handle: async () => ({ schedules: await Promise.all((await schedules.list()).map(withLastRun)) }),
    }),
    route({
      method: 'post',
      path: '/schedules',
      operationId: 'putSchedule',
      summary: 'Store a schedule, in place of any with its name',
      body: { schema: scheduleSchema, yaml: true },
      reply: scheduleSchema,
      handle: async ({ body }) =>
        schedules.put({ ...body, spec: await checkUntrustedSpec(parseRequest(body.spec), access) }),
    }),
    route({
      method: 'post',
      path: '/schedules/{name}/run',
      operationId: 'tickSchedule',
      summary: 'Do now what the timer does: start a run, if one is due and the source has something new',
      reply: z.object({ started: z.boolean(), runId: z.string().optional(), reason: z.string().optional() }),
      async handle({ params }) {
        const schedule = await schedules.get(params.name);
        const spec = await checkUntrustedSpec(parseRequest(schedule.spec), access);
        // Loaded on first use, as it brings in the readers.
        const { tickSchedule } = await import('../../run/retrain/schedule-tick.js');
        return tickSchedule({ ...schedule, spec }, { store, access, launch, owned: ownsRuns, admit });
      },
    }),
    route({
      method: 'post',
      path: '/schedules/{name}/remove',
      operationId: 'removeSchedule',
      summary: 'Remove a schedule, and cancel its run if one is going. Its runs and models stay',
      reply: scheduleSchema,
      handle: ({ params }) => schedules.remove(params.name),
    }),
  ];
}
