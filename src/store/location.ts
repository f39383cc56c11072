import { resolve } from 'node:path';
import { InputError } from '../support/errors.js';

/** The emulator's account. Its key is the same everywhere, and is published by Microsoft. */
export const AZURITE_ACCOUNT = {
  name: 'devstoreaccount1',
  key: 'Eby8vdM02xNOcqFlqUwJPLlmEtlCDXJ1OUzFT50uSRZ6IFsuFq2UVErCz4I6tq/K1SZFPTOtr/KBHBeksoGMGw==',
};

export interface AzureLocation {
  kind: 'azure';
  blobEndpoint: string;
  tableEndpoint: string;
  /** Absent for an account URL, which is reached with a token credential. */
  connectionString?: string;
}

export type StoreLocation = { kind: 'folder'; path: string } | AzureLocation;

const CONNECTION_SETTING =
  /(^|;)\s*(DefaultEndpointsProtocol|Account(Name|Key)|(Blob|Table)Endpoint|SharedAccessSignature)=/i;

const AZURITE_CONNECTION =
  `AccountName=${AZURITE_ACCOUNT.name};AccountKey=${AZURITE_ACCOUNT.key};` +
  `BlobEndpoint=http://127.0.0.1:10000/${AZURITE_ACCOUNT.name};` +
  `TableEndpoint=http://127.0.0.1:10002/${AZURITE_ACCOUNT.name}`;

/** Tells what `--store` names. Its errors never repeat the text, which may hold a key. */
export function parseLocation(text: string): StoreLocation {
  if (text.trim() === '') throw badStore('The store is empty. Give a folder, or leave it out.');
  if (text === 'azurite' || /(^|;)\s*UseDevelopmentStorage=true/i.test(text)) {
    return fromConnectionString(AZURITE_CONNECTION);
  }
  if (CONNECTION_SETTING.test(text)) return fromConnectionString(text);
  if (/^[a-z][a-z0-9+]+:\/\//i.test(text)) return fromAccountUrl(text);
  return { kind: 'folder', path: resolve(text) };
}

function badStore(message: string): InputError {
  return new InputError('bad-store', message);
}

function fromAccountUrl(text: string): AzureLocation {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  const [, account, suffix] = /^([a-z0-9]+)\.(?:blob|table|dfs)\.(.+)$/.exec(url?.host ?? '') ?? [];
  if (url?.protocol !== 'https:' || !account || url.pathname !== '/' || url.search || url.username) {
    throw badStore(
      "A store's URL is the account's alone, like https://ACCOUNT.blob.core.windows.net, with no container " +
        'or token. For a key, a SAS token or other endpoints, give a connection string.',
    );
  }
  return {
    kind: 'azure',
    blobEndpoint: `https://${account}.blob.${suffix}`,
    tableEndpoint: `https://${account}.table.${suffix}`,
  };
}

// The two SDKs differ on the case of names and on which may be left out, so both get one full spelling.
function fromConnectionString(text: string): AzureLocation {
  const setting = (name: string) =>
    new RegExp(`(?:^|;)\\s*${name}=([^;]*)`, 'i').exec(text)?.[1].trim() || undefined;
  const account = setting('AccountName');
  const protocol = setting('DefaultEndpointsProtocol') ?? 'https';
  const suffix = setting('EndpointSuffix') ?? 'core.windows.net';
  const endpoint = (name: string, service: string) => {
    const url = setting(name) ?? (account && `${protocol}://${account}.${service}.${suffix}`);
    if (url && /^https?:\/\/[^?@]+$/.test(url) && URL.canParse(url)) return url.replace(/\/+$/, '');
    throw badStore(`The store's connection string needs an AccountName, or a URL as its ${name}.`);
  };
  const blobEndpoint = endpoint('BlobEndpoint', 'blob');
  const tableEndpoint = endpoint('TableEndpoint', 'table');

  const key = setting('AccountKey');
  const signature = setting('SharedAccessSignature');
  if (!(account && key) && !signature) {
    throw badStore(
      "The store's connection string needs an AccountName and AccountKey, or a SharedAccessSignature. " +
        "To sign in with Microsoft Entra ID, give the account's URL instead.",
    );
  }
  const secret =
    account && key
      ? `DefaultEndpointsProtocol=${protocol};AccountName=${account};AccountKey=${key}`
      : `SharedAccessSignature=${signature}`;
  const connectionString = `${secret};BlobEndpoint=${blobEndpoint};TableEndpoint=${tableEndpoint}`;
  return { kind: 'azure', blobEndpoint, tableEndpoint, connectionString };
}
