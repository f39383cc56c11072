import { readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fromRoot } from './tools.mjs';

/** The name, version and licence of each package that any of these files is from. */
export function licencesOf(files) {
  const folders = new Set(files.flatMap((file) => file.match(/.*node_modules\/(?:@[^/]+\/)?[^/]+/) ?? []));
  const notices = [...folders].map((path) => {
    const folder = resolve(fromRoot(), path);
    const { name, version, license } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
    const texts = readdirSync(folder)
      .filter((entry) => /^(licen[cs]e|notice)/i.test(entry))
      .map((entry) => readFileSync(join(folder, entry), 'utf8'));
    return [`${name} ${version} (${license})`, ...texts].join('\n\n');
  });
  return notices.sort().join('\n\n');
}
