import { expect, it } from 'vitest';
import { collectShard } from '../../../src/read/scan/scan.js';
import { openTable } from '../../../src/read/table.js';
import { category, decode, folderOf, number } from '../support.js';

it('small text shards that are read at once each get their own rows, in order', async () => {
  const idsOf = (shard) => Array.from({ length: 3 + ((shard * 97) % 700) }, (_, row) => 1000 * shard + row);
  const files = Array.from({ length: 60 }, (_, shard) => {
    // Every seventh has its columns the other way round, and so cannot share the others' query.
    const line = (...cells) => (shard % 7 ? cells : cells.toReversed()).join();
    const lines = [line('id', 'name'), ...idsOf(shard).map((id) => line(id, `"n,${id}"`))];
    return [`${100 + shard}.csv`, `${lines.join('\n')}\n`];
  });
  const { plans } = await openTable({ path: await folderOf(Object.fromEntries(files)) }, {});
  const projection = { derive: {}, outputs: [number('id'), category('name')] };
  const collector = () => {
    const batches = [];
    return {
      add: (batch) => void batches.push(decode(batch)),
      finish: () => [0, 1].map((column) => batches.flatMap((batch) => batch[column])),
    };
  };
  const found = await Promise.all(plans.map((plan) => collectShard(plan, projection, {}, collector)));
  expect(found).toEqual(files.map((_, shard) => [idsOf(shard), idsOf(shard).map((id) => `n,${id}`)]));
});
