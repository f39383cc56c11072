// One of several processes that share a store. It prints a line when ready, and starts on a line of input.
import { once } from 'node:events';
import { openStore } from '../../dist/src/store/open.js';

const [location, job, name, rounds] = process.argv.slice(2);
const store = await openStore(location);
const table = store.table('locks');

async function increment(partition, padding = '') {
  for (;;) {
    const { value, etag } = await table.get(partition, 'counter');
    if (await table.replace(partition, 'counter', { count: value.count + 1, padding }, etag)) return;
  }
}

const jobs = {
  async race() {
    const won = { rows: [], blobs: [] };
    for (let i = 0; i < Number(rounds); i++) {
      if (await table.insert('race', `key-${i}`, { name })) won.rows.push(i);
      if (await store.blobs.create(`race/${i}`, Buffer.from(name))) won.blobs.push(i);
      await increment('race');
    }
    console.log(JSON.stringify(won));
  },

  async writeUntilKilled() {
    for (let i = 0; ; i++) {
      await store.blobs.create(`killed/${name}-${i}`, Array(8).fill(Buffer.alloc(65_536, 7)));
      await increment('killed', 'x'.repeat(20_000));
      console.log('written');
    }
  },
};

console.log('ready');
await once(process.stdin, 'data');
process.stdin.destroy();
await jobs[job]();
