// One row a request against `fanfold serve` on loopback, timed at the client.
import { once } from 'node:events';
import { Agent, request } from 'node:http';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';
import { quantile } from 'd3-array';
import { boostedModel, CLI, command } from '../harness/fanfold.mjs';
import { start } from '../harness/processes.mjs';
import { atMost, UNITS, under, valuesOf, verdict } from '../harness/verdicts.mjs';

const WARM_UP_REQUESTS = 500;
const REQUESTS = 2_000;
const TIMEOUT_MILLISECONDS = 10_000;

async function withServer(store, use) {
  const server = start(process.execPath, [CLI, 'serve', '--port', '0', '--store', store]);
  const [closed, complaints] = [once(server, 'close'), text(server.stderr)];
  try {
    for await (const line of createInterface({ input: server.stdout })) {
      const [url] = /http:\/\/127\.0\.0\.1:\d+/.exec(line) ?? [];
      if (url) return await use(url);
    }
    throw new Error(`fanfold serve did not start: ${await complaints}`);
  } finally {
    server.kill();
    await closed;
  }
}

/** True when the answer holds a prediction. */
async function predict(url, agent, row) {
  const headers = { 'content-type': 'application/json' };
  const call = request(url, { method: 'POST', agent, headers, timeout: TIMEOUT_MILLISECONDS });
  call.once('timeout', () => call.destroy(new Error('No answer in time')));
  const [response] = await once(call.end(JSON.stringify({ rows: [row] })), 'response');
  const answer = JSON.parse(await text(response));
  return response.statusCode === 200 && Number.isFinite(answer.rows[0].prediction);
}

/** Each client keeps its connection, and sends its next request when it has an answer. */
async function load(url, rows, clients) {
  const agent = new Agent({ keepAlive: true });
  const latencies = [];
  let [next, errors] = [0, 0];
  const client = async () => {
    while (next < rows.length) {
      const startedAt = performance.now();
      if (!(await predict(url, agent, rows[next++]).catch(() => false))) errors++;
      latencies.push((performance.now() - startedAt) / 1000);
    }
  };
  await Promise.all(Array.from({ length: clients }, client));
  agent.destroy();
  return { seconds: quantile(latencies, 0.5), p99: quantile(latencies, 0.99), errors, rows: rows.length };
}

function realRows(workspace) {
  return workspace.once('request rows', async () => {
    const { source, experiments } = workspace.spec('durations');
    const sql = `SELECT ${experiments[0].numeric} FROM data LIMIT ${WARM_UP_REQUESTS + REQUESTS}`;
    return (await command(workspace, ['query', sql, '--source', source.path])).output;
  });
}

async function measure(workspace, clients) {
  const { store, name } = await boostedModel(workspace);
  const rows = await realRows(workspace);
  return withServer(store, async (origin) => {
    const url = `${origin}/api/models/${name}/predict`;
    await load(url, rows.slice(0, WARM_UP_REQUESTS), clients);
    return load(url, rows.slice(WARM_UP_REQUESTS), clients);
  });
}

export const predictRoute = {
  title: "one row a request to the boosted model; a side's time is its median request",
  sides: (workspace) => ({
    '1 client': () => measure(workspace, 1),
    '50 clients': () => measure(workspace, 50),
  }),
  judge: ({ '1 client': one, '50 clients': many }) => [
    verdict('Predict route: one warm row, 99th percentile', {
      values: valuesOf(one, 'p99'),
      unit: UNITS.seconds,
      target: under(0.005),
      sides: [one],
      flaw: valuesOf(one, 'errors').some(Boolean) ? 'some requests failed' : undefined,
    }),
    verdict('Predict route: 50 clients, errors in all turns', {
      values: [valuesOf(many, 'errors').reduce((sum, errors) => sum + errors, 0)],
      unit: UNITS.count,
      target: atMost(0),
      sides: [many],
    }),
    verdict('Predict route: 50 clients, 99th percentile', {
      values: valuesOf(many, 'p99'),
      unit: UNITS.seconds,
      sides: [many],
    }),
  ],
};
