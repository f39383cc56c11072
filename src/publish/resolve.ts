import { readFile, stat } from 'node:fs/promises';
import type { ModelFile } from '../model/model.js';
import type { Store } from '../store/store.js';
import { InputError } from '../support/errors.js';
import { Aliases } from './aliases.js';
import { readModelFile } from './model-file.js';
import { type ModelVersion, Registry } from './registry.js';

/** Finds `name`, `name@latest`, `name@3` or `name@production` in the registry. Never looks at files. */
export async function resolveVersion(reference: string, store: Store): Promise<ModelVersion> {
  const [name, ...rest] = reference.split('@');
  const label = rest.length > 0 ? rest.join('@') : 'latest';
  const registry = new Registry(store);
  if (/^\d{1,9}$/.test(label)) return registry.get(name, Number(label));
  if (label === 'latest') return registry.get(name);
  const alias = await new Aliases(store).get(name, label);
  if (alias) return registry.get(name, alias.version);
  const { version } = await registry.get(name);
  throw new InputError(
    'not-found',
    `Model "${name}" has no alias "${label}". Set it with: fanfold models promote ${name}@${version} --alias ${label}`,
  );
}

/** Opens a model file if one has this path, and a version in the registry if not. A file needs no store. */
export async function resolveModel(
  reference: string,
  openStore: () => Promise<Store>,
): Promise<{ model: ModelFile; version?: ModelVersion }> {
  const entry = await stat(reference).catch(() => undefined);
  if (entry?.isFile()) return { model: readModelFile(await readFile(reference), reference) };
  if (/[/\\]|\.json$/.test(reference)) {
    throw new InputError(
      'not-found',
      `There is no model file at ${reference}. Check the path, or give a model's name.`,
    );
  }
  const store = await openStore();
  const version = await resolveVersion(reference, store);
  return { model: await new Registry(store).read(version), version };
}
