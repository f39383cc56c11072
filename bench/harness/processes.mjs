// Every sample is taken in a process of its own, so that no side inherits another's memory or caches.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { fromRoot } from '../../scripts/tools.mjs';

const running = new Set();
process.once('exit', () => {
  for (const child of running) child.kill();
});

/** A peer that is not installed, which is reported apart from a side that failed. */
export class MissingPeer extends Error {}

export function start(command, args, options) {
  const child = spawn(command, args, { stdio: ['ignore', 'pipe', 'pipe'], ...options });
  running.add(child);
  return child.once('close', () => running.delete(child));
}

/** Runs a program to its end. A failure throws the end of what it printed. */
export async function execute(command, args, options) {
  const startedAt = performance.now();
  const child = start(command, args, options);
  const [stdout, stderr, [status]] = await Promise.all([
    text(child.stdout),
    text(child.stderr),
    once(child, 'close'),
  ]);
  if (status !== 0) {
    const lastLines = (stderr.trim() || stdout.trim()).split('\n').slice(-8).join('\n');
    throw new Error(`${command} ended with ${status ?? child.signalCode}: ${lastLines}`);
  }
  return { stdout, seconds: (performance.now() - startedAt) / 1000 };
}

/** Runs a file of bench/jobs, and gives the sample that it took. */
export async function runJob(name, request) {
  const args = [fromRoot('bench', 'jobs', 'main.mjs'), name, JSON.stringify(request)];
  return JSON.parse((await execute(process.execPath, args)).stdout);
}
