import type { TableClient } from '@azure/data-tables';
import { damaged, UnreadableRow } from '../format.js';
import { encodeKey, encodePrefix, PAST_EVERY_KEY } from '../names.js';
import type { Blobs, ListOptions, Row, Table } from '../store.js';
import { handOver } from '../unreadable-row.js';
import { describe, type Entity, type RowProperties, type StoredEntity, toEntity, toRow } from './entity.js';
import { hasStatus, ignoreNotFound } from './faults.js';

const PAGE_ROWS = 1000;
const BATCH_ROWS = 100;
/** The service takes 4 MiB, headers included. */
const BATCH_BYTES = 3 * 1024 * 1024;

/** `create` makes the table if it is missing. It is called before the first use. */
export function azureTable<T extends object>(
  client: TableClient,
  blobs: Blobs,
  create: () => Promise<void>,
): Table<T> {
  let created: Promise<void> | undefined;
  async function ready(): Promise<TableClient> {
    created ??= create().catch((error) => {
      created = undefined;
      throw error;
    });
    await created;
    return client;
  }

  async function fetchEntity(partitionKey: string, rowKey: string): Promise<StoredEntity | undefined> {
    return (await ready()).getEntity<RowProperties>(partitionKey, rowKey).catch(ignoreNotFound);
  }

  async function resolve(entity: StoredEntity | undefined): Promise<Row<T> | undefined> {
    if (!entity) return undefined;
    const row = await toRow<T>(blobs, entity);
    if (row) return row;
    const newer = await fetchEntity(entity.partitionKey as string, entity.rowKey as string);
    if (newer?.etag === entity.etag)
      throw new UnreadableRow(entity.rowKey as string, damaged(describe(entity)));
    return resolve(newer);
  }

  async function dropBlobOf(entity: RowProperties | undefined): Promise<void> {
    if (entity?.fanfoldBlob) await blobs.delete(entity.fanfoldBlob);
  }

  /** When a reply is lost, the SDK's retry collides with our own write. The row tells whose it is. */
  async function writeIf(entity: Entity, refusals: number[], write: Promise<unknown>): Promise<boolean> {
    try {
      await write;
      return true;
    } catch (error) {
      if (!hasStatus(error, ...refusals)) throw error;
      const stored = await fetchEntity(entity.partitionKey, entity.rowKey);
      if (stored?.fanfoldWriter === entity.fanfoldWriter) return true;
      await dropBlobOf(entity);
      return false;
    }
  }

  return {
    async insert(partition, key, value) {
      const table = await ready();
      const entity = await toEntity(blobs, partition, key, value);
      return writeIf(entity, [409], table.createEntity(entity));
    },

    async putAll(partition, rows) {
      const table = await ready();
      const entities: Entity[] = [];
      // A batch may name a row only once.
      for (const [key, value] of new Map(rows.map((row) => [row.key, row.value]))) {
        entities.push(await toEntity(blobs, partition, key, value));
      }
      for (const batch of inBatches(entities)) {
        if (batch.length === 1) await table.upsertEntity(batch[0], 'Replace');
        else await table.submitTransaction(batch.map((entity) => ['upsert', entity, 'Replace']));
      }
    },

    async replace(partition, key, value, etag) {
      const old = await fetchEntity(encodeKey(partition), encodeKey(key));
      if (old?.etag !== etag) return false;
      const entity = await toEntity(blobs, partition, key, value);
      const replaced = await writeIf(entity, [404, 412], client.updateEntity(entity, 'Replace', { etag }));
      if (replaced) await dropBlobOf(old);
      return replaced;
    },

    get: async (partition, key) => resolve(await fetchEntity(encodeKey(partition), encodeKey(key))),

    async list(partition, options = {}) {
      const { prefix = '', limit = Number.POSITIVE_INFINITY } = options;
      const rows: Row<T>[] = [];
      if (limit <= 0) return rows;
      const pages = (await ready())
        .listEntities<RowProperties>({ queryOptions: { filter: filterOf(partition, options) } })
        .byPage({ maxPageSize: Math.min(limit, PAGE_ROWS) });
      // A page may be short, or even empty, with more to come.
      for await (const page of pages) {
        for (const entity of page) {
          const row = await resolve(entity).catch((error) => handOver(error, options));
          if (row?.key.startsWith(prefix) && rows.push(row) >= limit) return rows;
        }
      }
      return rows;
    },

    async delete(partition, key) {
      const [partitionKey, rowKey] = [encodeKey(partition), encodeKey(key)];
      for (;;) {
        const old = await fetchEntity(partitionKey, rowKey);
        if (!old) return;
        try {
          await client.deleteEntity(partitionKey, rowKey, { etag: old.etag }).catch(ignoreNotFound);
          return await dropBlobOf(old);
        } catch (error) {
          if (!hasStatus(error, 412)) throw error;
        }
      }
    },
  };
}

/** Encoded keys hold no quote, so they cannot end a literal. */
function filterOf(partition: string, { prefix, after }: ListOptions): string {
  const clauses = [`PartitionKey eq '${encodeKey(partition)}'`];
  if (prefix) {
    const start = encodePrefix(prefix);
    clauses.push(`RowKey ge '${start}'`, `RowKey lt '${start}${PAST_EVERY_KEY}'`);
  }
  if (after !== undefined) clauses.push(`RowKey gt '${encodeKey(after)}'`);
  return clauses.join(' and ');
}

function* inBatches(entities: Entity[]): Generator<Entity[]> {
  let batch: Entity[] = [];
  let bytes = 0;
  for (const entity of entities) {
    const size = Buffer.byteLength(JSON.stringify(entity));
    if (batch.length === BATCH_ROWS || bytes + size > BATCH_BYTES) {
      yield batch;
      batch = [];
      bytes = 0;
    }
    batch.push(entity);
    bytes += size;
  }
  if (batch.length > 0) yield batch;
}
