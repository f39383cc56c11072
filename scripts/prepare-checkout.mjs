// Brings a fresh clone to the point where it can run: installs what is missing, and builds what is stale.
import { existsSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fromRoot, runNode } from './tools.mjs';

const BUILD_INPUTS = ['src', 'functions', 'kernels', 'scripts', 'tsconfig.json', 'package-lock.json'];
const BUILD_STAMP = fromRoot('dist', '.built');
// Whatever the set-up prints goes to stderr, so that stdout holds only the command's own output.
const toStderr = { stdio: ['inherit', 2, 2] };

const changedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

function newestChange(path) {
  if (!statSync(path).isDirectory()) return changedAt(path);
  return Math.max(changedAt(path), ...readdirSync(path).map((name) => newestChange(join(path, name))));
}

function orExit(status) {
  if (status !== 0) process.exit(status);
}

export function prepareCheckout() {
  const isInstalled =
    existsSync(fromRoot('node_modules', 'typescript')) && existsSync(fromRoot('node_modules', 'vitest'));
  if (!isInstalled) {
    if (!process.env.npm_execpath) throw new Error('Run this through npm, or run "npm ci" first.');
    orExit(runNode(process.env.npm_execpath, ['ci', '--include=dev', '--ignore-scripts'], toStderr));
  }
  if (BUILD_INPUTS.some((input) => newestChange(fromRoot(input)) > changedAt(BUILD_STAMP))) {
    orExit(runNode(fromRoot('scripts', 'build.mjs'), [], toStderr));
  }
}
