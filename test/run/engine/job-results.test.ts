import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { JobResults, jobFor, withAttachment } from '../../../src/run/engine/job-results.js';
import { openStore } from '../../../src/store/open.js';

async function stored(attachment) {
  const folder = mkdtempSync(join(tmpdir(), 'work-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  const work = new JobResults((await openStore(folder)).blobs);
  const job = withAttachment(jobFor('chunk', []));
  await work.ensure(job, async () => ({ value: 1, attachment }));
  return Buffer.from(await work.readAttachment(job)).toString();
}

it('frees an attachment once all of it is stored', async () => {
  const bytes = new Uint8Array(2 ** 20).fill(97);
  expect(await stored([bytes, bytes.subarray(0, 3)])).toBe('a'.repeat(2 ** 20 + 3));
  expect(bytes.buffer.byteLength).toBe(0);
});

it("leaves alone the pool that Node's small buffers share", async () => {
  const [part, neighbour] = ['part', 'neighbour'].map((text) => Buffer.from(text));
  expect(await stored([part])).toBe('part');
  expect(neighbour.toString()).toBe('neighbour');
});
