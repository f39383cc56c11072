// Compiles each kernels/NAME/index.ts (AssemblyScript) to dist/kernels/NAME.wasm, unless it is up to date.
// A kernel may import from kernels/common/, and add compiler options in its own asconfig.json.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { extname, resolve } from 'node:path';
import { fromRoot } from './tools.mjs';

const OPTIONS = ['-O3', '--runtime', 'stub', '--noAssert', '--enable', 'simd', '--use', 'abort='];
// These warn of vectors in functions that never reach the host, and of 64-bit addresses, which we do not use.
const QUIET = ['--disableWarning', '112', '--disableWarning', '201'];

function sourceHash(name) {
  const hash = createHash('sha256').update(OPTIONS.join(' '));
  for (const folder of [name, 'common']) {
    for (const file of readdirSync(fromRoot('kernels', folder), { recursive: true }).sort()) {
      if (extname(file)) hash.update(file).update(readFileSync(fromRoot('kernels', folder, file)));
    }
  }
  return hash.digest('hex');
}

/** A decorator on a function is not TypeScript, so the sources write `// @inline` and can still be linted. */
function readSource(file, folder) {
  const path = resolve(folder, file);
  return existsSync(path) ? readFileSync(path, 'utf8').replace(/^\/\/ @inline/gm, '@inline') : null;
}

async function build(name) {
  const output = fromRoot('dist', 'kernels', `${name}.wasm`);
  const stamp = fromRoot('dist', 'kernels', `.${name}.sha256`);
  const hash = sourceHash(name);
  if (existsSync(output) && existsSync(stamp) && readFileSync(stamp, 'utf8') === hash) return;

  const config = `kernels/${name}/asconfig.json`;
  const draft = `dist/kernels/.${name}.wasm`;
  const args = [
    `kernels/${name}/index.ts`,
    '--baseDir',
    fromRoot(),
    '--outFile',
    draft,
    ...OPTIONS,
    ...QUIET,
  ];
  if (existsSync(fromRoot(config))) args.push('--config', config);
  const { main } = await import('assemblyscript/asc');
  const { error } = await main(args, { readFile: readSource, stderr: process.stderr });
  if (error) {
    console.error(`Could not compile kernels/${name}: ${error.message}`);
    process.exitCode = 1;
    return;
  }
  renameSync(fromRoot(draft), output);
  writeFileSync(stamp, hash);
}

mkdirSync(fromRoot('dist', 'kernels'), { recursive: true });
for (const name of readdirSync(fromRoot('kernels'))) {
  if (existsSync(fromRoot('kernels', name, 'index.ts'))) await build(name);
}
