// How a row becomes a table entity. Its JSON is the truth; the other properties are copies for people to browse.
import { randomUUID } from 'node:crypto';
import type { TableEntity, TableEntityResult } from '@azure/data-tables';
import { parseRow, STORE_FORMAT } from '../format.js';
import { encodeKey } from '../names.js';
import { sealJson } from '../seal.js';
import type { Blobs, Row } from '../store.js';

/** A string property holds 32,768 UTF-16 units, and an entity 1 MiB. */
const CHUNK = /.{1,32000}/g;
const LONGEST_INLINE_JSON = 400_000;
const MOST_COPIES = 32;
const LONGEST_COPY = 256;
const COPYABLE_NAME = /^(?!(partitionKey|rowKey|timestamp|etag|odata)$|fanfold)[a-z][a-z0-9]{0,63}$/i;

export interface RowProperties {
  fanfoldFormat: number;
  /** Tells a writer whose reply was lost that the write was its own. */
  fanfoldWriter: string;
  /** The blob that holds JSON too large for an entity. Otherwise it is in `fanfoldJson0` and onwards. */
  fanfoldBlob?: string;
  [property: string]: unknown;
}

export type Entity = TableEntity<RowProperties>;
export type StoredEntity = TableEntityResult<RowProperties>;

export async function toEntity(blobs: Blobs, partition: string, key: string, value: object): Promise<Entity> {
  const entity: Entity = {
    partitionKey: encodeKey(partition),
    rowKey: encodeKey(key),
    ...scalarCopies(value),
    fanfoldFormat: STORE_FORMAT,
    fanfoldWriter: randomUUID(),
  };
  const json = sealJson(asciiJson({ key, value }));
  if (json.length > LONGEST_INLINE_JSON) {
    entity.fanfoldBlob = `rows/${entity.fanfoldWriter}.json`;
    await blobs.create(entity.fanfoldBlob, Buffer.from(json));
  } else {
    for (const [index, chunk] of (json.match(CHUNK) ?? []).entries()) entity[`fanfoldJson${index}`] = chunk;
  }
  return entity;
}

/** Undefined when the entity's blob has gone, as it does once the row is replaced. */
export async function toRow<T extends object>(
  blobs: Blobs,
  entity: StoredEntity,
): Promise<Row<T> | undefined> {
  let json = '';
  if (entity.fanfoldBlob) {
    const content = await blobs.read(entity.fanfoldBlob);
    if (!content) return undefined;
    json = new TextDecoder().decode(content);
  }
  for (let index = 0; `fanfoldJson${index}` in entity; index++) json += entity[`fanfoldJson${index}`];
  const { key, value } = parseRow<Row<T>>(
    json,
    entity.rowKey as string,
    describe(entity),
    entity.fanfoldFormat,
  );
  return { key, value, etag: entity.etag };
}

export const describe = (entity: StoredEntity): string =>
  `The table row ${entity.partitionKey}/${entity.rowKey}`;

/** Azurite decodes a request packet by packet, and so garbles a character that lies across two. */
function asciiJson(value: object): string {
  return JSON.stringify(value).replace(
    /[^ -~]/g,
    (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

function scalarCopies(value: object): Record<string, unknown> {
  const copies = Object.entries(value)
    .filter(([name]) => COPYABLE_NAME.test(name))
    .map(([name, field]) => [name, asProperty(field)])
    .filter(([, property]) => property !== undefined);
  return Object.fromEntries(copies.slice(0, MOST_COPIES));
}

function asProperty(field: unknown): unknown {
  if (typeof field === 'boolean') return field;
  if (typeof field === 'string') return field.slice(0, LONGEST_COPY).replace(/[\p{Cc}\p{Cs}]/gu, ' ');
  if (typeof field !== 'number' || !Number.isFinite(field)) return undefined;
  // Without a type, the service takes any number that has no decimal point for an Int32.
  return field === (field | 0) ? field : { type: 'Double', value: field };
}
