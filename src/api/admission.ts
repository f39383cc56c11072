// Holds the number of runs, or of scorings, started over HTTP to a limit, across every instance that shares the store.
import pLimit from 'p-limit';
import type { Ledger } from '../run/records/ledger.js';
import { newRunId } from '../run/records/run-id.js';
import type { Store, Table } from '../store/store.js';
import { getOrReset } from '../store/unreadable-row.js';
import { InputError } from '../support/errors.js';
import { counted } from '../support/format.js';

interface Seat {
  runId: string;
  /** Requests with the same ticket share a seat. */
  ticket: string;
  takenAt: number;
}

const PARTITION = 'admission';
const KEYS = { run: 'http', scoring: 'http-scorings' };

/** A seat whose run was never recorded is given up after this long. */
const UNRECORDED_MS = 60_000;

/** The seats are one row, written conditionally. A seat is free once its run has ended, so none can leak. */
export class Admission {
  private readonly rows: Table<{ format: 1; seats: Seat[] }>;
  private readonly records: Ledger;
  private readonly limit: number;
  /** Requests of one process would only make each other's writes fail. */
  private readonly inTurn = pLimit(1);

  constructor(store: Store, records: Ledger, limit: number) {
    this.rows = store.table('locks');
    this.records = records;
    this.limit = limit;
  }

  /** The id under which the new run may be recorded. */
  admit(ticket: string): Promise<string> {
    const key = KEYS[this.records.noun];
    return this.inTurn(async () => {
      for (;;) {
        const row = await getOrReset(this.rows, PARTITION, key);
        const own = row?.value.seats.find((seat) => seat.ticket === ticket);
        const seats = await this.stillTaken(row?.value.seats ?? []);
        if (own && seats.includes(own)) return own.runId;
        if (seats.length >= this.limit) {
          throw new InputError(
            'too-many-runs',
            `This server takes ${counted(this.limit, this.records.noun)} at a time. ` +
              'Wait for one to end, cancel one, or raise FANFOLD_MAX_CONCURRENT_RUNS.',
          );
        }
        const runId = newRunId();
        const value = { format: 1 as const, seats: [...seats, { runId, ticket, takenAt: Date.now() }] };
        const written = row
          ? await this.rows.replace(PARTITION, key, value, row.etag)
          : await this.rows.insert(PARTITION, key, value);
        if (written) return runId;
      }
    });
  }

  private async stillTaken(seats: Seat[]): Promise<Seat[]> {
    const statuses = await Promise.all(seats.map(({ runId }) => this.records.statusOf(runId)));
    return seats.filter(({ takenAt }, index) =>
      statuses[index] ? statuses[index] === 'running' : Date.now() - takenAt < UNRECORDED_MS,
    );
  }
}
