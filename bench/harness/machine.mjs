import { availableParallelism, cpus, loadavg, totalmem } from 'node:os';
import { formatBytes } from '../../dist/src/support/format.js';
import { runPython } from './peers.mjs';

/** What the figures were measured on, as one sentence. The load shows whether the machine was quiet. */
export async function describeMachine(workspace) {
  const load = loadavg()[0].toFixed(1);
  const peers = await runPython(workspace, { job: 'versions' }).then(
    ({ versions }) => versions.join(', '),
    () => 'no Python',
  );
  const hardware = `${cpus()[0]?.model.trim()}, ${availableParallelism()} cores, ${formatBytes(totalmem())}`;
  return `${hardware}, load ${load} at the start; Node ${process.versions.node}; ${peers}`;
}
