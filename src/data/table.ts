import { resolveLayout } from './layout.js';
import { listShards } from './listing.js';
import { byName, nameKey } from './names.js';
import { mapSettled } from './parallel.js';
import { profileShard } from './profile.js';
import type { Source } from './source.js';
import type { ExpectedColumn, Shard, ShardProfile, SourceAccess, TableLayout } from './types.js';

const PARALLEL_PROFILES = 8;

/** A layout, with what it was made from. */
export interface Table extends TableLayout {
  source: Source;
  shards: Shard[];
  profiles: ShardProfile[];
}

/** Lists, profiles and lays out a source in this process. `expected` is as for `resolveLayout`. */
export async function openTable(
  source: Source,
  access: SourceAccess,
  expected?: readonly ExpectedColumn[],
): Promise<Table> {
  const shards = await listShards(source, access);
  const profiles = await mapSettled(shards, PARALLEL_PROFILES, (shard) =>
    profileShard(shard, source, access),
  );
  return { ...resolveLayout(shards, profiles, source, expected), source, shards, profiles };
}

/** The same table, with each column that cannot be read without a further option kept as text. */
export function withProblemsAsText(table: Table): Table {
  const problems = table.columns.filter(({ problem }) => problem);
  if (problems.length === 0) return table;
  const types = {
    ...table.source.types,
    ...Object.fromEntries(problems.map(({ name }) => [name, 'text' as const])),
  };
  const layout = resolveLayout(table.shards, table.profiles, { ...table.source, types });
  const warnings = problems.map(({ name, problem = '' }) => ({
    code: 'unreadable-column',
    column: name,
    message: problem,
  }));
  return { ...table, ...layout, warnings: [...layout.warnings, ...warnings] };
}

/** The table under its files' own names and types: no schema, no window, and no demand that a value may fail. */
export function asWritten({ shards, profiles, source: given }: Table): Table {
  const { schema, from, to, timeColumn, types, ...source } = given;
  const plain = resolveLayout(shards, profiles, source);
  const names = byName(plain.columns);
  const texts = Object.entries(types ?? {}).filter(
    ([name, type]) => type === 'text' && names.has(nameKey(name)),
  );
  const typed = { ...source, types: Object.fromEntries(texts) };
  return withProblemsAsText({ ...resolveLayout(shards, profiles, typed), source: typed, shards, profiles });
}
