// The compiled Functions app behind a stand-in for its host: it checks the key, and replays orchestrations.
import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { vi } from 'vitest';
import { builtFile } from '../../src/support/package.js';
import { loadApp } from '../functions/load-app.mjs';
import { createReplay } from '../functions/replay.js';
import { clientOf, KEY } from './service.js';
import { writeTables } from './tables.js';

const PREFIX = '/api/fanfold';

/** Once a test file, as an app can be loaded only once. */
export async function startFunctionsHost() {
  const tables = writeTables();
  vi.stubEnv('IDENTITY_ENDPOINT', '');
  vi.stubEnv('FANFOLD_ALLOWED_SOURCES', `${tables.data}, store:uploads`);
  const app = await loadApp(builtFile('functions', 'register.js'));
  app.exports.registerFunctions({ store: tables.store, routePrefix: 'fanfold' });
  const instances = new Map<string, Promise<unknown>>();

  /** The two calls that the Durable client makes to start an orchestration. */
  function durable(path: string, response: ServerResponse): void {
    const [kind, ...names] = path.split('/');
    const id = names.at(-1) as string;
    if (kind === 'orchestrators') instances.set(id, createReplay(app).orchestrate(names[0], id));
    const status = {
      id,
      name: '',
      instanceId: id,
      createdTime: '',
      lastUpdatedTime: '',
      runtimeStatus: 'Running',
    };
    response.writeHead(instances.has(id) ? 202 : 404, { 'content-type': 'application/json' });
    response.end(JSON.stringify({ ...status, input: null, output: null }));
  }

  async function respond(request: IncomingMessage, response: ServerResponse) {
    const { method, url = '', headers } = request;
    const [path] = url.split('?');
    if (path.startsWith('/durable/')) return durable(path.slice('/durable/'.length), response);
    const isPage = path === `${PREFIX}/dashboard`;
    if (!isPage && headers['x-functions-key'] !== KEY) return response.writeHead(401).end();
    const given = { method, url: origin + url, headers, body: { bytes: await buffer(request) } };
    const client = {
      taskHubName: 'hub',
      creationUrls: {},
      managementUrls: {},
      rpcBaseUrl: `${origin}/durable/`,
    };
    const name = `fanfold-http-${isPage ? 'dashboard' : 'routes'}`;
    const { http } = await app.invoke(name, { http: given }, JSON.stringify(client));
    response.writeHead(Number(http.statusCode), http.headers).end(Buffer.from(http.body.bytes));
  }

  const server = createServer(respond);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const origin = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;

  async function stop() {
    server.close().closeAllConnections();
    await Promise.all(instances.values());
    rmSync(tables.folder, { recursive: true, force: true });
  }
  return { ...tables, ...clientOf(origin + PREFIX), stop };
}
