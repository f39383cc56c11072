// The library carries a copy of its kernels, pages and thread scripts, since a bundler would leave the files behind.
// Threads and child processes need real files, so the copy is written to a private temporary folder on first use.

import { existsSync, mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { brotliDecompressSync } from 'node:zlib';
import files from 'carried-files';
import { whenMoved } from './package.mjs';

/** What those scripts load from the application's node_modules. */
const LINKED = ['@duckdb/node-bindings', 'ml-random-forest'];

let folder;

function unpack() {
  const root = mkdtempSync(join(tmpdir(), 'fanfold-bundle-'));
  process.once('exit', () => rmSync(root, { recursive: true, force: true }));
  const place = (path) => {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    return join(root, path);
  };
  writeFileSync(place('package.json'), '{ "type": "module" }');
  for (const [path, packed] of Object.entries(files))
    writeFileSync(place(path), brotliDecompressSync(Buffer.from(packed, 'base64')));
  for (const name of LINKED) {
    const searched = createRequire(import.meta.url).resolve.paths(name);
    const found = searched.map((modules) => join(modules, name)).find(existsSync);
    if (found) symlinkSync(found, place(`node_modules/${name}`), 'junction');
  }
  return root;
}

whenMoved(() => {
  // A long-lived service may outlast the machine's clearing of old temporary files.
  if (!folder || !Object.keys(files).every((path) => existsSync(join(folder, path)))) folder = unpack();
  return folder;
});
