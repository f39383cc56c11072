// Compiles everything into dist/. Each step skips the work that is already up to date.
import { chmodSync, existsSync, writeFileSync } from 'node:fs';
import { fromRoot, runTool } from './tools.mjs';

const status = runTool('typescript', 'tsc', ['--project', fromRoot('tsconfig.json')]);
for (const step of ['./build-kernels.mjs', './build-pages.mjs']) {
  if (existsSync(new URL(step, import.meta.url))) await import(step);
}
const command = fromRoot('dist/src/cli/main.js');
if (existsSync(command)) chmodSync(command, 0o755);
process.exitCode ||= status;
if (!process.exitCode) writeFileSync(fromRoot('dist', '.built'), '');
