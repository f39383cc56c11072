// Records and launches a run or a scoring, once for each Idempotency-Key. Every step can be repeated after a crash.
import { randomUUID } from 'node:crypto';
import * as z from 'zod';
import type { Ledger } from '../run/records/ledger.js';
import type { Entry, RunRecord } from '../run/records/record.js';
import { RequestKeys } from '../run/records/request-keys.js';
import { RunRecords } from '../run/records/run-records.js';
import type { Spec } from '../spec/schema.js';
import { FanfoldError, InputError, messageOf, toFailure } from '../support/errors.js';
import { fingerprint, sha256 } from '../support/hash.js';
import { Admission } from './admission.js';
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

interface Kind<Request, R extends Entry> {
  records: Ledger<R>;
  create(request: Request, runId: string): Promise<R>;
  launch(runId: string): Promise<void>;
  /** True once its pipeline has left a mark on the record. */
  hasMoved(record: R): boolean;
}

export class Starter<Request, R extends Entry> {
  private readonly kind: Kind<Request, R>;
  private readonly keys: RequestKeys;
  private readonly admission: Admission;

  constructor({ store, maxConcurrentRuns }: ApiContext, kind: Kind<Request, R>) {
    this.kind = kind;
    this.keys = new RequestKeys(store, kind.records.noun);
    this.admission = new Admission(store, kind.records, maxConcurrentRuns);
  }

  async start(request: Request, key: string | undefined): Promise<R> {
    const { records, create, hasMoved } = this.kind;
    const runId = await (key ? this.runIdOfKey(key, request) : this.admission.admit(randomUUID()));
    const record = (await records.find(runId)) ?? (await create(request, runId));
    // Launched on a repeat too: the first request may have died before it got this far.
    if (record.status === 'running' && !hasMoved(record)) await this.launch(runId, key);
    return record;
  }

  private async runIdOfKey(key: string, request: Request): Promise<string> {
    const print = fingerprint(request);
    const claim =
      (await this.keys.find(key)) ??
      (await this.keys.claim(key, await this.admission.admit(sha256(key)), print));
    if (claim.spec === print) return claim.runId;
    const { noun } = this.kind.records;
    throw new InputError(
      'idempotency-key-reused',
      `This Idempotency-Key started ${noun} ${claim.runId} with another body. Use a new key for a new ${noun}.`,
    );
  }

  private async launch(runId: string, key: string | undefined): Promise<void> {
    const { records, launch, hasMoved } = this.kind;
    try {
      await launch(runId);
    } catch (cause) {
      // Work that has moved on was launched after all, by this request or by its twin.
      if (hasMoved(await records.get(runId))) return;
      const error = new FanfoldError(
        'launch-failed',
        `The ${records.noun} ${runId} could not be started, so send the request again. The cause: ${messageOf(cause)}`,
      );
      await records.fail(runId, toFailure(error));
      if (key && (await this.keys.find(key))?.runId === runId) await this.keys.release(key);
      throw error;
    }
  }
}

export class RunStarter extends Starter<Spec, RunRecord> {
  constructor(context: ApiContext) {
    const records = new RunRecords(context.store);
    super(context, {
      records,
      create: (spec, runId) => records.create(spec, { trigger: 'http', runId, owned: context.ownsRuns }),
      launch: context.launch,
      hasMoved: ({ stage }) => stage !== 'start',
    });
  }
}
