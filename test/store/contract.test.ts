import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { openStore } from '../../src/store/open.js';
import { startAzurite } from '../support/azurite.js';
import { startWorker } from './processes.js';

const folder = mkdtempSync(join(tmpdir(), 'fanfold-store-'));
let azurite;
beforeAll(async () => {
  azurite = await startAzurite();
});
afterAll(async () => {
  await azurite.stop();
  rmSync(folder, { recursive: true });
});

const ODD_KEYS = [
  ...['', ' ', '.', '..', 'a.', 'a', 'A', '~41', '~', 'a+', 'con', 'NUL', 'com1.txt', '__proto__'],
  ...['a/b', 'a\\b', '../up', 'a#b?c', "' or PartitionKey ne '", '%2F', '$&', '\0\n\x7f', 'é', 'e\u0301'],
  ...['😀', '\ud800', '\udc00', `${'k'.repeat(2000)}1`, `${'k'.repeat(2000)}2`],
];
const text = (content) => content && Buffer.from(content).toString();
const keysOf = (rows) => rows.map((row) => row.key);

describe.each([
  ['folder', () => folder, 300],
  ['Azure', () => azurite.connectionString, 10],
])('the %s store', (_, location, rounds) => {
  let store;
  let table;
  let blobs;
  beforeAll(async () => {
    store = await openStore(location());
    table = store.table('runs');
    blobs = store.blobs;
  });
  async function listed(prefix) {
    const found = [];
    for await (const blob of blobs.list(prefix)) found.push(blob);
    return found;
  }

  it('keeps the first blob of a name until it is deleted', async () => {
    expect(await blobs.read('one/blob')).toBeUndefined();
    expect(await blobs.create('one/blob', [Buffer.from('fir'), new Uint8Array(), Buffer.from('st')])).toBe(
      true,
    );
    expect(await blobs.create('one/blob', Buffer.from('second'))).toBe(false);
    expect(text(await blobs.read('one/blob'))).toBe('first');
    expect([await blobs.exists('one/blob'), await blobs.exists('one')]).toEqual([true, false]);
    await blobs.delete('one/blob');
    await blobs.delete('one/blob');
    expect(await blobs.exists('one/blob')).toBe(false);
  });

  it.each([0, 24, 9 * 2 ** 20])('gives back a blob of %i bytes in a buffer of its own', async (bytes) => {
    const content = new Uint8Array(new Uint32Array(bytes / 4).map((_, i) => i).buffer);
    await blobs.create(`sized/${bytes}`, [content.subarray(0, 5), content.subarray(5)]);
    expect(await blobs.create(`sized/${bytes}`, new Uint8Array(bytes))).toBe(false);
    const read = await blobs.read(`sized/${bytes}`);
    expect(Buffer.compare(read, content)).toBe(0);
    expect(read.buffer.byteLength).toBe(bytes);
  });

  it('lists blobs by prefix under their own names, however odd', async () => {
    const names = ['a', 'A', 'a b', 'con.json', 'x#?%41+&', 'é😀', 'deep/er/still'].map((n) => `odd/${n}`);
    for (const name of [...names, 'odder']) await blobs.create(name, Buffer.from(name));
    const found = await listed('odd/');
    expect(found.map((blob) => blob.name).sort()).toEqual(names.sort());
    for (const { name, bytes, modifiedAt } of found) {
      expect(text(await blobs.read(name))).toBe(name);
      expect(bytes).toBe(Buffer.byteLength(name));
      expect(Math.abs(modifiedAt - Date.now())).toBeLessThan(600_000);
    }
    expect(await listed('odd')).toHaveLength(names.length + 1);
    expect(await listed('odd/deep/e')).toHaveLength(1);
    expect(await listed('none/')).toEqual([]);
  });

  it.each(['../up', 'a/../b', 'a//b', '/a', 'a\\b', 'a.', 'a\0', 'x'.repeat(300)])(
    'refuses the blob name %j',
    async (name) => {
      await expect(blobs.create(name, Buffer.from('x'))).rejects.toMatchObject({ code: 'bad-name' });
      await expect(blobs.read(name)).rejects.toMatchObject({ code: 'bad-name' });
    },
  );

  it('inserts once, and replaces only the row that was read', async () => {
    expect(await table.insert('cas', 'k', { n: 1, gone: true })).toBe(true);
    expect(await table.insert('cas', 'k', { n: 2 })).toBe(false);
    const first = await table.get('cas', 'k');
    expect(await table.replace('cas', 'k', { n: 3 }, first.etag)).toBe(true);
    expect(await table.replace('cas', 'k', { n: 4 }, first.etag)).toBe(false);
    expect(await table.replace('cas', 'k', { n: 4 }, '*')).toBe(false);
    expect((await table.get('cas', 'k')).value).toEqual({ n: 3 });

    await table.delete('cas', 'k');
    await table.delete('cas', 'k');
    expect(await table.replace('cas', 'k', { n: 5 }, first.etag)).toBe(false);
    expect(await table.get('cas', 'k')).toBeUndefined();
    expect(await table.insert('cas', 'k', { n: 6 })).toBe(true);
    expect(await table.replace('cas', 'k', { n: 7 }, first.etag)).toBe(false);
    expect(await store.table('models').get('cas', 'k')).toBeUndefined();
  });

  it('overwrites with putAll, where the last row of a key wins', async () => {
    await table.putAll('put', []);
    await table.insert('put', 'a', { old: true });
    const { etag } = await table.get('put', 'a');
    await table.putAll(
      'put',
      ['a', 'b', 'a'].map((key, n) => ({ key, value: { n } })),
    );
    expect((await table.list('put')).map((row) => row.value)).toEqual([{ n: 2 }, { n: 1 }]);
    expect(await table.replace('put', 'a', {}, etag)).toBe(false);
  });

  it.each([40_000, 80_000, 1_200_000])('keeps a value of %i characters whole', async (length) => {
    const value = (letter) => ({ text: `${letter}😀語`.repeat(length / 4) });
    await table.insert('large', 'k', value('a'));
    expect(await table.insert('large', 'k', value('x'))).toBe(false);
    const row = await table.get('large', 'k');
    expect(row.value.text === value('a').text).toBe(true);
    await table.replace('large', 'k', value('b'), row.etag);
    expect((await table.list('large'))[0].value.text === value('b').text).toBe(true);
    await table.delete('large', 'k');
    expect(await listed('rows/')).toEqual([]);
  });

  it('writes rows that together pass the 4 MiB of one batch', async () => {
    const value = { text: 'x'.repeat(390_000) };
    await table.putAll(
      'heavy',
      [...'abcdefghijkl'].map((key) => ({ key, value })),
    );
    expect((await table.list('heavy')).filter((row) => row.value.text === value.text)).toHaveLength(12);
  });

  it('lists more than 1,000 rows in order, whole or by pages', async () => {
    const keys = Array.from({ length: 1050 }, (_, i) => `${i % 2 ? 'row-' : 'row'}${i}`);
    const tasks = store.table('tasks');
    await tasks.putAll(
      'many',
      keys.map((key) => ({ key, value: { key } })),
    );
    keys.sort();
    expect(keysOf(await tasks.list('many'))).toEqual(keys);
    expect(keysOf(await tasks.list('many', { after: keys[9], limit: 1001 }))).toEqual(keys.slice(10, 1011));
    expect(keysOf(await tasks.list('many', { prefix: 'row-10', after: 'row-1001', limit: 2 }))).toEqual([
      'row-1003',
      'row-1005',
    ]);
    expect(await tasks.list('many', { limit: 0 })).toEqual([]);
    expect(await tasks.list('man')).toEqual([]);
  });

  it('keeps odd keys and partitions apart', async () => {
    for (const [n, key] of ODD_KEYS.entries()) expect(await table.insert(key, key, { n })).toBe(true);
    for (const [n, key] of ODD_KEYS.entries()) {
      expect(await table.list(key)).toMatchObject([{ key, value: { n } }]);
    }
    await table.putAll(
      'odd',
      ODD_KEYS.map((key) => ({ key, value: { key } })),
    );
    for (const prefix of ODD_KEYS) {
      const expected = ODD_KEYS.filter((key) => key.startsWith(prefix));
      expect(keysOf(await table.list('odd', { prefix })).sort()).toEqual(expected.sort());
    }
    const paged = [];
    while (paged.length < ODD_KEYS.length) {
      const page = await table.list('odd', { after: paged.at(-1), limit: 4 });
      expect(page).not.toEqual([]);
      paged.push(...keysOf(page));
    }
    expect(paged.sort()).toEqual([...ODD_KEYS].sort());
  });

  it('gives back any JSON object', async () => {
    const tricky = JSON.parse(
      '{"__proto__":1,"partitionKey":"x","RowKey":"y","etag":"z","Timestamp":1,"fanfoldBlob":"b","a-b":null,' +
        '"big":1e300,"long":3000000000,"typed":{"type":"Int64","value":"1"},"line":"\\r\\n--changeset_ $& }{"}',
    );
    const objects = fc.dictionary(fc.string(), fc.jsonValue({ stringUnit: 'binary', maxDepth: 2 }));
    const values = [tricky, ...fc.sample(objects, { seed: 1, numRuns: 60 })];
    await table.putAll(
      'json',
      values.map((value, i) => ({ key: `${100 + i}`, value })),
    );
    expect(JSON.stringify((await table.list('json')).map((row) => row.value))).toBe(JSON.stringify(values));
  });

  it('has one winner for each key, and loses no update, among racing processes', async () => {
    const locks = store.table('locks');
    await locks.insert('race', 'counter', { count: 0 });
    const names = ['a', 'b', 'c'];
    const workers = await Promise.all(
      names.map((name) => startWorker(location(), 'race', name, `${rounds}`)),
    );
    for (const worker of workers) worker.go();
    const wins = await Promise.all(workers.map(async (worker) => JSON.parse(await worker.nextLine())));

    expect((await locks.get('race', 'counter')).value.count).toBe(names.length * rounds);
    for (let i = 0; i < rounds; i++) {
      const winners = (kind) => names.filter((_, n) => wins[n][kind].includes(i));
      expect(winners('rows')).toEqual([(await locks.get('race', `key-${i}`)).value.name]);
      expect(winners('blobs')).toEqual([text(await blobs.read(`race/${i}`))]);
    }
  });

  it('shows nothing half-written, and blocks no writer, after kill -9', async () => {
    const locks = store.table('locks');
    await locks.insert('killed', 'counter', { count: 0 });
    const workers = await Promise.all([...'abc'].map((n) => startWorker(location(), 'writeUntilKilled', n)));
    for (const worker of workers) {
      worker.go();
      for (let i = 0; i < 3; i++) await worker.nextLine();
      await worker.kill();
    }
    const written = await listed('killed/');
    expect(written.length).toBeGreaterThanOrEqual(9);
    expect(new Set(written.map((blob) => blob.bytes))).toEqual(new Set([8 * 65_536]));
    const { value, etag } = await locks.get('killed', 'counter');
    expect(value.count).toBeGreaterThanOrEqual(9);
    expect(value.padding).toHaveLength(20_000);
    expect(await locks.replace('killed', 'counter', { count: 0 }, etag)).toBe(true);
  });
});
