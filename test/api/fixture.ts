import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { createApi } from '../../src/api/app.js';
import { RunRecords } from '../../src/run/records/run-records.js';
import { openStore } from '../../src/store/open.js';

/** Allowed, and never fetched: the API lists only its own account, and these tests launch nothing. */
export const ALLOWED = 'https://acme.blob.example.test/data';
export const SPEC = { source: { path: `${ALLOWED}/trips` }, experiments: [{ target: 'tip' }] };

export function tempFolder(): string {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'fanfold-api-')));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** The API on an empty folder store, with a `launch` that only takes note. */
export async function testApi(options = {}) {
  const store = options.store ?? (await openStore(tempFolder()));
  const launched: string[] = [];
  const logged: string[] = [];
  const app = createApi({
    store,
    access: { allow: [ALLOWED] },
    launch: async (runId) => void launched.push(runId),
    launchScoring: async (runId) => void launched.push(runId),
    logError: (message) => logged.push(message),
    ...options,
  });
  async function send(path, init?) {
    const response = await app.request(`/api${path}`, init);
    const text = await response.text();
    const body = /json/.test(response.headers.get('content-type')) ? JSON.parse(text) : text;
    return { status: response.status, headers: response.headers, body, text };
  }
  const post = (path, body?, headers = {}) =>
    send(path, {
      method: 'POST',
      body: typeof body === 'object' ? JSON.stringify(body) : body,
      headers: { 'Content-Type': 'application/json', ...headers },
    });
  return { app, store, records: new RunRecords(store), launched, logged, send, post };
}
