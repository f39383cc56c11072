// What `fanfold describe` and `fanfold init` say of a table, from no more of it than a request can wait for.

import { clip } from '../../report/format.js';
import { listShards } from '../../source/files/listing.js';
import type { Shard, SourceAccess } from '../../source/files/types.js';
import { profileShard } from '../../source/formats/profile.js';
import type { Source } from '../../source/source.js';
import { resolveLayout } from '../../source/typing/layout.js';
import { describeColumns, firstCells } from '../../spec/column-facts.js';
import { inferRoles, inferTask, type Role, whyNoTarget } from '../../spec/infer.js';
import { InputError } from '../../support/errors.js';
import { formatCount } from '../../support/format.js';
import { mapSettled } from '../../support/parallel.js';
import { withStaged } from '../../table/sql/view.js';
import { withProblemsAsText } from '../../table/table.js';
import { API_LIMITS } from '../limits.js';

const MOST_SHARDS = 20;
const PARALLEL_PROFILES = 4;
const FIRST_ROWS = 5;

export async function describeSource(given: Source, access: SourceAccess) {
  const source = { ...given, isLearnt: true };
  const all = await listShards(source, access);
  const shards = leadingShards(all);
  const profiles = await mapSettled(shards, PARALLEL_PROFILES, (shard) =>
    profileShard(shard, source, access),
  );
  const typed = { ...resolveLayout(shards, profiles, source), source, shards, profiles };
  const table = withProblemsAsText(typed);
  const names = table.columns.map(({ name }) => name);
  const { facts, cells, ...summary } = await withStaged(table, access, async (staged) => ({
    ...(await describeColumns(staged, access)),
    cells: await firstCells(staged, names, FIRST_ROWS, access),
  }));
  const roles = inferRoles(facts);
  const columns = summary.columns.map(({ name, kind, type, nulls, distinct, min, max }, at) => {
    const isUnreadable = Boolean(typed.columns[at].problem);
    const role: Role = isUnreadable ? { role: 'unused', why: 'it cannot be read as it is' } : roles[at];
    const why = role.role === 'unused' ? role.why : undefined;
    const task = isUnreadable || whyNoTarget(facts[at]) ? undefined : inferTask(facts[at]);
    return {
      name,
      kind,
      type,
      nulls,
      distinct,
      min: brief(min),
      max: brief(max),
      role: role.role,
      why,
      task,
    };
  });
  return {
    files: new Set(all.map(({ uri }) => uri)).size,
    isPartial: shards.length < all.length,
    rows: summary.rows,
    columns,
    firstRows: cells.map((row) => row.map(brief)),
    warnings: table.warnings,
  };
}

const brief = <T>(value: T): T | string => (typeof value === 'string' ? clip(value) : value);

/** A large parquet file comes in parts, of which the first will do. Any other file is read whole. */
function leadingShards(shards: Shard[]): Shard[] {
  const [first] = shards;
  if (first.rowGroups) return [first];
  let bytes = 0;
  const leading = shards.slice(0, MOST_SHARDS).filter((shard) => {
    bytes += shard.bytes;
    return bytes <= API_LIMITS.describedBytes;
  });
  if (leading.length > 0) return leading;
  throw new InputError(
    'too-large-to-describe',
    `${first.name} is larger than the ${formatCount(API_LIMITS.describedBytes)} bytes that a request may describe. ` +
      'A run can still read it: write its spec, or use "fanfold init".',
  );
}
