// Hands heavy requests to the second thread, which starts with the first of them.

import { existsSync } from 'node:fs';
import { Worker } from 'node:worker_threads';
import { type BirpcReturn, createBirpc } from 'birpc';
import pLimit from 'p-limit';
import { builtFile } from '../../support/package.js';
import type { ApiContext, Lane } from '../route.js';
import type { FirstThread, HeavySettings, SecondThread } from './protocol.js';
import { channelOver } from './protocol.js';

/** Each may hold a model, a table's first rows or a large reply. */
const AT_ONCE = 2;

/** Undefined in an app whose bundler has left the thread's script behind. */
export function heavyLane(context: ApiContext): Lane | undefined {
  const { store, access, machineBytes, basePath, ownsRuns, logError } = context;
  const script = builtFile('src', 'api', 'heavy', 'heavy-thread.js');
  if (!existsSync(script)) return undefined;
  const { own: _, signIn, ...plainAccess } = access;
  const credentials = { store: store.account?.credential, sources: signIn?.credential };
  const workerData: HeavySettings = {
    access: plainAccess,
    machineBytes,
    basePath,
    ownsRuns,
    location: store.account?.connectionString ?? store.location,
    signsIn: { store: credentials.store !== undefined, sources: signIn !== undefined },
  };
  let second: BirpcReturn<SecondThread, FirstThread> | undefined;

  function start(): BirpcReturn<SecondThread, FirstThread> {
    const worker = new Worker(script, { workerData, execArgv: [] });
    const started = createBirpc<SecondThread, FirstThread>(
      {
        getToken: async (of, scopes, tenantId) => credentials[of]?.getToken(scopes, { tenantId }) ?? null,
        logError,
      },
      channelOver(worker),
    );
    worker.on('error', (error) => {
      second = undefined;
      started.$close(error);
    });
    worker.unref();
    return started;
  }

  const inTurn = pLimit(AT_ONCE);
  return ({ method, url, headers }, body) =>
    inTurn(async () => {
      second ??= start();
      const reply = await second.answer({ method, url, headers: [...headers], body });
      return new Response(reply.body, reply);
    });
}
