import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { expect, test } from 'vitest';

/** From the bottom up. A folder may import only from earlier lines, types included. */
const LAYERS = [
  ['support'],
  ['data', 'features', 'metrics'],
  ['learners', 'store', 'demo'],
  ['spec'],
  ['models'],
  ['runs', 'scoring', 'export'],
  ['tuning', 'report'],
  ['training', 'dashboard'],
  ['dataset', 'checks'],
  ['pipeline'],
  ['api', 'run.ts'],
  ['cli', 'functions'],
  ['index.ts'],
];

const root = new URL('../', import.meta.url);
const imports = new Map(
  ['src', 'functions']
    .flatMap((top) =>
      readdirSync(new URL(top, root), { recursive: true }).map(
        (name) => `${top}/${name.replaceAll('\\', '/')}`,
      ),
    )
    .filter((file) => file.endsWith('.ts'))
    .map((file) => {
      const names = [
        ...readFileSync(new URL(file, root), 'utf8').matchAll(/(?:from|import\(?)\s*'([^']+)'/g),
      ].map((match) => match[1]);
      return [
        file,
        names.map((name) =>
          name.startsWith('.') ? posix.join(file, '..', name).replace(/\.js$/, '.ts') : name,
        ),
      ];
    }),
);
const folderOf = (file) => (file.startsWith('src/') ? file.split('/')[1] : 'functions');
const layerOf = (file) => LAYERS.findIndex((folders) => folders.includes(folderOf(file)));

/** Every file and package that a file leads to. */
function reachedFrom(file, reached = new Set()) {
  for (const name of imports.get(file) ?? []) if (!reached.has(name)) reachedFrom(name, reached.add(name));
  return reached;
}

test('every folder has a layer, and imports only from those below it', () => {
  expect([...imports.keys()].filter((file) => layerOf(file) < 0)).toEqual([]);
  const upward = [...imports].flatMap(([file, names]) =>
    names
      .filter(
        (name) => imports.has(name) && folderOf(name) !== folderOf(file) && layerOf(name) >= layerOf(file),
      )
      .map((name) => `${file} -> ${name}`),
  );
  expect(upward).toEqual([]);
});

test('no file leads back to itself', () => {
  expect(reachedFrom('src/index.ts')).toContain('src/support/errors.ts');
  expect([...imports.keys()].filter((file) => reachedFrom(file).has(file))).toEqual([]);
});

test('learners, metrics and features import nothing from Azure, DuckDB or the file system', () => {
  const pure = [...imports].filter(([file]) => ['learners', 'metrics', 'features'].includes(folderOf(file)));
  const impure = pure.flatMap(([file, names]) =>
    names
      .filter((name) => /^(@azure|@duckdb|durable|(node:)?(fs|https?|net)\b)/.test(name))
      .map((name) => `${file} -> ${name}`),
  );
  expect(pure.length).toBeGreaterThan(0);
  expect(impure).toEqual([]);
});

test('no file has a name that Windows forbids, or that differs from another only by case', () => {
  const paths = [
    'src',
    'functions',
    'kernels',
    'test',
    'docs',
    'examples',
    'infra',
    'scripts',
    'bench',
  ].flatMap((top) =>
    readdirSync(new URL(top, root), { recursive: true }).map(
      (name) => `${top}/${name.replaceAll('\\', '/')}`,
    ),
  );
  expect(
    paths.filter((path) => /[<>:"|?*]|[. ]$|\/(con|prn|aux|nul|com\d|lpt\d)(\.|\/|$)/i.test(path)),
  ).toEqual([]);
  expect(new Set(paths.map((path) => path.toLowerCase())).size).toBe(paths.length);
});
