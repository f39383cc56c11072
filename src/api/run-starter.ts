// Records and launches a run or a scoring, once for each Idempotency-Key. Every step can be repeated after a crash.

import type { Context } from 'hono';
import * as z from 'zod';
import type { Ledger, NewEntry } from '../run/records/ledger.js';
import type { Entry } from '../run/records/record.js';
import { RequestKeys } from '../run/records/request-keys.js';
import { FanfoldError, InputError, messageOf, toFailure } from '../support/errors.js';
import { fingerprint, sha256 } from '../support/hash.js';
import { admission } from './admission.js';
import { API_LIMITS } from './limits.js';
import { IDEMPOTENCY_HEADER } from './protocol.js';
import type { ApiContext } from './route.js';

export const idempotencyHeaders = (noun: Ledger['noun']) =>
  z.object({
    [IDEMPOTENCY_HEADER]: z
      .string()
      .min(1)
      .max(API_LIMITS.idempotencyKeyLength)
      .optional()
      .describe(`Requests with the same key start one ${noun} between them.`),
  });

interface Kind<R extends Entry> {
  /** Where its records are, such as `/runs`. */
  path: string;
  records: Ledger<R>;
  launch(runId: string): Promise<void>;
  /** True once its pipeline has left a mark on the record. */
  hasMoved(record: R): boolean;
}

/** `request` is what a repeat must ask for again, and `create` records it. */
export function starter<R extends Entry>(
  { store, maxConcurrentRuns, ownsRuns, basePath }: ApiContext,
  { path, records, launch, hasMoved }: Kind<R>,
): (http: Context, request: object, create: (entry: NewEntry) => Promise<R>) => Promise<R> {
  const { noun } = records;
  const keys = new RequestKeys(store, noun);
  const admit = admission(store, records, maxConcurrentRuns);

  async function runIdOfKey(key: string, print: string): Promise<string> {
    const claim = (await keys.find(key)) ?? (await keys.claim(key, await admit(sha256(key)), print));
    if (claim.spec === print) return claim.runId;
    throw new InputError(
      'idempotency-key-reused',
      `This Idempotency-Key started ${noun} ${claim.runId} with another body. Use a new key for a new ${noun}.`,
    );
  }

  async function giveUp(runId: string, key: string | undefined, cause: unknown): Promise<void> {
    // Work that has moved on was launched after all, by this request or by its twin.
    if (hasMoved(await records.get(runId))) return;
    const error = new FanfoldError(
      'launch-failed',
      `The ${noun} ${runId} could not be started, so send the request again. The cause: ${messageOf(cause)}`,
    );
    await records.fail(runId, toFailure(error));
    if (key && (await keys.find(key))?.runId === runId) await keys.release(key);
    throw error;
  }

  return async (http, request, create) => {
    const key = http.req.header(IDEMPOTENCY_HEADER);
    const runId = await (key ? runIdOfKey(key, fingerprint(request)) : admit());
    const record = (await records.find(runId)) ?? (await create({ runId, owned: ownsRuns }));
    // Launched on a repeat too: the first request may have died before it got this far.
    if (record.status === 'running' && !hasMoved(record))
      await launch(runId).catch((cause) => giveUp(runId, key, cause));
    http.header('Location', `${basePath}${path}/${runId}`);
    return record;
  };
}
