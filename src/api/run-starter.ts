// Records and launches a run, once for each Idempotency-Key. Every step can be repeated after a crash.
import { randomUUID } from 'node:crypto';
import type { RunRecord } from '../run/records/record.js';
import { RequestKeys } from '../run/records/request-keys.js';
import { RunRecords } from '../run/records/run-records.js';
import type { Spec } from '../spec/schema.js';
import { FanfoldError, InputError, messageOf, toFailure } from '../support/errors.js';
import { fingerprint, sha256 } from '../support/hash.js';
import { Admission } from './admission.js';
import type { ApiContext } from './route.js';

export class RunStarter {
  private readonly context: ApiContext;
  private readonly records: RunRecords;
  private readonly keys: RequestKeys;
  private readonly admission: Admission;

  constructor(context: ApiContext) {
    this.context = context;
    this.records = new RunRecords(context.store);
    this.keys = new RequestKeys(context.store);
    this.admission = new Admission(context.store, this.records, context.maxConcurrentRuns);
  }

  async start(spec: Spec, key: string | undefined): Promise<RunRecord> {
    const runId = await (key ? this.runIdOfKey(key, spec) : this.admission.admit(randomUUID()));
    const run =
      (await this.records.find(runId)) ??
      (await this.records.create(spec, { trigger: 'http', runId, owned: this.context.ownsRuns }));
    // Launched on a repeat too: the first request may have died before it got this far.
    if (run.status === 'running' && run.stage === 'start') await this.launch(runId, key);
    return run;
  }

  private async runIdOfKey(key: string, spec: Spec): Promise<string> {
    const print = fingerprint(spec);
    const claim =
      (await this.keys.find(key)) ??
      (await this.keys.claim(key, await this.admission.admit(sha256(key)), print));
    if (claim.spec === print) return claim.runId;
    throw new InputError(
      'idempotency-key-reused',
      `This Idempotency-Key started run ${claim.runId} with another spec. Use a new key for a new run.`,
    );
  }

  private async launch(runId: string, key: string | undefined): Promise<void> {
    try {
      await this.context.launch(runId);
    } catch (cause) {
      // A run that has moved on was launched after all, by this request or by its twin.
      if ((await this.records.get(runId)).stage !== 'start') return;
      const error = new FanfoldError(
        'launch-failed',
        `Run ${runId} could not be started, so send the request again. The cause: ${messageOf(cause)}`,
      );
      await this.records.fail(runId, toFailure(error));
      if (key && (await this.keys.find(key))?.runId === runId) await this.keys.release(key);
      throw error;
    }
  }
}
