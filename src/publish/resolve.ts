import { readFile, stat } from 'node:fs/promises';
import { type AnyModel, asRowModel } from '../model/forecast/kind.js';
import type { ModelFile } from '../model/model.js';
import { DEFAULT_ALIAS } from '../spec/names.js';
import type { Spec } from '../spec/schema.js';
import type { Store } from '../store/store.js';
import { InputError, unlessDamaged } from '../support/errors.js';
import type { Warning } from '../support/warning.js';
import { standingVersions } from './alias-history.js';
import { Aliases } from './aliases.js';
import { readAnyModelFile } from './model-file.js';
import { type ModelVersion, Registry } from './registry.js';

const PAGE = 50;

/**
 * What a bare name means: `production`, or without that alias the newest version that was not refused.
 * A version is refused while the alias that its run aimed at has no standing promotion of it. That needs no mark on
 * its row, and so holds from the instant that it is published.
 */
export async function currentVersion(name: string, store: Store): Promise<ModelVersion | undefined> {
  const [registry, aliases] = [new Registry(store), new Aliases(store)];
  const production = await aliases.get(name, DEFAULT_ALIAS);
  if (production) return registry.get(name, production.version);
  for (let page = [await registry.get(name)]; page.length > 0; ) {
    for (const version of page) {
      const { promote } = version.spec as Partial<Spec>;
      const alias = promote && (await aliases.get(name, promote.alias));
      if (!promote || (alias && standingVersions(alias.history).includes(version.version))) return version;
    }
    page = await registry.versions(name, { below: page.at(-1)?.version, limit: PAGE });
  }
}

/** Finds `name`, `name@latest`, `name@3` or `name@production` in the registry. Never looks at files. */
export async function resolveVersion(reference: string, store: Store): Promise<ModelVersion> {
  const [name, ...rest] = reference.split('@');
  if (rest.length === 0) {
    const current = await currentVersion(name, store);
    if (current) return current;
    throw new InputError(
      'not-found',
      `Every version of "${name}" was refused promotion, so its bare name means none. Promote one, or name one, as in ${name}@latest.`,
    );
  }
  const label = rest.join('@');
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

export interface FoundModel<Model = AnyModel> {
  model: Model;
  /** Absent for a model that came from a file. */
  version?: ModelVersion;
}

/** As `resolveAnyModel`, for what scores rows. */
export async function resolveModel(
  reference: string,
  openStore: () => Promise<Store>,
): Promise<FoundModel<ModelFile>> {
  const { model, version } = await resolveAnyModel(reference, openStore);
  return { model: asRowModel(model), version };
}

/** Opens a model file if one has this path, and a version in the registry if not. A file needs no store. */
export async function resolveAnyModel(
  reference: string,
  openStore: () => Promise<Store>,
): Promise<FoundModel> {
  const entry = await stat(reference).catch(() => undefined);
  if (entry?.isFile()) return { model: readAnyModelFile(await readFile(reference), reference) };
  if (/[/\\]|\.json$/.test(reference)) {
    throw new InputError(
      'not-found',
      `There is no model file at ${reference}. Check the path, or give a model's name.`,
    );
  }
  const store = await openStore();
  const version = await resolveVersion(reference, store);
  return { model: await new Registry(store).readAny(version), version };
}

/** For a run to say, when those who call its model by the bare name will not get this version. */
export async function bareNameWarnings(name: string, version: number, store: Store): Promise<Warning[]> {
  const current = await currentVersion(name, store).catch(unlessDamaged);
  if (current && current.version >= version) return [];
  const meaning = current
    ? `still means version ${current.version}`
    : 'means no version until one is promoted';
  const message = `The name "${name}" ${meaning}. To use this run's model, call it ${name}@${version} or promote it.`;
  return [{ code: 'not-in-service', experiment: name, message }];
}
