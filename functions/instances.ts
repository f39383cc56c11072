// What we ask of the Durable client, without its traps.
import {
  type DurableClient,
  type DurableOrchestrationStatus,
  OrchestrationRuntimeStatus,
} from 'durable-functions';
import { messageOf } from '../src/support/errors.js';
import { pipelineFunction } from './names.js';

export type InstanceClient = Pick<DurableClient, 'getStatus' | 'startNew'>;

/** Long enough to look into a failure. A run's own record is in the store, and stays. */
const HISTORY_DAYS = 3;

export async function findInstance(
  client: InstanceClient,
  id: string,
): Promise<DurableOrchestrationStatus | undefined> {
  try {
    return await client.getStatus(id);
  } catch (error) {
    // The client tells an unknown id from a fault only by its message.
    if (messageOf(error).includes('replied with HTTP 404')) return undefined;
    throw error;
  }
}

/** Safe to repeat, which `startNew` is not: it throws on a running id, and runs a finished one again. */
export async function startPipeline(client: InstanceClient, pipeline: string, id: string): Promise<void> {
  if (await findInstance(client, id)) return;
  try {
    await client.startNew(pipelineFunction(pipeline), { instanceId: id });
  } catch (error) {
    if (!(await findInstance(client, id))) throw error;
  }
}

/** Removes the histories of orchestrations that have ended, fan-outs included. Returns how many there were. */
export async function purgeEnded(
  client: Pick<DurableClient, 'purgeInstanceHistoryBy'>,
  now = new Date(),
): Promise<number> {
  const { Completed, Failed, Terminated } = OrchestrationRuntimeStatus;
  const { instancesDeleted } = await client.purgeInstanceHistoryBy({
    createdTimeFrom: new Date(0),
    createdTimeTo: new Date(now.getTime() - HISTORY_DAYS * 86_400_000),
    runtimeStatus: [Completed, Failed, Terminated],
  });
  return instancesDeleted;
}
