// Helpers for the npm scripts. They use no shell, so they work on Windows too.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));

export const fromRoot = (...parts) => join(root, ...parts);

/** Runs a script with this Node and returns its exit status. */
export function runNode(script, args = [], options = {}) {
  return (
    spawnSync(process.execPath, [script, ...args], { cwd: root, stdio: 'inherit', ...options }).status ?? 1
  );
}

/** The path of a command that an installed package provides. */
export function toolPath(packageName, command) {
  const folder = fromRoot('node_modules', packageName);
  const { bin } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  return join(folder, typeof bin === 'string' ? bin : bin[command]);
}

export const runTool = (packageName, command, args, options) =>
  runNode(toolPath(packageName, command), args, options);
