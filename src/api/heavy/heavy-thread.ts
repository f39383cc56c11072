// The entry point of the second thread, which holds its own copy of the API.

import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import type { TokenCredential } from '@azure/core-auth';
import { createBirpc } from 'birpc';
import { openStore } from '../../store/open.js';
import { createApi } from '../app.js';
import type { FirstThread, HeavySettings, SecondThread } from './protocol.js';
import { channelOver } from './protocol.js';

const { location, signsIn, access, ...options } = workerData as HeavySettings;

const credentialOf = (of: keyof typeof signsIn): TokenCredential => ({
  getToken: (scopes, asked) => first.getToken(of, scopes, asked?.tenantId),
});
const launch = (): Promise<void> => Promise.reject(new Error('A heavy request may launch nothing.'));

const first = createBirpc<FirstThread, SecondThread>(
  {
    async answer({ url, ...request }) {
      const reply = await (await api).fetch(new Request(url, request));
      return {
        status: reply.status,
        headers: [...reply.headers],
        body: new Uint8Array(await reply.arrayBuffer()),
      };
    },
  },
  channelOver(parentPort as MessagePort),
);

// If the store cannot be opened, the thread ends, and the next request starts another.
const api = openStore(location, { credential: signsIn.store ? credentialOf('store') : undefined }).then(
  (store) =>
    createApi({
      ...options,
      store,
      access: {
        ...access,
        own: store.account,
        signIn: signsIn.sources ? { credential: credentialOf('sources') } : undefined,
      },
      launch,
      launchScoring: launch,
      logError: (message) => void first.logError(message),
    }),
);
