// Specs that the timer runs whenever their source has something new.

import * as z from 'zod';
import type { SourceAccess } from '../../source/files/types.js';
import { splitSecret } from '../../source/source.js';
import { checkValue, specError } from '../../spec/issues.js';
import { placesOf } from '../../spec/related.js';
import { DURATION, MODEL_NAME, type Spec } from '../../spec/schema.js';
import type { Row, Store, Table } from '../../store/store.js';
import { getOrReset, passOver } from '../../store/unreadable-row.js';
import { badSpec, InputError, unlessDamaged } from '../../support/errors.js';
import { suggest } from '../../support/suggest.js';
import { RunRecords } from './run-records.js';
import { withIdsExcluded, withoutFilledSplit, withTextKept } from './schedule-format-1.js';

export const scheduleFields = z.strictObject({
  name: z.string().regex(MODEL_NAME, 'Use at most 100 letters, digits, dashes, dots and underscores.'),
  every: z
    .string()
    .regex(DURATION, 'Write a duration such as 12h or 7d.')
    .optional()
    .describe('The least time between two runs. Default: every tick of the timer.'),
});

export type Schedule = z.infer<typeof scheduleFields> & { spec: Spec };

type StoredSchedule = Schedule & { format: 1 | 2 };

/** A schedule's last run. */
export interface Claim {
  format: 1;
  runId: string;
  claimedAt: string;
  /** The schedule's latest success before that run. */
  succeededRunId?: string;
}

export const LAST_RUNS = 'last-runs';
const SCHEDULES = 'schedules';
const MOST_SCHEDULES = 100;

export class Schedules {
  private readonly rows: Table<StoredSchedule>;
  private readonly claims: Table<Claim>;
  private readonly runs: RunRecords;

  constructor(store: Store) {
    this.claims = store.table('locks');
    this.runs = new RunRecords(store);
    this.rows = store.table('schedules');
  }

  /** Replaces any schedule of the same name. */
  async put({ spec, ...fields }: Schedule): Promise<Schedule> {
    const { issues } = checkValue(scheduleFields, fields);
    if (issues) throw specError(issues);
    const signed = placesOf(spec).find(({ place }) => splitSecret(place.path).signedUrl);
    if (signed) {
      throw badSpec(
        `${signed.field}.path`,
        'must not carry a SAS token, as a schedule is stored. Put the signed URL in FANFOLD_ALLOWED_SOURCES, and give it here without its query.',
      );
    }
    if ((await this.list()).filter(({ name }) => name !== fields.name).length >= MOST_SCHEDULES) {
      throw new InputError(
        'conflict',
        `A store holds at most ${MOST_SCHEDULES} schedules. Remove one first.`,
      );
    }
    await this.rows.putAll(SCHEDULES, [{ key: fields.name, value: { format: 2, ...fields, spec } }]);
    return { ...fields, spec };
  }

  async list(): Promise<Schedule[]> {
    const rows = await this.rows.list(SCHEDULES, { onUnreadable: passOver });
    return Promise.all(rows.map((row) => this.migrated(row)));
  }

  private async migrated({ value: { format, ...stored }, etag }: Row<StoredSchedule>): Promise<Schedule> {
    if (format !== 1) return stored;
    const claim = (await getOrReset(this.claims, LAST_RUNS, stored.name))?.value;
    let excluding: Spec | undefined;
    for (const runId of [claim?.runId, claim?.succeededRunId])
      if (runId) excluding ??= await withIdsExcluded(stored.spec, this.runs, runId);
    const schedule = { ...stored, spec: withoutFilledSplit(excluding ?? stored.spec) };
    // The next run will no longer show what was left out.
    if (excluding) await this.rows.replace(SCHEDULES, stored.name, { format, ...schedule }, etag);
    return schedule;
  }

  /** The spec to run. A schedule of format 1 gets the last of its migration here, since that reads its source. */
  async specToRun(schedule: Schedule, access: SourceAccess): Promise<Spec> {
    const row = await this.rows.get(SCHEDULES, schedule.name).catch(unlessDamaged);
    if (row?.value.format !== 1) return schedule.spec;
    // A source that cannot be read is left for the run to report, and is tried again at the next tick.
    const spec = await withTextKept(schedule.spec, access).catch(unlessDamaged);
    if (spec) await this.rows.replace(SCHEDULES, schedule.name, { format: 2, ...schedule, spec }, row.etag);
    return spec ?? schedule.spec;
  }

  async get(name: string): Promise<Schedule> {
    const all = await this.list();
    const schedule = all.find((stored) => stored.name === name);
    if (schedule) return schedule;
    const names = all.map((stored) => stored.name);
    throw new InputError('not-found', `There is no schedule "${name}". ${suggest(name, names)}`.trim());
  }

  async lastRunId(name: string): Promise<string | undefined> {
    return (await getOrReset(this.claims, LAST_RUNS, name))?.value.runId;
  }

  /** Cancels its run, which could otherwise still move an alias, and forgets its past. */
  async remove(name: string): Promise<Schedule> {
    const schedule = await this.get(name);
    await this.rows.delete(SCHEDULES, name);
    const runId = await this.lastRunId(name);
    if (runId && (await this.runs.statusOf(runId)) === 'running') await this.runs.cancel(runId);
    await this.claims.delete(LAST_RUNS, name);
    return schedule;
  }
}
