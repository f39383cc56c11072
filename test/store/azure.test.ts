import { TableClient } from '@azure/data-tables';
import { AccountSASPermissions, BlobServiceClient } from '@azure/storage-blob';
import { afterAll, afterEach, beforeAll, describe, expect, it } from 'vitest';
import { AZURITE_ACCOUNT, parseLocation } from '../../src/store/location.js';
import { openStore } from '../../src/store/open.js';
import { startAzurite } from '../support/azurite.js';
import { startFaultyProxy } from './faulty-proxy.js';

let azurite;
let blobProxy;
let tableProxy;
let store;
let table;
const through = (blob, tables) =>
  azurite.connectionString.replace(azurite.blobEndpoint, blob).replace(azurite.tableEndpoint, tables);

beforeAll(async () => {
  azurite = await startAzurite();
  blobProxy = await startFaultyProxy(azurite.blobEndpoint);
  tableProxy = await startFaultyProxy(azurite.tableEndpoint);
  store = await openStore(through(blobProxy.endpoint, tableProxy.endpoint));
  table = store.table('runs');
  await table.list('warm');
});
afterEach(() => expect([...blobProxy.planned.splice(0), ...tableProxy.planned.splice(0)]).toEqual([]));
afterAll(() => Promise.all([blobProxy.stop(), tableProxy.stop(), azurite.stop()]));

describe.each([500, 503, 'drop'])('when a write took effect and its reply was %s', (fault) => {
  const strike = (proxy) => proxy.planned.push({ method: /POST|PUT|DELETE/, fault });
  const key = `${fault}`;

  it('knows a blob for its own', async () => {
    strike(blobProxy);
    expect(await store.blobs.create(key, Buffer.from('mine'))).toBe(true);
    strike(blobProxy);
    expect(await store.blobs.create(key, Buffer.from('late'))).toBe(false);
  });

  it('knows a row for its own', async () => {
    strike(tableProxy);
    expect(await table.insert('p', key, { n: 1 })).toBe(true);
    const { etag } = await table.get('p', key);
    strike(tableProxy);
    expect(await table.replace('p', key, { n: 2 }, etag)).toBe(true);
    expect((await table.get('p', key)).value).toEqual({ n: 2 });
  });

  it('finishes a batch and a delete', async () => {
    strike(tableProxy);
    await table.putAll(
      key,
      [...'ab'].map((key) => ({ key, value: {} })),
    );
    strike(tableProxy);
    await table.delete(key, 'a');
    expect(await table.list(key)).toMatchObject([{ key: 'b' }]);
  });
});

it('keeps the blob of a large row whose reply was lost', async () => {
  tableProxy.planned.push({ method: /POST/, fault: 'drop' });
  await table.insert('p', 'large', { text: 'x'.repeat(500_000) });
  expect((await table.get('p', 'large')).value.text).toHaveLength(500_000);
});

it('repeats a download that is cut short', async () => {
  const content = Buffer.from(new Uint32Array(100_000).map((_, i) => i).buffer);
  await store.blobs.create('cut', content);
  blobProxy.planned.push({ method: /GET/, fault: 'cut' });
  expect(Buffer.compare(await store.blobs.read('cut'), content)).toBe(0);
});

it('reads a row again when the reply is cut short', async () => {
  await table.insert('p', 'cut', { n: 1 });
  tableProxy.planned.push({ method: /GET/, fault: 'cut' });
  expect((await table.get('p', 'cut')).value).toEqual({ n: 1 });
});

it('copies scalars into properties that a person can browse', async () => {
  const value = { runId: 'r-1', version: 3, mean: 0.5, at: 1.8e12, ok: true, nested: {}, 'a-b': 1 };
  await table.insert('browse', 'k', value);
  const options = { allowInsecureConnection: true };
  const client = TableClient.fromConnectionString(azurite.connectionString, 'fanfoldRuns', options);
  const entity = await client.getEntity('browse', 'k');
  expect(entity).toMatchObject({ runId: 'r-1', version: 3, mean: 0.5, at: 1.8e12, ok: true });
  expect(Object.keys(entity).filter((name) => !/^\w+$|^odata\./.test(name))).toEqual([]);

  await client.updateEntity({ partitionKey: 'browse', rowKey: 'k', fanfoldFormat: 2 });
  await expect(table.get('browse', 'k')).rejects.toThrow(/format 2.*Upgrade Fanfold/);
});

it('tells a row whose JSON has changed, and lists pass over it when asked to', async () => {
  for (const key of ['a', 'b', 'c']) await table.insert('harmed', key, { n: 1 });
  const options = { allowInsecureConnection: true };
  const client = TableClient.fromConnectionString(azurite.connectionString, 'fanfoldRuns', options);
  const fanfoldJson0 = (await client.getEntity('harmed', 'a')).fanfoldJson0.replace('"n":1', '"n":2');
  await client.updateEntity({ partitionKey: 'harmed', rowKey: 'a', fanfoldJson0 });

  await expect(table.list('harmed')).rejects.toThrow('harmed/a is damaged');
  const passed = [];
  const rows = await table.list('harmed', { limit: 2, onUnreadable: ({ key }) => passed.push(key) });
  expect([passed, rows.map(({ key }) => key)]).toEqual([['a'], ['b', 'c']]);
});

it('opens with a SAS token, shows it nowhere, and says when it does not cover tables', async () => {
  const service = BlobServiceClient.fromConnectionString(azurite.connectionString);
  const signed = service.generateAccountSasUrl(
    new Date(Date.now() + 600_000),
    AccountSASPermissions.parse('rwlac'),
  );
  const endpoints = `BlobEndpoint=${azurite.blobEndpoint};TableEndpoint=${azurite.tableEndpoint}`;
  const opened = await openStore(`${endpoints};SharedAccessSignature=${new URL(signed).search.slice(1)}`);
  expect(await opened.blobs.create('signed', Buffer.from('x'))).toBe(true);
  expect(opened.location).toBe(azurite.blobEndpoint);
  expect(opened.blobs.uri('a b/c')).toBe(`${azurite.blobEndpoint}/fanfold/a%20b/c`);
  await expect(opened.table('runs').list('p')).rejects.toThrow(/refused access.*blobs and tables/);
});

it('names the remedy for a wrong key', async () => {
  const wrong = azurite.connectionString.replace(AZURITE_ACCOUNT.key, 'd3Jvbmc=');
  await expect(openStore(wrong)).rejects.toThrow(/refused access.*Check the connection string's key/);
});

it('says how to start Azurite when it has stopped', async () => {
  const gone = await startFaultyProxy(azurite.blobEndpoint);
  await gone.stop();
  await expect(openStore(through(gone.endpoint, gone.endpoint))).rejects.toThrow(/npm run azurite/);
});

describe('a location', () => {
  it.each([
    ['azurite', 'http://127.0.0.1:10002/devstoreaccount1'],
    ['UseDevelopmentStorage=true', 'http://127.0.0.1:10002/devstoreaccount1'],
    ['https://acme.blob.core.windows.net/', 'https://acme.table.core.windows.net'],
    ['accountname=acme;accountkey=a2V5;EndpointSuffix=example.test', 'https://acme.table.example.test'],
  ])('%s has its tables at %s', (text, tableEndpoint) => {
    expect(parseLocation(text)).toMatchObject({ kind: 'azure', tableEndpoint });
  });

  it.each([
    'https://acme.blob.core.windows.net/?sig=SECRET',
    'https://acme.blob.core.windows.net/container',
    'http://acme.blob.core.windows.net',
    'AccountKey=SECRET',
    'AccountName=acme',
    '',
  ])('%j is refused, and not repeated', (text) => {
    expect(() => parseLocation(text)).toThrow(/^(?!.*SECRET).*store/);
  });

  it.each(['./azurite', 'C:\\data\\store', 'runs/a=b'])('%s is a folder', (text) => {
    expect(parseLocation(text).kind).toBe('folder');
  });
});
