// The HTTP API, by URLs relative to the page, so that it works under any route prefix.
import type { ModelSummary, ModelVersion } from '../../publish/registry.js';
import type { RunProgress, RunRecord } from '../../run/records/record.js';
import type { RunResult } from '../../run/records/result.js';
import type { Recipe } from '../../spec/recipes.js';
import { InputError } from '../../support/errors.js';
import { askForKey, functionKey } from './key.js';

export type FinishedRun = Omit<RunRecord, 'status'> & RunResult;
export type Run =
  FinishedRun | (RunRecord & { status: 'running' | 'failed' | 'cancelled'; progress?: RunProgress });

export interface Page<T> {
  items: T[];
  next?: string;
}

/** The version that each alias points at. */
export type Aliases = Record<string, number>;

export interface Offer {
  recipes: Recipe[];
  allowedSources: string[];
}

const PAGE_SIZE = 20;

const PRIVATELY: RequestInit = {
  // A redirect would carry the key to wherever it points.
  redirect: 'error',
  cache: 'no-store',
  // Under the page's own policy, no-referrer, a browser may send `Origin: null`, which the service refuses.
  referrerPolicy: 'same-origin',
};

/** The page's own folder, whether or not its address ends in a slash. */
const BASE = location.pathname.replace(/[^/]+\/*$/, '');

const urlOf = (path: string): string => `${location.origin}${BASE}${path}`;

/** Asks for the function key whenever the service wants one. A refusal is thrown as an `InputError`. */
async function request(path: string, init: RequestInit = {}): Promise<Response> {
  for (;;) {
    const key = functionKey();
    const headers = { ...init.headers, ...(key && { 'x-functions-key': key }) };
    const response = await fetch(urlOf(path), { ...init, ...PRIVATELY, headers }).catch(() => {
      throw new Error('The service did not answer. Check that it is running.');
    });
    if (response.ok) return response;
    if (response.status !== 401) throw await dataOf(response);
    if (key === functionKey()) await askForKey();
  }
}

async function dataOf(response: Response): Promise<Error> {
  const problem = await response.json().catch(() => ({}));
  const message = problem.detail ?? problem.title ?? `The service answered with status ${response.status}.`;
  return response.status < 500 ? new InputError('refused', message, problem.errors) : new Error(message);
}

async function json<T>(path: string, init?: RequestInit): Promise<T> {
  return (await request(path, init)).json();
}

async function page<T>(path: string, field: string, cursor?: string): Promise<Page<T>> {
  const query = new URLSearchParams({ limit: String(PAGE_SIZE), ...(cursor && { cursor }) });
  const body = await json<Record<string, T[]> & { next?: string }>(`${path}?${query}`);
  return { items: body[field], next: body.next };
}

function contentTypeOf(text: string): string {
  try {
    JSON.parse(text);
    return 'application/json';
  } catch {
    return 'application/yaml';
  }
}

const runPath = (runId: string): string => `runs/${encodeURIComponent(runId)}`;
const modelPath = (name: string): string => `models/${encodeURIComponent(name)}`;

export const reportUrl = (runId: string): string => urlOf(`${runPath(runId)}/report`);

export const api = {
  offer: (): Promise<Offer> => json('recipes'),
  runs: (cursor?: string): Promise<Page<RunRecord>> => page('runs', 'runs', cursor),
  run: (runId: string): Promise<Run> => json(runPath(runId)),
  start: (text: string, idempotencyKey: string): Promise<RunRecord> =>
    json('runs', {
      method: 'POST',
      headers: { 'content-type': contentTypeOf(text), 'idempotency-key': idempotencyKey },
      body: text,
    }),
  cancel: (runId: string): Promise<Response> => request(`${runPath(runId)}/cancel`, { method: 'POST' }),
  report: async (runId: string): Promise<Blob> => (await request(`${runPath(runId)}/report`)).blob(),
  models: (cursor?: string): Promise<Page<ModelSummary>> => page('models', 'models', cursor),
  versions: (name: string, cursor?: string): Promise<Page<ModelVersion>> =>
    page(`${modelPath(name)}/versions`, 'versions', cursor),
  aliases: async (name: string): Promise<Aliases> =>
    (await json<{ aliases: Aliases }>(modelPath(name))).aliases,
};
