import * as z from 'zod';
import { Schedules, scheduleFields } from '../../run/records/schedules.js';
import { parseRequest } from '../../spec/request.js';
import { type ApiContext, type Route, route } from '../route.js';
import { checkUntrustedSpec } from '../untrusted.js';

const scheduleSchema = scheduleFields.extend({
  spec: z.looseObject({}).describe('What POST /runs takes: a spec, or a recipe with some fields replaced.'),
});

export function scheduleRoutes({ store, access }: ApiContext): Route[] {
  const schedules = new Schedules(store);
  return [
    route({
      method: 'get',
      path: '/schedules',
      operationId: 'listSchedules',
      summary: 'The specs that the timer retrains',
      reply: z.object({ schedules: z.array(scheduleSchema) }),
      handle: async () => ({ schedules: await schedules.list() }),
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
      path: '/schedules/{name}/remove',
      operationId: 'removeSchedule',
      summary: 'Remove a schedule. Its runs and models stay',
      reply: scheduleSchema,
      handle: ({ params }) => schedules.remove(params.name),
    }),
  ];
}
