// A row for each finished task of a run. Progress, stage times and the timeline all come from these.

import { keysOf, removeRows } from '../../store/remove.js';
import type { Store, Table } from '../../store/store.js';
import { passOver } from '../../store/unreadable-row.js';
import type { TaskRecord } from './details.js';
import type { StageTime } from './result.js';

export interface LoggedTask extends TaskRecord {
  /** The reusable jobs in the task, such as the shards of a batch. A planning task has none. */
  jobs: number;
  reusedJobs: number;
}

/** A task that ends now. `found` says of each of its jobs whether the result was there already. */
export function endedTask(
  task: Pick<TaskRecord, 'runId' | 'stage' | 'label' | 'startedAt'>,
  found: boolean[] = [],
): LoggedTask {
  const [jobs, reusedJobs] = [found.length, found.filter(Boolean).length];
  return { ...task, endedAt: Date.now(), reused: jobs > 0 && reusedJobs === jobs, jobs, reusedJobs };
}

export class TaskLog {
  private readonly rows: Table<LoggedTask & { format: 1 }>;

  constructor(store: Store) {
    this.rows = store.table('tasks');
  }

  /** A task that is delivered twice keeps its first record. */
  async record(task: LoggedTask, index: number): Promise<void> {
    const key = `${task.stage}--${String(index).padStart(6, '0')}`;
    await this.rows.insert(task.runId, key, { format: 1, ...task });
  }

  /** Kept apart from the planned stage's own tasks, which its progress counts. */
  async recordPlanning(task: LoggedTask, planned: string): Promise<void> {
    await this.rows.insert(task.runId, `plan-${planned}`, { format: 1, ...task });
  }

  async countDone(runId: string, stage: string): Promise<number> {
    return (await this.rows.list(runId, { prefix: `${stage}--`, onUnreadable: passOver })).length;
  }

  /** Returns how many rows there were, unreadable ones included. */
  async clear(runId: string, { dryRun = false } = {}): Promise<number> {
    return dryRun ? (await keysOf(this.rows, runId)).length : removeRows(this.rows, runId);
  }

  /** In the order that they started. */
  async list(runId: string): Promise<LoggedTask[]> {
    const rows = await this.rows.list(runId, { onUnreadable: passOver });
    return rows
      .map(({ value: { format: _, ...task } }) => task)
      .sort((a, b) => a.startedAt - b.startedAt || a.endedAt - b.endedAt);
  }
}

/** `tasks` must be in the order that they started. */
export function stageTimes(tasks: LoggedTask[]): StageTime[] {
  const stages = new Map<string, StageTime & { busyUntil: number }>();
  for (const { stage: name, startedAt, endedAt, jobs, reusedJobs } of tasks) {
    const stage = name.replace(/^join-\d+$/, 'join');
    const time = stages.get(stage) ?? { stage, tasks: 0, reused: 0, seconds: 0, busyUntil: 0 };
    time.tasks += jobs;
    time.reused += reusedJobs;
    time.seconds += Math.max(0, endedAt - Math.max(startedAt, time.busyUntil)) / 1000;
    time.busyUntil = Math.max(time.busyUntil, endedAt);
    stages.set(stage, time);
  }
  return [...stages.values()].map(({ busyUntil: _, ...time }) => ({
    ...time,
    seconds: Number(time.seconds.toFixed(3)),
  }));
}
