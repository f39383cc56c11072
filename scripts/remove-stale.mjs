// The compiler leaves the output of a source that has gone, and a test or a bundle could go on using it.
import { existsSync, readdirSync, rmSync } from 'node:fs';
import { fromRoot } from './tools.mjs';

function removeStale(folder, sourceOf) {
  if (!existsSync(fromRoot('dist', folder))) return;
  for (const path of readdirSync(fromRoot('dist', folder), { recursive: true })) {
    if (!existsSync(fromRoot(folder, sourceOf(path))))
      rmSync(fromRoot('dist', folder, path), { recursive: true, force: true });
  }
}

for (const folder of ['src', 'functions'])
  removeStale(folder, (path) => path.replace(/\.(js|d\.ts)$/, '.ts'));
removeStale('kernels', (name) => `${name.replace(/^\.|\.\w+$/g, '')}/index.ts`);
