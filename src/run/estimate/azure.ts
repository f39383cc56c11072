// How long a run's stages would take on Durable Functions, and what they would be billed.

import { sumOver } from '../../support/arrays.js';

export const ENGINE = {
  /** One activity's trip through the engine's queues and history, measured on Azurite. */
  secondsPerActivity: 0.022,
  /** A planner and its fan-out wait on queues several times over. Measured on Azurite, with 2 s polling. */
  secondsPerStage: 2.6,
  /** An assumption: Microsoft publishes no rate at which Flex Consumption adds instances for Durable. */
  secondsPerNewInstance: 1,
  /** Flex Consumption bills a waking instance at least this. Charging it to every task gives an upper bound. */
  leastBilledSeconds: 1,
  /** What a task has of the hour that host.json allows. */
  taskSeconds: 57 * 60,
  /** A run queues no more than this at once. */
  tasksAtOnce: 256,
} as const;

export interface StageCost {
  stage: string;
  tasks: number;
  coreSeconds: number;
}

/** Adds up those of one name. */
export function mergedStages(stages: StageCost[]): StageCost[] {
  return [...new Set(stages.map(({ stage }) => stage))].map((stage) => {
    const own = stages.filter((each) => each.stage === stage);
    return {
      stage,
      tasks: sumOver(own, ({ tasks }) => tasks),
      coreSeconds: sumOver(own, (each) => each.coreSeconds),
    };
  });
}

/** list, bind, size, assemble, aggregate, select and publish. */
const LEAST_PLANNERS = 7;

/** `rounds` are the fan-outs in order. An instance must build the table, in `loadSeconds`, before its first fit. */
export function onAzure(
  rounds: (StageCost & { needsTable?: boolean })[],
  loadSeconds: number,
  mostInstances: number,
): { seconds: number; billedSeconds: number } {
  const planners = plannersOf(rounds.length);
  let seconds = ((planners + rounds.length) / 2) * ENGINE.secondsPerStage + loadSeconds;
  let billedSeconds = planners * ENGINE.leastBilledSeconds + loadSeconds;
  const instances = [{ hasTable: false }];
  for (const { tasks, coreSeconds, needsTable } of rounds) {
    // The one that assembled the table still holds it.
    if (needsTable) instances[0].hasTable = true;
    const freeAt = Array.from({ length: Math.min(mostInstances, ENGINE.tasksAtOnce, tasks) }, (_, index) =>
      Math.max(0, (index + 1 - instances.length) * ENGINE.secondsPerNewInstance),
    );
    let end = 0;
    for (let task = 0; task < tasks; task++) {
      const taker = freeAt.indexOf(Math.min(...freeAt));
      instances[taker] ??= { hasTable: false };
      const loads = needsTable && !instances[taker].hasTable;
      if (loads) instances[taker].hasTable = true;
      const taken = coreSeconds / tasks + ENGINE.secondsPerActivity + (loads ? loadSeconds : 0);
      freeAt[taker] += taken;
      end = Math.max(end, freeAt[taker]);
      billedSeconds += Math.max(ENGINE.leastBilledSeconds, taken);
    }
    seconds += end;
  }
  return { seconds, billedSeconds };
}

export const plannersOf = (rounds: number): number => Math.max(LEAST_PLANNERS, rounds + 2);
