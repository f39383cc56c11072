import { ManagedIdentityCredential } from '@azure/identity';
import { expect, test, vi } from 'vitest';
import { createServices } from '../../functions/services.js';
import { readAppSettings } from '../../functions/settings.js';
import { openStore } from '../../src/store/open.js';

// No store is opened and no credential is built, so nothing here can ask for a token.
vi.mock('../../src/store/open.js', () => ({
  openStore: vi.fn(async (location) => ({ blobs: { uri: (name) => `${location}fanfold/${name}` } })),
}));
vi.mock('@azure/identity', () => ({ ManagedIdentityCredential: vi.fn(class {}) }));

const FANFOLD_STORE = 'https://account.blob.invalid/';
const inAzure = readAppSettings({ FANFOLD_STORE, IDENTITY_ENDPOINT: 'set', AZURE_CLIENT_ID: 'client' });

test("in Azure the store is opened as the app's managed identity, not by the default chain", async () => {
  await createServices(inAzure, {}).host();
  expect(ManagedIdentityCredential).toHaveBeenLastCalledWith({ clientId: 'client' });
  expect(openStore).toHaveBeenLastCalledWith(FANFOLD_STORE, {
    credential: expect.any(ManagedIdentityCredential),
  });
});

test('a given credential wins', async () => {
  const credential = { getToken: async () => null };
  await createServices(inAzure, { credential }).host();
  expect(openStore).toHaveBeenLastCalledWith(FANFOLD_STORE, { credential });
});
