// The walkthrough's commands run as they are written, and print what it shows.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { CLI, scratchFolder } from '../support/runs.js';

const inClone = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
const scratch = scratchFolder();

/** `...` stands for anything. */
const patternOf = (shown) =>
  new RegExp(
    shown
      .split(/\n?\.\.\.\n?/)
      .map((part) => part.replace(/[^\w\s]/g, '\\$&'))
      .join('[^]*'),
  );

/** On a free port in place of the page's. */
async function serve(command, cwd) {
  const args = command.trim().replace('7070', '0').split(' ').slice(2);
  const server = spawn(process.execPath, [CLI, ...args], { cwd });
  onTestFinished(() => server.kill() && once(server, 'close'));
  for await (const line of createInterface({ input: server.stdout })) {
    const [address] = /127\.0\.0\.1:\d+/.exec(line) ?? [];
    if (address) return address;
  }
  throw new Error('The service did not start.');
}

test('the walkthrough', async () => {
  mkdirSync(scratch('node_modules/.bin'), { recursive: true });
  symlinkSync(CLI, scratch('node_modules/.bin/fanfold'));
  symlinkSync(inClone('examples'), scratch('examples'));
  const blocks = [...readFileSync(inClone('docs/walkthrough.md'), 'utf8').matchAll(/```(\w+)\n([^`]*)```/g)];
  expect(blocks.filter(([, kind]) => kind === 'text').length).toBeGreaterThan(5);

  let [cwd, address, printed] = [scratch('.'), '', ''];
  for (const [, kind, text] of blocks) {
    if (kind === 'text') expect(printed).toMatch(patternOf(text.trim()));
    else if (text.startsWith('npx fanfold serve')) address = await serve(text, cwd);
    else {
      // Offline, npx cannot fetch another package of this name.
      const env = { ...process.env, npm_config_offline: 'true' };
      const script = `${text.replace('127.0.0.1:7070', address)}pwd >&3`;
      const stdio = ['ignore', 'pipe', 'pipe', 'pipe'];
      const { status, output } = spawnSync('bash', ['-ec', script], { cwd, env, stdio, encoding: 'utf8' });
      expect(status, `${text}${output[2]}`).toBe(0);
      [printed, cwd] = [output[1], output[3].trim()];
    }
  }
});
