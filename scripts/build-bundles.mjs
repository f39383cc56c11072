// Bundles the command and the training thread into dist/bin/. Loading them as several hundred separate
// modules takes Node a third of a second, which is a third of a small run.
import { chmodSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { build } from 'esbuild';
import { fromRoot } from './tools.mjs';

/** Those that every run loads. All others, and anything native, are loaded from node_modules. */
const INLINED = [
  'zod',
  'commander',
  'lru-cache',
  'p-limit',
  'yocto-queue',
  'fastest-levenshtein',
  'hyparquet',
  'picomatch',
  '@duckdb/node-api',
];

const inlineOnlyThose = {
  name: 'inline-only-those',
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /^[^./]/ }, ({ path, kind }) =>
      kind === 'entry-point' || INLINED.some((name) => `${path}/`.startsWith(`${name}/`))
        ? undefined
        : { external: true },
    );
    // A module's own `require` would hide its lazy imports from the bundler. The banner supplies one.
    onLoad({ filter: /[/\\]sql[/\\]duckdb-library\.js$/ }, ({ path }) => ({
      contents: readFileSync(path, 'utf8').replace('const require = createRequire(import.meta.url);', ''),
    }));
  },
};

function licenceOf(name) {
  const folder = fromRoot('node_modules', name);
  const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
  const { version, license } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  return `${name} ${version} (${license})\n\n${file ? readFileSync(join(folder, file), 'utf8') : ''}`;
}

const folder = fromRoot('dist', 'bin');
const bundle = (entryPoints, splitting) =>
  build({
    absWorkingDir: fromRoot(),
    entryPoints,
    outdir: folder,
    bundle: true,
    splitting,
    minifyWhitespace: true,
    lineLimit: 200,
    format: 'esm',
    platform: 'node',
    write: false,
    banner: {
      js: "import { createRequire as requireFrom } from 'node:module';\nconst require = requireFrom(import.meta.url);",
    },
    plugins: [inlineOnlyThose],
  });
// The command is split, so that each subcommand loads only its own code. A thread needs all of its own.
const bundles = await Promise.all([
  bundle({ fanfold: 'dist/src/cli/main.js' }, true),
  bundle({ 'compute-worker': 'dist/src/run/threads/compute-worker.js' }, false),
]);
const outputFiles = bundles.flatMap((one) => one.outputFiles);

// Each file appears whole, and stale ones go last, so that a command that is running meanwhile does not break.
const files = new Map(outputFiles.map(({ path, contents }) => [basename(path), contents]));
files.set('THIRD-PARTY.txt', INLINED.map(licenceOf).join('\n\n'));
mkdirSync(folder, { recursive: true });
for (const [name, contents] of files) {
  const draft = join(folder, `${name}.draft`);
  writeFileSync(draft, contents);
  if (name === 'fanfold.js') chmodSync(draft, 0o755);
  renameSync(draft, join(folder, name));
}
for (const name of readdirSync(folder)) if (!files.has(name)) rmSync(join(folder, name));
