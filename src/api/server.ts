// The API on a port of this machine.
import { once } from 'node:events';
import type { Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { createAdaptorServer } from '@hono/node-server';
import type { Hono } from 'hono';
import { InputError, messageOf } from '../support/errors.js';
import { refusalOf } from './guard.js';
import { problemResponse } from './problem.js';

export interface ListenOptions {
  host: string;
  port: number;
  /** When set, requests must carry it, and any host name is answered. */
  key?: string;
}

export interface Listening {
  url: string;
  close(): Promise<void>;
}

export async function listen(api: Hono, options: ListenOptions): Promise<Listening> {
  const { host, port, key } = options;
  const server = createAdaptorServer({
    overrideGlobalObjects: false,
    fetch(request: Request) {
      const refusal = refusalOf(request, key);
      if (refusal) return problemResponse(refusal);
      if (new URL(request.url).pathname !== '/') return api.fetch(request);
      return new Response(null, { status: 302, headers: { Location: '/api/dashboard' } });
    },
  }) as Server;
  try {
    await once(server.listen(port, host), 'listening');
  } catch (error) {
    throw new InputError(
      'cannot-listen',
      `Cannot listen on port ${port} (${messageOf(error)}). Choose another --port or --host; --port 0 takes a free one.`,
    );
  }
  const bound = server.address() as AddressInfo;
  return {
    url: `http://${bound.family === 'IPv6' ? `[${bound.address}]` : bound.address}:${bound.port}`,
    async close() {
      server.close();
      server.closeAllConnections();
      await once(server, 'close');
    },
  };
}
