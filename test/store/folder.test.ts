import * as fs from 'node:fs';
import { open } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterAll, beforeEach, expect, it, onTestFinished, vi } from 'vitest';
import { decodeSegment, encodeKey, encodeSegment, toFileName } from '../../src/store/names.js';
import { openStore } from '../../src/store/open.js';

// The real file system, with a way to let a rival act between two of a writer's calls.
vi.mock('node:fs', async (original) => {
  const real = await original<typeof fs>();
  return {
    ...real,
    fsyncSync: vi.fn(real.fsyncSync),
    linkSync: vi.fn(real.linkSync),
    unlinkSync: vi.fn(real.unlinkSync),
  };
});
function justBefore(call, rival) {
  const real = call.getMockImplementation();
  call.mockImplementationOnce((...args) => {
    rival();
    return real(...args);
  });
}

const parent = fs.mkdtempSync(join(tmpdir(), 'fanfold-folder-'));
afterAll(() => fs.rmSync(parent, { recursive: true }));
let root;
let table;
beforeEach(async ({ task }) => {
  root = join(parent, task.id);
  table = (await openStore(root)).table('runs');
});

it('creates nothing until it is written to', async () => {
  expect(await table.list('p')).toEqual([]);
  expect(fs.existsSync(root)).toBe(false);
});

it('refuses a writer that was overtaken twice while it paused', async () => {
  await table.insert('p', 'k', { by: 'first' });
  const { etag } = await table.get('p', 'k');
  justBefore(fs.linkSync, () => {
    for (const by of ['second', 'third']) table.putAll('p', [{ key: 'k', value: { by } }]);
  });
  expect(await table.replace('p', 'k', { by: 'slow' }, etag)).toBe(false);
  expect((await table.get('p', 'k')).value).toEqual({ by: 'third' });
});

it.each([
  ['link', fs.linkSync],
  ['unlink', fs.unlinkSync],
])('spares a row begun again during a paused %s', async (_, call) => {
  await table.insert('p', 'k', { life: 1 });
  const { etag } = await table.get('p', 'k');
  justBefore(call, () => {
    table.delete('p', 'k');
    table.insert('p', 'k', { life: 2 });
  });
  await table.replace('p', 'k', { life: 1 }, etag);
  expect((await table.get('p', 'k')).value).toEqual({ life: 2 });
});

it('keeps two files of a row, however often it changes', async () => {
  for (let n = 0; n < 20; n++) await table.putAll('p', [{ key: 'k', value: { n } }]);
  expect(fs.readdirSync(join(root, 'tables/runs/p/k'))).toHaveLength(2);
});

it('flushes a row or a model before it gives it its name, and the name after', async () => {
  await table.insert('p', 'first', {});
  const { blobs } = await openStore(root);
  const events = [];
  const link = fs.linkSync.getMockImplementation();
  fs.fsyncSync.mockImplementation(() => events.push('flush'));
  fs.linkSync.mockImplementation((...paths) => events.push('link') && link(...paths));
  const handle = await open(join(root, 'fanfold-store.json'));
  await handle.close();
  vi.spyOn(Object.getPrototypeOf(handle), 'sync').mockImplementation(async () => events.push('flush'));
  onTestFinished(() => void vi.restoreAllMocks());

  await table.insert('p', 'k', {});
  expect(events.splice(0).join(' ')).toMatch(/^(flush )+link flush$/);
  await blobs.create('models/m/1.json', Buffer.from('1'));
  expect(events.splice(0).join(' ')).toMatch(/^flush (link )+flush( flush)+$/);
  await blobs.create('models/m/2.json', Buffer.from('1'), { isDisposable: true });
  expect(events).toEqual(['link']);
});

it('sweeps old drafts, and leaves those that may be in use', async () => {
  fs.mkdirSync(join(root, '.scratch'), { recursive: true });
  for (const name of ['old', 'new']) fs.writeFileSync(join(root, '.scratch', name), '');
  fs.utimesSync(join(root, '.scratch/old'), 0, 0);
  await table.insert('p', 'k', {});
  expect(fs.readdirSync(join(root, '.scratch'))).toEqual(['new']);
});

it.each([
  ['{"format":2}', /format 2.*Upgrade Fanfold/],
  ['{"form', /is damaged/],
])('refuses a store or a row that reads %s', async (content, message) => {
  await table.insert('p', 'k', {});
  fs.writeFileSync(join(root, 'tables/runs/p/k/1.json'), content);
  await expect(table.get('p', 'k')).rejects.toThrow(message);
  fs.writeFileSync(join(root, 'fanfold-store.json'), content);
  await expect(openStore(root)).rejects.toThrow(message);
});

it('refuses a file as the store', async () => {
  fs.writeFileSync(root, '');
  await expect(openStore(root)).rejects.toThrow(/is a file/);
});

it('makes only names that Windows and case-insensitive disks keep as they are', () => {
  const device = fc.constantFrom('con', 'CON', 'nul.json', 'com1', 'lpt9.a.b', 'aux.', '..', 'a ');
  const anyText = fc.oneof(device, fc.string({ unit: 'binary', size: 'medium' }), fc.string());
  fc.assert(
    fc.property(anyText, (text) => {
      const name = toFileName(encodeKey(text));
      expect(name).toMatch(/^[a-z0-9_.~+-]{1,255}$/);
      expect(name).not.toMatch(/\.$|^(con|prn|aux|nul|com\d|lpt\d)(\.|$)/);
      expect(decodeSegment(encodeSegment(text))).toBe(text);
    }),
    { seed: 1, numRuns: 500 },
  );
});
