// The Node worker of an instance: it holds the app's compiled functions, and runs what worker.mjs sends it.
import { loadApp } from '../functions/load-app.mjs';

const { functions, invoke } = await loadApp(process.argv[2]);

process.on('message', async ({ id, call }) => {
  const before = performance.eventLoopUtilization();
  const outcome = await invoke(...call).then(
    (reply) => ({ reply }),
    (error) => ({ error: error.message }),
  );
  process.send({ id, ...outcome, loopUse: performance.eventLoopUtilization(before).utilization });
});
process.on('disconnect', () => process.kill(process.pid, 'SIGKILL'));
process.send({ functions });
