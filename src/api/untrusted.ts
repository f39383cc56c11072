// The checks that a spec from the network passes before it is recorded.

import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { aboutTable } from '../features/related/sources.js';
import type { Asking } from '../score/related/places.js';
import { checkSourceAllowed } from '../source/files/access.js';
import { listShards } from '../source/files/listing.js';
import { isUnder, parseBlobUrl } from '../source/files/location.js';
import type { SourceAccess } from '../source/files/types.js';
import { isUrl, splitSecret } from '../source/source.js';
import { withAbsoluteSource } from '../spec/file.js';
import { LIMITS } from '../spec/limits.js';
import { checkExpressions } from '../spec/parse.js';
import { placeOf, relatedTables } from '../spec/related.js';
import type { Spec } from '../spec/schema.js';
import { fieldError, InputError } from '../support/errors.js';
import { formatCount } from '../support/format.js';

const PATH_FIELD = 'source.path';
const COUNTING_MS = 10_000;

/** Returns the spec to record, in which a local path is absolute. */
export async function checkUntrustedSpec(spec: Spec, access: SourceAccess): Promise<Spec> {
  await checkExpressions(spec);
  await checkUntrustedSource(spec.source, access);
  for (const { field, table } of relatedTables(spec.related))
    await aboutTable(field, () => checkUntrustedSource(placeOf(table), access));
  return withAbsoluteSource(spec, '.');
}

/** The related tables of a request, checked as a source is. */
export async function checkUntrustedAsking({ related, asOf }: Asking, access: SourceAccess): Promise<Asking> {
  const places = [];
  for (const [name, place] of Object.entries(related ?? {}))
    places.push([name, await aboutTable(`related.${name}`, () => checkUntrustedSource(place, access))]);
  return { ...(related && { related: Object.fromEntries(places) }), ...(asOf !== undefined && { asOf }) };
}

/** Returns the source to record, in which a local path is absolute. */
export async function checkUntrustedSource<Source extends Spec['source']>(
  requested: Source,
  access: SourceAccess,
): Promise<Source> {
  const given = requested.path;
  if (splitSecret(given).signedUrl) {
    throw fieldError(
      'source-not-allowed',
      PATH_FIELD,
      "must not carry a SAS token, as a run's spec is stored. " +
        "Put the signed URL in the server's FANFOLD_ALLOWED_SOURCES, and send it here without its query.",
    );
  }
  const path = isUrl(given) ? given : resolve(given);
  try {
    checkSourceAllowed(path, access);
  } catch (error) {
    throw error instanceof InputError && error.issues.length === 0
      ? fieldError(error.code, PATH_FIELD, error.message)
      : error;
  }
  const source = { ...requested, path };
  await checkListing(source, access);
  return source;
}

/**
 * A request waits only for our own account or disk, and only briefly.
 * The run lists its source again, and reports whatever is missed or goes wrong here.
 */
async function checkListing(source: Spec['source'], access: SourceAccess): Promise<void> {
  const { own } = access;
  const isNear = !isUrl(source.path) || (own && isUnder(parseBlobUrl(source.path), own.blobEndpoint));
  // A relative window is fixed by the run, and without it too many files would count.
  if (!isNear || source.lastMonths) return;
  const isTooMany = listShards(source, access, Number.POSITIVE_INFINITY).then(
    (shards) => shards.length > LIMITS.shards,
    (error) => {
      // Only a listing shows a link that leads out of an allowed folder.
      if (error.code === 'source-not-allowed') throw error;
      return error.code === 'too-many-files';
    },
  );
  if (await Promise.race([isTooMany, sleep(COUNTING_MS, false, { ref: false })])) {
    const message = `has more than the ${formatCount(LIMITS.shards)} files that a run may read, or nests them too deep.`;
    throw fieldError('too-many-shards', PATH_FIELD, `${message} Narrow the path or the window.`);
  }
}
