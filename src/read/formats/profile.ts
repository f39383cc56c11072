import { InputError } from '../../support/errors.js';
import { BrokenShardError } from '../faults.js';
import { readBytes, withSecretOf } from '../files/open.js';
import type { Shard, SourceAccess } from '../files/types.js';
import type { Source } from '../source.js';
import { formatByContent, formatByName, formatByText, unreadableKind } from './detect.js';
import { profileParquet } from './parquet/profile.js';
import { fileOf } from './text/rows.js';
import type { ShardProfile } from './types.js';

async function profileSound(shard: Shard, source: Source, access: SourceAccess): Promise<ShardProfile> {
  let format = source.format ?? formatByName(shard.name);
  if (format !== 'parquet') {
    const head = await readBytes(shard, access, 0, 8);
    const kind = unreadableKind(head);
    if (kind) throw new InputError('unreadable-format', `${shard.name} is ${kind}.`);
    format = formatByContent(head) ?? format;
  }
  if (format === 'parquet') return profileParquet(shard, access, source.skipBroken === true);
  const { profileText } = await import('./text/profile.js');
  format ??= await formatByText(fileOf({ shard, options: source, access }));
  return profileText(shard, format, source, access);
}

/**
 * What one shard holds. It depends on the shard's name and version and on `readingOptions(source)` alone.
 * Under `skipBroken` every page of a parquet file is decoded here, so that no scan fails later.
 */
export async function profileShard(
  shard: Shard,
  source: Source,
  access: SourceAccess,
): Promise<ShardProfile> {
  try {
    return await profileSound(shard, source, withSecretOf(source.path, access));
  } catch (error) {
    if (!(source.skipBroken && error instanceof BrokenShardError)) throw error;
    return { format: formatByName(shard.name) ?? 'csv', rows: 0, fields: [], broken: error.reason };
  }
}
