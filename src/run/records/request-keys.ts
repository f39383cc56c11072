// Which run or scoring each Idempotency-Key started.
import type { Store, Table } from '../../store/store.js';
import { passOver } from '../../store/unreadable-row.js';
import { sha256 } from '../../support/hash.js';

export interface KeyedRequest {
  format: 1;
  runId: string;
  /** The fingerprint of the request that came with the key. */
  spec: string;
  createdAt: string;
}

const PARTITIONS = { run: 'request-keys', scoring: 'scoring-keys' };

export class RequestKeys {
  private readonly rows: Table<KeyedRequest>;
  private readonly partition: string;

  constructor(store: Store, noun: keyof typeof PARTITIONS = 'run') {
    this.partition = PARTITIONS[noun];
    this.rows = store.table('locks');
  }

  async find(key: string): Promise<KeyedRequest | undefined> {
    return (await this.rows.get(this.partition, sha256(key)))?.value;
  }

  /** Returns the first claim on the key, which may be another request's. */
  async claim(key: string, runId: string, spec: string): Promise<KeyedRequest> {
    const own: KeyedRequest = { format: 1, runId, spec, createdAt: new Date().toISOString() };
    if (await this.rows.insert(this.partition, sha256(key), own)) return own;
    return (await this.find(key)) ?? this.claim(key, runId, spec);
  }

  release(key: string): Promise<void> {
    return this.rows.delete(this.partition, sha256(key));
  }

  async forgetBefore(cutoff: Date): Promise<void> {
    for (const { key, value } of await this.rows.list(this.partition, { onUnreadable: passOver })) {
      if (new Date(value.createdAt) < cutoff) await this.rows.delete(this.partition, key);
    }
  }
}
