// A row for each finished task of a run. Progress, stage times and the timeline all come from these.
import type { Store, Table } from '../store/store.js';
import type { TaskRecord } from './details.js';
import type { StageTime } from './result.js';

export interface LoggedTask extends TaskRecord {
  /** The reusable pieces of work in the task, such as the shards of a batch. A planning task has none. */
  jobs: number;
  reusedJobs: number;
}

export class TaskLog {
  private readonly rows: Table<LoggedTask & { format: 1 }>;

  constructor(store: Store) {
    this.rows = store.table('tasks');
  }

  /** A task that is delivered twice keeps its first record. */
  async record(task: LoggedTask, index: number): Promise<void> {
    await this.rows.insert(task.runId, `${task.stage}--${String(index).padStart(6, '0')}`, {
      format: 1,
      ...task,
    });
  }

  async countDone(runId: string, stage: string): Promise<number> {
    return (await this.rows.list(runId, { prefix: `${stage}--` })).length;
  }

  /** In the order that they started. */
  async list(runId: string): Promise<LoggedTask[]> {
    const rows = await this.rows.list(runId);
    return rows
      .map(({ value: { format: _, ...task } }) => task)
      .sort((a, b) => a.startedAt - b.startedAt || a.endedAt - b.endedAt);
  }
}

export function stageTimes(tasks: LoggedTask[]): StageTime[] {
  return [...new Set(tasks.map(({ stage }) => stage))].map((stage) => {
    const own = tasks.filter((task) => task.stage === stage);
    const end = own.reduce((latest, task) => Math.max(latest, task.endedAt), 0);
    return {
      stage,
      tasks: own.reduce((sum, task) => sum + task.jobs, 0),
      reused: own.reduce((sum, task) => sum + task.reusedJobs, 0),
      seconds: (end - own[0].startedAt) / 1000,
    };
  });
}
