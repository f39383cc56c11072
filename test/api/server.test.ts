import { once } from 'node:events';
import { request } from 'node:http';
import { expect, it, onTestFinished } from 'vitest';
import { listen } from '../../src/api/server.js';
import { testApi } from './fixture.js';

async function serving(key?) {
  const server = await listen((await testApi()).app, { host: '127.0.0.1', port: 0, key });
  onTestFinished(server.close);
  const { port } = new URL(server.url);
  // Not fetch, which would not send a Host of our choosing.
  async function statusOf(path, headers = {}) {
    const own = Object.entries(headers).map(([name, value]) => [name, value.replace('PORT', port)]);
    const sent = request(server.url + path, { headers: Object.fromEntries(own) }).end();
    const [response] = await once(sent, 'response');
    return response.resume().statusCode;
  }
  return { ...server, port, statusOf };
}

it.each([
  [{}, 200],
  [{ Host: 'localhost:PORT', Origin: 'http://localhost:PORT' }, 200],
  [{ Host: '[::1]:PORT' }, 200],
  [{ 'Sec-Fetch-Site': 'none' }, 200],
  [{ Host: 'rebound.example.test:PORT', Origin: 'http://rebound.example.test:PORT' }, 403],
  [{ Host: '127.0.0.1.example.test' }, 403],
  [{ Origin: 'http://example.test' }, 403],
  [{ Origin: 'http://127.0.0.1:1' }, 403],
  [{ Origin: 'null' }, 403],
  [{ 'Sec-Fetch-Site': 'cross-site' }, 403],
])('answers the headers %j with %i', async (headers, status) => {
  expect(await (await serving()).statusOf('/api/runs', headers)).toBe(status);
});

it('leads from / to the dashboard, which any page may link to', async () => {
  const { url, statusOf } = await serving();
  const page = await fetch(url);
  expect([page.status, page.url]).toEqual([200, `${url}/api/dashboard`]);
  expect(page.headers.get('content-security-policy')).toContain("default-src 'none'");
  expect(await statusOf('/api/dashboard', { 'Sec-Fetch-Site': 'cross-site' })).toBe(200);
});

it('with a key, guards all but the dashboard, under any host name', async () => {
  const { statusOf } = await serving('right');
  const Host = 'box.example.test:PORT';
  expect(await statusOf('/api/dashboard', { Host })).toBe(200);
  expect(await statusOf('/api/runs', { Host })).toBe(401);
  expect(await statusOf('/api/runs', { Host, 'x-functions-key': 'wrong' })).toBe(401);
  expect(await statusOf('/api/runs', { Host, 'x-functions-key': 'right' })).toBe(200);
});

it('guards every route of the OpenAPI document by key and by origin', async () => {
  const { url } = await serving('right');
  const key = { 'x-functions-key': 'right' };
  const { paths } = await (await fetch(`${url}/api/openapi.json`, { headers: key })).json();
  const { '/dashboard': _, ...guarded } = paths;
  expect(Object.keys(guarded)).toEqual(expect.arrayContaining(['/sources', '/uploads', '/plan']));
  for (const [path, operations] of Object.entries(guarded)) {
    for (const method of Object.keys(operations)) {
      const statusWith = async (headers) => (await fetch(`${url}/api${path}`, { method, headers })).status;
      const statuses = [await statusWith({}), await statusWith({ ...key, Origin: 'http://example.test' })];
      expect(statuses, `${method} ${path}`).toEqual([401, 403]);
    }
  }
});

it('gets its 413 to a client that is still sending', async () => {
  const { url } = await serving();
  const headers = { 'Content-Type': 'application/json' };
  expect((await fetch(`${url}/api/runs`, { method: 'POST', headers, body: 'x'.repeat(20e6) })).status).toBe(
    413,
  );
});

it('names the remedy for a port that is taken', async () => {
  const { port } = await serving();
  await expect(listen((await testApi()).app, { host: '127.0.0.1', port: Number(port) })).rejects.toThrow(
    /--port 0/,
  );
});
