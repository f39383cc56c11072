import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';

/** Starts worker.mjs and waits until it has opened the store. */
export async function startWorker(...args: string[]) {
  const script = fileURLToPath(new URL('worker.mjs', import.meta.url));
  const child = spawn(process.execPath, [script, ...args], { stdio: ['pipe', 'pipe', 'inherit'] });
  const exited = once(child, 'exit');
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  await lines.next();
  return {
    go: () => child.stdin.write('\n'),
    nextLine: async (): Promise<string> => (await lines.next()).value,
    async kill() {
      child.kill('SIGKILL');
      await exited;
    },
  };
}
