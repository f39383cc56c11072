import { setTimeout as sleep } from 'node:timers/promises';
import * as z from 'zod';
import { MARKER_NAME } from '../../store/format.js';
import { FanfoldError, messageOf } from '../../support/errors.js';
import { FANFOLD_VERSION } from '../../support/package.js';
import { type ApiContext, type Route, route } from '../route.js';

/** The store's client retries for far longer than a probe waits. */
const PATIENCE_SECONDS = 5;

export function healthRoutes({ store }: ApiContext): Route[] {
  async function storeFault(): Promise<string | undefined> {
    try {
      await Promise.all([store.blobs.exists(MARKER_NAME), store.table('locks').get('health', 'probe')]);
    } catch (error) {
      return messageOf(error);
    }
  }

  return [
    route({
      method: 'get',
      path: '/health',
      operationId: 'getHealth',
      summary: "200 when the store's blobs and tables answer, and 503 when they do not",
      reply: z.object({ status: z.literal('ok'), version: z.string() }),
      async handle() {
        const late = sleep(1000 * PATIENCE_SECONDS, `It took over ${PATIENCE_SECONDS} s.`, { ref: false });
        const fault = await Promise.race([storeFault(), late]);
        if (fault === undefined) return { status: 'ok', version: FANFOLD_VERSION };
        throw new FanfoldError('unavailable', `The store ${store.location} does not answer. ${fault}`);
      },
    }),
  ];
}
