// One instance of a Functions app: its compiled functions in this process, and the Durable engine in a child.
// Usage: fork(worker.mjs, [ENTRY_FILE, HOST_DLL, HOST_SETTINGS_JSON]). It tells its parent of every invocation.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { serve } from '@hono/node-server';
import { Hono } from 'hono';
import { loadApp } from '../functions/load-app.mjs';

const [entryFile, hostDll, hostSettings] = process.argv.slice(2);
const { functions, invoke } = await loadApp(entryFile);
const server = new Hono();
let clientBinding;
/** `twice` runs two copies of each activity at once. `holdRepliesOf` stalls a run at that activity. */
let mischief = {};

server.get('/host/functions', (c) => c.json(functions));
server.get('/host/settings', (c) => c.json({ AzureWebJobs: JSON.parse(hostSettings) }));

server.post('/host/client', async (c) => {
  clientBinding = await c.req.text();
  process.send({ ready: { url, binding: JSON.parse(clientBinding) } });
  return c.body(null);
});

server.post('/host/mischief', async (c) => {
  mischief = await c.req.json();
  return c.body(null);
});

server.post('/host/invoke/:name', async (c) => {
  const name = c.req.param('name');
  const json = await c.req.text();
  const input = JSON.parse(json);
  const isActivity = functions.some((f) => f.name === name && f.trigger === 'activityTrigger');
  const call = { name, at: Date.now(), ...(isActivity ? { input } : { events: input.history?.length }) };
  const before = performance.eventLoopUtilization();
  const report = (error) => {
    const loopUse = performance.eventLoopUtilization(before).utilization;
    process.send({ ended: { ...call, ms: Date.now() - call.at, loopUse, error } });
  };

  if (isActivity) process.send({ started: call });
  try {
    const deliver = () => invoke(name, { json }, clientBinding);
    const [reply] = await Promise.all(isActivity && mischief.twice ? [deliver(), deliver()] : [deliver()]);
    report();
    while (mischief.holdRepliesOf === name) await sleep(50);
    return c.text(reply?.json ?? 'null');
  } catch (error) {
    report(error.message);
    return c.text(error.message, 500);
  }
});

// As in the Functions host, the first route in name order that matches wins. Keys are not checked here.
const routes = functions
  .filter((f) => f.trigger === 'httpTrigger')
  .sort((a, b) => (a.name < b.name ? -1 : 1));
for (const { name, route, methods } of routes) {
  server.on(methods, `/api/${route.replace(/\{\*\w+\}/, '*')}`, async (c) => {
    const body = { bytes: Buffer.from(await c.req.arrayBuffer()) };
    const request = { method: c.req.method, url: c.req.url, headers: c.req.header(), body };
    const { http } = await invoke(name, { http: request }, clientBinding);
    return new Response(http.body.bytes, { status: Number(http.statusCode), headers: http.headers });
  });
}

const listener = serve({ fetch: server.fetch, hostname: '127.0.0.1', port: 0, overrideGlobalObjects: false });
listener.keepAliveTimeout = 0;
await once(listener, 'listening');
const url = `http://127.0.0.1:${listener.address().port}`;

// Each ends with the other, and both with the test: the engine watches its standard input.
spawn('dotnet', [hostDll, url], { stdio: ['pipe', 'inherit', 'inherit'] }).on('exit', () => process.exit(1));
process.on('disconnect', () => process.kill(process.pid, 'SIGKILL'));
