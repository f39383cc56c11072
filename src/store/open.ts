import type { TokenCredential } from '@azure/core-auth';
import { openFolderStore } from './folder/store.js';
import { parseLocation } from './location.js';
import type { Store } from './store.js';

/**
 * Opens a folder, `azurite`, a connection string or an account URL.
 * An account URL is reached with `credential`, else with Azure's default credential chain.
 */
export async function openStore(
  location: string = '.fanfold',
  options: { credential?: TokenCredential } = {},
): Promise<Store> {
  const parsed = parseLocation(location);
  if (parsed.kind === 'folder') return openFolderStore(parsed.path);
  const { openAzureStore } = await import('./azure/store.js');
  return openAzureStore(parsed, options.credential);
}
