import { once } from 'node:events';
import { connect } from 'node:net';
import type { TokenCredential } from '@azure/core-auth';
import { TableClient } from '@azure/data-tables';
import { BlobServiceClient, type ContainerClient, type RestError } from '@azure/storage-blob';
import { withTimeouts } from '../../support/azure-requests.js';
import { FanfoldError, InputError } from '../../support/errors.js';
import { checkMarker, MARKER_NAME, MARKER_TEXT } from '../format.js';
import type { AzureLocation } from '../location.js';
import type { Blobs, Store, Table, TableName } from '../store.js';
import { azureBlobs } from './blobs.js';
import { hasStatus, RETRY } from './faults.js';
import { azureTable } from './table.js';

const CONTAINER = 'fanfold';

interface Clients {
  service: BlobServiceClient;
  table(name: string): TableClient;
  account: NonNullable<Store['account']>;
}

export async function openAzureStore(location: AzureLocation, credential?: TokenCredential): Promise<Store> {
  await Promise.all([location.blobEndpoint, location.tableEndpoint].map(checkEmulator));
  const clients = await clientsOf(location, credential);
  const container = withTimeouts(clients.service).getContainerClient(CONTAINER);
  const blobs = azureBlobs(container);
  const explain = (error: RestError): never => {
    throw hasStatus(error, 401, 403) ? refused(location, error) : error;
  };
  await prepareContainer(container, blobs).catch(explain);

  const tables = new Map<TableName, Table<object>>();
  return {
    location: location.blobEndpoint,
    blobs,
    account: clients.account,
    table<T extends object>(name: TableName) {
      // The prefix keeps clear of the account's other tables, Durable's among them.
      const fullName = `fanfold${name[0].toUpperCase()}${name.slice(1)}`;
      if (!tables.has(name)) {
        const client = withTimeouts(clients.table(fullName));
        tables.set(
          name,
          azureTable(client, blobs, () => client.createTable().catch(explain)),
        );
      }
      return tables.get(name) as Table<T>;
    },
  };
}

async function clientsOf(location: AzureLocation, given?: TokenCredential): Promise<Clients> {
  const { blobEndpoint, tableEndpoint, connectionString } = location;
  const { retries, ...delays } = RETRY;
  const blobOptions = { retryOptions: { maxTries: retries + 1, ...delays } };
  const tableOptions = {
    retryOptions: { maxRetries: retries, ...delays },
    allowInsecureConnection: tableEndpoint.startsWith('http:'),
  };
  if (connectionString) {
    return {
      service: BlobServiceClient.fromConnectionString(connectionString, blobOptions),
      table: (name) => TableClient.fromConnectionString(connectionString, name, { ...tableOptions }),
      account: { blobEndpoint, connectionString },
    };
  }
  const credential = given ?? new (await import('@azure/identity')).DefaultAzureCredential();
  return {
    service: new BlobServiceClient(blobEndpoint, credential, blobOptions),
    table: (name) => new TableClient(tableEndpoint, name, credential, { ...tableOptions }),
    account: { blobEndpoint, credential },
  };
}

/** The SDKs would retry a refused connection for seconds, and then give no remedy. */
async function checkEmulator(endpoint: string): Promise<void> {
  const { hostname, port, host } = new URL(endpoint);
  if (!['127.0.0.1', 'localhost'].includes(hostname) || !port) return;
  const socket = connect(Number(port), hostname);
  try {
    await once(socket, 'connect');
  } catch {
    throw new InputError(
      'no-azurite',
      `Azurite is not running at ${host}. Start it with \`npm run azurite\` in a checkout of Fanfold, or with ` +
        '`npx azurite --skipApiVersionCheck --disableTelemetry`. Or leave out --store to use a folder.',
    );
  } finally {
    socket.destroy();
  }
}

async function prepareContainer(container: ContainerClient, blobs: Blobs): Promise<void> {
  const marker = await blobs.read(MARKER_NAME);
  if (marker) {
    checkMarker(new TextDecoder().decode(marker), blobs.uri(MARKER_NAME));
  } else {
    await container.createIfNotExists();
    await blobs.create(MARKER_NAME, Buffer.from(MARKER_TEXT));
  }
}

function refused(location: AzureLocation, error: RestError): FanfoldError {
  const remedy = location.connectionString
    ? "Check the connection string's key or token. It must cover blobs and tables, and the account must allow shared keys."
    : 'This identity needs the roles Storage Blob Data Contributor and Storage Table Data Contributor there.';
  const reason = error.code ? ` (${error.code})` : '';
  return new FanfoldError('store-refused', `${location.blobEndpoint} refused access${reason}. ${remedy}`);
}
