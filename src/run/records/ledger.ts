// What the records of training runs and of scorings share: a row that starts as running and ends once, and JSON blobs.
import { UnreadableRow } from '../../store/format.js';
import { createJson, readJson } from '../../store/json.js';
import { listBlobs, removeBlobs, removeRows } from '../../store/remove.js';
import type { ListOptions, Store, Table } from '../../store/store.js';
import { passOver } from '../../store/unreadable-row.js';
import { type Failure, FanfoldError, InputError } from '../../support/errors.js';
import { hasDied, thisProcess } from './owner.js';
import type { Entry, RunStatus } from './record.js';
import { newestFirstKey, newRunId, RUN_ID } from './run-id.js';
import { WarningLog } from './warning-log.js';

/** Covers a record, and every row and blob that belongs to it. */
export const RECORD_FORMAT = 1;

const PAGE = 1000;

export interface NewEntry {
  /** Creating a record twice under one id gives the first both times. */
  runId?: string;
  /** True when this process drives the work, so that others can tell if it dies. */
  owned?: boolean;
  now?: Date;
}

export abstract class Ledger<R extends Entry = Entry> {
  readonly noun: 'run' | 'scoring';
  readonly warnings: WarningLog;
  protected readonly store: Store;
  /** How to list the records, for someone who named one that is not there. */
  protected abstract readonly howToList: string;
  /** What to do about work that was cut short. */
  abstract readonly remedy: string;
  private readonly rows: Table<R>;
  /** Names the rows' partition, and the blobs' folder. */
  private readonly plural: string;

  constructor(store: Store, noun: Ledger['noun']) {
    this.store = store;
    this.noun = noun;
    this.warnings = new WarningLog(store);
    this.plural = `${noun}s`;
    this.rows = store.table('runs');
  }

  async find(runId: string): Promise<R | undefined> {
    const row = await this.row(runId);
    return row && this.settled(row.value);
  }

  /** Work whose row is damaged counts as failed, since none of its tasks can start. */
  async statusOf(runId: string): Promise<RunStatus | undefined> {
    try {
      return (await this.find(runId))?.status;
    } catch (error) {
      if (error instanceof UnreadableRow) return 'failed';
      throw error;
    }
  }

  async get(runId: string): Promise<R> {
    const record = await this.find(runId);
    if (record) return record;
    throw new InputError(
      'not-found',
      `There is no ${this.noun} "${runId.slice(0, 100)}" in ${this.store.location}. ${this.howToList}`,
    );
  }

  /** Newest first. Pass the last id of a page as `after` to get the next page. */
  async list({ after, limit, onUnreadable = passOver }: Omit<ListOptions, 'prefix'> = {}): Promise<R[]> {
    const rows = await this.rows.list(this.plural, {
      after: after && newestFirstKey(after),
      limit,
      onUnreadable,
    });
    return Promise.all(rows.map(({ value }) => this.settled(value)));
  }

  /** All that are recorded with a status, newest first. */
  async *withStatus(wanted: RunStatus): AsyncGenerator<R> {
    let page: R[] = [];
    do {
      page = await this.list({ after: page.at(-1)?.runId, limit: PAGE });
      yield* page.filter(({ status }) => status === wanted);
    } while (page.length === PAGE);
  }

  /** False when the work has ended, or someone else has counted this relaunch and so will make it. */
  async countRelaunch({ runId, relaunches = 0 }: Entry): Promise<boolean> {
    const row = await this.row(runId);
    if (row?.value.status !== 'running' || (row.value.relaunches ?? 0) !== relaunches) return false;
    const counted = { ...row.value, relaunches: relaunches + 1 };
    return this.rows.replace(this.plural, newestFirstKey(runId), counted, row.etag);
  }

  cancel(runId: string): Promise<R> {
    return this.whileRunning(runId, () => ended('cancelled'));
  }

  fail(runId: string, error: Failure): Promise<R> {
    return this.whileRunning(runId, () => ({ ...ended('failed'), error }));
  }

  /** For work whose process has ended, or is about to. */
  interrupt(runId: string): Promise<R> {
    const message = `The process that drove this ${this.noun} ended before it did. ${this.remedy}`;
    return this.fail(runId, { code: 'interrupted', message, badInput: false });
  }

  /** Removes the record's rows and blobs, and returns their bytes. Its own row goes last, so this can be repeated. */
  async remove(runId: string): Promise<number> {
    const { store } = this;
    for (const table of ['results', 'candidates', 'tasks'] as const)
      await removeRows(store.table(table), runId);
    const bytes = await removeBlobs(store.blobs, await listBlobs(store.blobs, `${this.plural}/${runId}/`));
    await this.rows.delete(this.plural, newestFirstKey(runId));
    return bytes;
  }

  protected async begin(
    fields: Omit<R, keyof Entry>,
    { owned, now = new Date(), runId = newRunId(now) }: NewEntry,
  ): Promise<R> {
    const entry: Entry = { format: RECORD_FORMAT, runId, status: 'running', createdAt: now.toISOString() };
    const record = { ...entry, ...fields, ...(owned && { owner: thisProcess() }) } as R;
    return (await this.rows.insert(this.plural, newestFirstKey(runId), record)) ? record : this.get(runId);
  }

  /** Returns the record as it now stands: one that has ended never changes. */
  protected async whileRunning(
    runId: string,
    change: (record: R) => Partial<R> | Partial<Entry> | undefined,
  ): Promise<R> {
    for (;;) {
      const row = await this.row(runId);
      if (!row) return this.get(runId);
      const changes = row.value.status === 'running' ? change(row.value) : undefined;
      if (!changes) return row.value;
      const changed = { ...row.value, ...changes };
      if (await this.rows.replace(this.plural, newestFirstKey(runId), changed, row.etag)) return changed;
    }
  }

  protected async writePart(runId: string, part: string, value: object): Promise<void> {
    await createJson(this.store.blobs, this.partName(runId, part), { format: RECORD_FORMAT, ...value });
  }

  protected async readPart<T>(runId: string, part: string): Promise<T> {
    const name = this.partName(runId, part);
    const value = await readJson<T & { format: number }>(this.store.blobs, name, { mayBeUnsealed: true });
    if (value === 'missing') throw this.lost(runId, part, `is gone from ${this.store.location}`);
    if (value === 'damaged' || typeof value.format !== 'number')
      throw this.lost(runId, part, `is damaged (${this.store.blobs.uri(name)})`);
    return this.readable(value);
  }

  protected lost(runId: string, part: string, state: string): FanfoldError {
    return new FanfoldError(
      'damaged-run',
      `The ${part} of ${this.noun} ${runId} ${state}. Restore it from a backup, or start the ${this.noun} again.`,
    );
  }

  protected readable<T extends { format: number }>(stored: T): T {
    if (stored.format <= RECORD_FORMAT) return stored;
    throw new InputError(
      'newer-format',
      `This ${this.noun} has format version ${stored.format}, and this Fanfold reads up to ${RECORD_FORMAT}. Upgrade Fanfold.`,
    );
  }

  private partName(runId: string, part: string): string {
    return `${this.plural}/${runId}/${part}.json`;
  }

  private async row(runId: string): Promise<{ value: R; etag: string } | undefined> {
    const row = RUN_ID.test(runId) ? await this.rows.get(this.plural, newestFirstKey(runId)) : undefined;
    return row && { value: this.readable(row.value), etag: row.etag };
  }

  /** Work whose process was killed could not record its own end, so whoever notices does. */
  private async settled(record: R): Promise<R> {
    return record.status === 'running' && hasDied(record.owner) ? this.interrupt(record.runId) : record;
  }
}

export function ended(status: RunStatus): Partial<Entry> {
  return { status, finishedAt: new Date().toISOString() };
}
