// Holds the number of runs, or of scorings, started over HTTP to a limit, across every instance that shares the store.
import { randomUUID } from 'node:crypto';
import pLimit from 'p-limit';
import type { Ledger } from '../run/records/ledger.js';
import { newRunId } from '../run/records/run-id.js';
import type { Store } from '../store/store.js';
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

/**
 * Returns the function that gives the id under which a new run may be recorded.
 * The seats are one row, written conditionally. A seat is free once its run has ended, so none can leak.
 */
export function admission(
  store: Store,
  records: Ledger,
  limit: number,
): (ticket?: string) => Promise<string> {
  const rows = store.table<{ format: 1; seats: Seat[] }>('locks');
  const key = KEYS[records.noun];

  async function stillTaken(seats: Seat[]): Promise<Seat[]> {
    const statuses = await Promise.all(seats.map(({ runId }) => records.statusOf(runId)));
    return seats.filter(({ takenAt }, index) =>
      statuses[index] ? statuses[index] === 'running' : Date.now() - takenAt < UNRECORDED_MS,
    );
  }

  async function admit(ticket: string): Promise<string> {
    const row = await getOrReset(rows, PARTITION, key);
    const seats = await stillTaken(row?.value.seats ?? []);
    const own = seats.find((seat) => seat.ticket === ticket);
    if (own) return own.runId;
    if (seats.length >= limit) {
      throw new InputError(
        'too-many-runs',
        `This server takes ${counted(limit, records.noun)} at a time. ` +
          'Wait for one to end, cancel one, or raise FANFOLD_MAX_CONCURRENT_RUNS.',
      );
    }
    const runId = newRunId();
    const value = { format: 1 as const, seats: [...seats, { runId, ticket, takenAt: Date.now() }] };
    const written = row ? rows.replace(PARTITION, key, value, row.etag) : rows.insert(PARTITION, key, value);
    return (await written) ? runId : admit(ticket);
  }

  // Requests of one process would only make each other's writes fail.
  const inTurn = pLimit(1);
  return (ticket = randomUUID()) => inTurn(admit, ticket);
}
