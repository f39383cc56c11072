// Which run each Idempotency-Key started.
import type { Store, Table } from '../../store/store.js';
import { sha256 } from '../../support/hash.js';

export interface KeyedRequest {
  format: 1;
  runId: string;
  /** The fingerprint of the spec that came with the key. */
  spec: string;
  createdAt: string;
}

const PARTITION = 'request-keys';

export class RequestKeys {
  private readonly rows: Table<KeyedRequest>;

  constructor(store: Store) {
    this.rows = store.table('locks');
  }

  async find(key: string): Promise<KeyedRequest | undefined> {
    return (await this.rows.get(PARTITION, sha256(key)))?.value;
  }

  /** Returns the first claim on the key, which may be another request's. */
  async claim(key: string, runId: string, spec: string): Promise<KeyedRequest> {
    const own: KeyedRequest = { format: 1, runId, spec, createdAt: new Date().toISOString() };
    if (await this.rows.insert(PARTITION, sha256(key), own)) return own;
    return (await this.find(key)) ?? this.claim(key, runId, spec);
  }

  release(key: string): Promise<void> {
    return this.rows.delete(PARTITION, sha256(key));
  }

  async forgetBefore(cutoff: Date): Promise<void> {
    for (const { key, value } of await this.rows.list(PARTITION)) {
      if (new Date(value.createdAt) < cutoff) await this.rows.delete(PARTITION, key);
    }
  }
}
