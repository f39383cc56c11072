// A store as the library's users hold it. Its blobs and tables stay internal, so that their layout is free to change.

import type { TokenCredential } from '@azure/core-auth';
import type { SourceAccess } from '../source/files/types.js';
import { isUrl } from '../source/source.js';
import { InputError } from '../support/errors.js';
import { openStore } from './open.js';
import type { Store } from './store.js';

/** An open store, to pass to `run`, `loadModel` or `registerFunctions`. */
export interface StoreHandle {
  /** Names the store to a person. It holds no secret. */
  readonly location: string;
}

export interface OpenStoreOptions {
  /** Signs in to an account URL. Default: Azure's default credential chain. */
  credential?: TokenCredential;
}

const opened = new WeakMap<StoreHandle, Store>();

/** Opens a folder (default `.fanfold`), `azurite`, a connection string or a storage account's URL. */
export async function openStoreHandle(
  location?: string,
  options: OpenStoreOptions = {},
): Promise<StoreHandle> {
  const store = await openStore(location, options);
  const handle = Object.freeze({ location: store.location });
  opened.set(handle, store);
  return handle;
}

export async function storeBehind(
  given: string | StoreHandle | undefined,
  options: OpenStoreOptions = {},
): Promise<Store> {
  const store = typeof given === 'object' ? opened.get(given) : await openStore(given, options);
  if (store) return store;
  throw new InputError('bad-usage', 'store must be a location, or what "await openStore(location)" gave.');
}

/** A caller's store, opened on first need, since a model file needs none. */
export function lazyStore({ store, credential }: OpenStoreOptions & { store?: string | StoreHandle }) {
  let opening: Promise<Store> | undefined;
  const open = (): Promise<Store> => (opening ??= storeBehind(store, { credential }));
  return {
    open,
    ifOpened: () => opening,
    /** A table in the account of a store that was named or used is read with that store's credential. */
    accessFor: async (paths: string[]): Promise<SourceAccess> => ({
      own: paths.some(isUrl) && (opening || store) ? (await open()).account : undefined,
    }),
  };
}
