// A Functions app whose pipeline does what its id says, to try the orchestrators without any data.
// The id is `ACTIVITY-COUNT-NONCE`: fan out over that activity, then report to `close`.
import { app } from '@azure/functions';
import * as df from 'durable-functions';
import { registerDurable } from '../../dist/functions/durable.js';
import { findInstance, startPipeline } from '../../dist/functions/instances.js';

const DONE = { ok: true, value: {} };
const refusal = (message) => ({ ok: false, failure: { code: 'refused', message, badInput: true } });
const tries = new Map();

function countTry({ runId, index }) {
  const key = `${runId}/${index}`;
  return tries.set(key, (tries.get(key) ?? 0) + 1).get(key);
}

const activities = {
  idle: async () => DONE,
  close: async () => DONE,
  refuse: async ({ index }) => (index % 20 === 19 ? refusal(`refused ${index}`) : DONE),
  ramble: async () => refusal(`cause ${'"\u0001'.repeat(50_000)} remedy`),
  async flaky(input) {
    if (countTry(input) <= 2) throw new Error('busy');
    return DONE;
  },
  // Task 0 gives up while its slower siblings are still being retried.
  async broken({ index }) {
    await new Promise((resolve) => setTimeout(resolve, index * 100));
    throw new Error(`broken ${index} at http://127.0.0.1/data?sig=SECRET`);
  },
};

function* toy(runId) {
  const [activity, count] = runId.split('-');
  if (activity === 'crash') throw new Error('a fault in the pipeline');
  const { failure } = yield { activity, input: { runId }, count: Number(count) };
  const closed = yield { activity: 'close', input: { runId, failure } };
  return { runId, failure, closed };
}

registerDurable({
  pipelines: { toy },
  activityNames: Object.keys(activities),
  activities: async () => activities,
  retryMs: 200,
});

app.http('toy', {
  route: '{*id}',
  methods: ['GET', 'POST'],
  extraInputs: [df.input.durableClient()],
  async handler(request, context) {
    const id = request.url.split('/').pop();
    if (request.method === 'POST') await startPipeline(df.getClient(context), 'toy', id);
    return { jsonBody: (await findInstance(df.getClient(context), id)) ?? null };
  },
});
