// A real `fanfold serve` on loopback, which may read one folder of synthetic tables and nothing else.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { createServer, request } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { builtFile } from '../../src/support/package.js';

export const MARKUP = '<img src=x onerror=alert(1)>';

const spread = (row: number, step: number) => (row * step) % 1;

function writeCsv(
  file: string,
  rows: number,
  make: (row: number) => Record<string, string | number>,
): string {
  const lines = Array.from({ length: rows }, (_, row) => Object.values(make(row)).join());
  writeFileSync(file, [Object.keys(make(0)).join(), ...lines].join('\n'));
  return file;
}

function syntheticTrip(row: number) {
  const time = (minutes: number) =>
    new Date(Date.UTC(2018, 4, 1, 0, minutes)).toISOString().slice(0, 19).replace('T', ' ');
  const miles = 0.5 + 8 * spread(row, 0.618034);
  const card = spread(row, 0.414214) < 0.6;
  return {
    VendorID: 1 + (row % 2),
    tpep_pickup_datetime: time(row * 7),
    tpep_dropoff_datetime: time(row * 7 + Math.ceil(miles * 4)),
    passenger_count: 1 + (row % 4),
    trip_distance: miles.toFixed(2),
    RatecodeID: 1,
    payment_type: card ? 1 : 2,
    fare_amount: (3 + miles * 3).toFixed(2),
    tip_amount: card ? (1 + miles * spread(row, 0.732051)).toFixed(2) : 0,
  };
}

function syntheticSale(row: number) {
  const size = 10 * spread(row, 0.618034);
  const noise = spread(row, 0.414214);
  return {
    size: size.toFixed(3),
    [`kind ${MARKUP}`]: ['plain', MARKUP, '</svg><em>'][row % 3],
    price: (size * size + 20 * noise + 5 * (row % 3)).toFixed(2),
    band: ['low', MARKUP, 'high'][Math.floor((size + 5 * noise) / 5)],
  };
}

export async function startService() {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'fanfold-dashboard-')));
  const data = join(folder, 'data');
  mkdirSync(data);
  const trips = writeCsv(join(data, 'trips.csv'), 1200, syntheticTrip);
  const sales = writeCsv(join(data, 'sales.csv'), 1200, syntheticSale);
  const options = ['--port', '0', '--threads', '1', '--store', join(folder, 'store'), '--json'];
  const child = spawn(process.execPath, [builtFile('bin', 'fanfold.js'), 'serve', ...options], {
    env: { ...process.env, FANFOLD_ALLOWED_SOURCES: data },
  });
  const exited = once(child, 'exit');
  let output = '';
  const origin = await new Promise<string>((resolve, reject) => {
    for (const stream of [child.stdout, child.stderr]) {
      stream.on('data', (chunk) => {
        output += chunk;
        const url = output.match(/"url": "(.+)"/)?.[1];
        if (url) resolve(new URL(url).origin);
      });
    }
    exited.then(() => reject(new Error(`fanfold serve ended:\n${output}`)));
  });

  /** Runs a spec to its end without the page, and returns the run's id. */
  async function finish(spec: object): Promise<string> {
    const headers = { 'content-type': 'application/json' };
    let run = await (
      await fetch(`${origin}/api/runs`, { method: 'POST', headers, body: JSON.stringify(spec) })
    ).json();
    while (run.status === 'running') {
      await new Promise((resolve) => setTimeout(resolve, 100));
      run = await (await fetch(`${origin}/api/runs/${run.runId}`)).json();
    }
    if (run.status !== 'succeeded') throw new Error(JSON.stringify(run));
    return run.runId;
  }

  async function stop() {
    child.kill();
    await exited;
    rmSync(folder, { recursive: true, force: true });
  }
  return { origin, dashboard: `${origin}/api/dashboard`, trips, sales, finish, stop };
}

/** Guards the service as the Functions host does: a bare 401 without the key, but for the static page. */
export async function startKeyProxy(origin: string, key: string) {
  const urls: string[] = [];
  const server = createServer((incoming, outgoing) => {
    const { method, url = '', headers } = incoming;
    urls.push(url);
    if (url !== '/api/fanfold/dashboard' && headers['x-functions-key'] !== key) {
      outgoing.writeHead(401).end();
      return;
    }
    const forwarded = { method, headers: { ...headers, host: new URL(origin).host, origin } };
    const onward = request(origin + url.replace('/fanfold', ''), forwarded, (reply) => {
      reply.pipe(outgoing.writeHead(reply.statusCode ?? 502, reply.headers));
    });
    incoming.pipe(onward.on('error', () => outgoing.destroy()));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address() as AddressInfo;
  const stop = () => server.close().closeAllConnections();
  return { dashboard: `http://127.0.0.1:${port}/api/fanfold/dashboard`, urls, stop };
}
