// What the functions work with. Each part is made on first use: Flex allows 30 s for start-up, and a
// store that is briefly out of reach must not keep the app from starting.

import type { TokenCredential } from '@azure/core-auth';
import { readSettings, sourceAccess } from '../src/api/settings.js';
import { type ActivityName, createActivities } from '../src/run/activities.js';
import type { Activity } from '../src/run/engine/steps.js';
import { MEMORY_SHARE } from '../src/run/estimate/memory.js';
import type { ScoringActivityName } from '../src/run/scoring/pipeline.js';
import type { SourceAccess } from '../src/source/files/types.js';
import { type StoreHandle, storeBehind } from '../src/store/handle.js';
import { parseLocation } from '../src/store/location.js';
import { openStore } from '../src/store/open.js';
import type { Store } from '../src/store/store.js';
import { InputError } from '../src/support/errors.js';
import type { AppSettings } from './settings.js';

/** A task stops itself before the host would, because the host's time-out is retried. */
const TIMEOUT_SHARE = 0.95;

export interface Services {
  host(): Promise<{ store: Store; access: SourceAccess; maxConcurrentRuns: number; machineBytes?: number }>;
  activities(): Promise<Record<ActivityName | ScoringActivityName, Activity>>;
}

export function createServices(
  settings: AppSettings,
  given: { store?: string | StoreHandle; credential?: TokenCredential },
): Services {
  const machineBytes = settings.memoryMB && settings.memoryMB * 2 ** 20;
  const host = lazy(async () => {
    if (settings.faults.length > 0) throw new InputError('bad-setting', settings.faults.join(' '));
    const shared = readSettings();
    const location = given.store ?? settings.store;
    const credential = given.credential ?? (await managedIdentity(settings));
    const store =
      typeof location === 'object' ? await storeBehind(location) : await open(location, credential, settings);
    const signIn = credential && { credential };
    const access = { ...sourceAccess(shared, store), signIn, threads: settings.threads };
    return { store, access, maxConcurrentRuns: shared.maxConcurrentRuns, machineBytes };
  });

  const activities = lazy(async () => {
    const [{ store, access }, { Compute }, { createScoringActivities }] = await Promise.all([
      host(),
      import('../src/run/threads/compute.js'),
      import('../src/run/scoring/activities.js'),
    ]);
    const memoryBytes = machineBytes && MEMORY_SHARE * machineBytes;
    const taskSeconds = TIMEOUT_SHARE * settings.timeoutMinutes * 60;
    return {
      ...createActivities({
        store,
        access,
        memoryBytes,
        taskSeconds,
        gbSeconds: readSettings().maxGbSeconds,
        compute: new Compute(settings.threads, memoryBytes),
      }),
      ...createScoringActivities({ store, access, taskSeconds }),
    };
  });

  return { host, activities };
}

async function open(
  location: string | undefined,
  credential: TokenCredential | undefined,
  { hasManagedIdentity }: AppSettings,
): Promise<Store> {
  if (!location) {
    throw new InputError('bad-setting', 'Set FANFOLD_STORE to a storage account\'s URL, or to "azurite".');
  }
  if (hasManagedIdentity && parseLocation(location).kind === 'folder') {
    throw new InputError(
      'bad-setting',
      "FANFOLD_STORE names a folder, which instances in Azure do not share. Give a storage account's URL.",
    );
  }
  return openStore(location, { credential });
}

/** Named outright: the default chain would try other sign-ins first, and hide this one's errors. */
async function managedIdentity({
  clientId,
  hasManagedIdentity,
}: AppSettings): Promise<TokenCredential | undefined> {
  if (!hasManagedIdentity) return undefined;
  const { ManagedIdentityCredential } = await import('@azure/identity');
  return new ManagedIdentityCredential({ clientId });
}

/** Makes its value once, from the first call's arguments. A failure is not kept, so the next call tries again. */
export function lazy<Args extends unknown[], T>(
  make: (...args: Args) => Promise<T>,
): (...args: Args) => Promise<T> {
  let made: Promise<T> | undefined;
  return (...args) => {
    made ??= make(...args).catch((error) => {
      made = undefined;
      throw error;
    });
    return made;
  };
}
