// Run by package.test.ts inside the unpacked zip: loads the app, and trains through its activities.
// Usage: node unpacked-run.mjs SPEC_JSON
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { RunRecords } from '../../dist/src/run/records/run-records.js';
import { runPipeline } from '../../dist/src/run/run-pipeline.js';
import { parseSpec } from '../../dist/src/spec/parse.js';
import { openStore } from '../../dist/src/store/open.js';
import { loadApp } from '../functions/load-app.mjs';

const app = await loadApp(resolve(JSON.parse(readFileSync('package.json', 'utf8')).main));
const loadSeconds = process.uptime();

const records = new RunRecords(await openStore(process.env.FANFOLD_STORE));
const { runId } = await records.create(parseSpec(JSON.parse(process.argv[2])), { trigger: 'http' });

const pipeline = runPipeline(runId);
for (let turn = pipeline.next(), outcome; !turn.done; turn = pipeline.next(outcome)) {
  const { activity, input, count = 1 } = turn.value;
  for (let index = 0; index < count; index++) {
    const json = JSON.stringify({ ...input, index });
    outcome = JSON.parse((await app.invoke(`fanfold-activity-${activity}`, { json })).json);
    if (!outcome.ok) throw new Error(outcome.failure.message);
  }
}

async function get(path) {
  const request = { method: 'GET', url: `http://127.0.0.1/api/${path}` };
  const { http } = await app.invoke('fanfold-http-routes', { http: request });
  return { status: Number(http.statusCode), text: Buffer.from(http.body.bytes).toString() };
}

const run = JSON.parse((await get(`runs/${runId}`)).text);
const pages = [(await get(`runs/${runId}/report`)).status, (await get('dashboard')).status];
const printed = JSON.stringify({ functions: app.functions, loadSeconds, run, pages });
process.stdout.write(printed, () => process.exit());
