import pLimit from 'p-limit';
import { resolveLayout } from './layout.js';
import { listShards } from './listing.js';
import { profileShard } from './profile.js';
import type { Source } from './source.js';
import type { Column, Shard, ShardProfile, SourceAccess, TableLayout } from './types.js';

const PARALLEL_PROFILES = 8;

export interface Table extends TableLayout {
  source: Source;
  shards: Shard[];
  profiles: ShardProfile[];
}

/** Lists, profiles and lays out a source in this process. `expected` is as for `resolveLayout`. */
export async function openTable(
  source: Source,
  access: SourceAccess,
  expected?: readonly Pick<Column, 'name' | 'kind'>[],
): Promise<Table> {
  const shards = await listShards(source, access);
  const limit = pLimit(PARALLEL_PROFILES);
  const profiles = await limit
    .map(shards, (shard) => profileShard(shard, source, access))
    .finally(limit.clearQueue);
  return { ...resolveLayout(shards, profiles, source, expected), source, shards, profiles };
}
