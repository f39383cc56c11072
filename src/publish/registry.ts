// Immutable, numbered versions of each model.

import type { MetricName, Scores } from '../judge/metrics/types.js';
import type { ForecastFile } from '../model/forecast/file.js';
import { type AnyModel, asRowModel, notForRows } from '../model/forecast/kind.js';
import type { Lineage, ModelFile, Params, Task } from '../model/model.js';
import { keysOf } from '../store/remove.js';
import type { Store, Table } from '../store/store.js';
import { passOver } from '../store/unreadable-row.js';
import { FanfoldError, InputError, messageOf } from '../support/errors.js';
import { fingerprint } from '../support/hash.js';
import { suggest } from '../support/suggest.js';
import { readAnyModelFile, sealModel, writeModelFile } from './model-file.js';
import { scoreOneRow } from './prove.js';

export interface ModelVersion extends Omit<Lineage, 'sources' | 'trainedThrough'> {
  format: 1;
  name: string;
  version: number;
  task: Task;
  target: string;
  learner: string;
  params: Params;
  metric: MetricName;
  holdout: Scores;
  /** When the model is a forecast, which scores no rows. */
  forecast?: { horizon: number; reach: string; time: string[]; series: string[]; known: string[] };
  /** Stands for the version of every source file. The model file lists them one by one. */
  sourceVersion: string;
  /** SHA-256 of the file's `model` value. */
  checksum: string;
  blob: string;
}

export interface ModelSummary {
  name: string;
  latest: ModelVersion;
}

/** No model can have this name, so the partition that lists the names never meets one. */
const NAMES = '_names';
/** Holds a row for each deleted version, so that its number is never given again. */
const deletedOf = (name: string): string => `_deleted-${name}`;
const isReserved = (name: string): boolean => name.startsWith('_');

const LARGEST_VERSION = 999_999_999;

/** Tables list in ascending order only, so keys count down to put the newest first. */
const versionKey = (version: number): string => String(LARGEST_VERSION - version).padStart(9, '0');
const versionOfKey = (key: string): number => LARGEST_VERSION - Number(key) || 0;

export class Registry {
  private readonly store: Store;
  private readonly rows: Table<ModelVersion>;
  private readonly names: Table<{ format: 1; name: string; runId?: string }>;

  constructor(store: Store) {
    this.store = store;
    this.rows = store.table('models');
    this.names = store.table('models');
  }

  /**
   * Gives the model the next version, once its stored file has loaded and scored a row.
   * A run that publishes one name twice, even at once, gets one version.
   */
  publish(
    head: Omit<ModelFile, 'members'>,
    membersJson: string,
    { learner, params }: Pick<ModelVersion, 'learner' | 'params'>,
  ): Promise<ModelVersion> {
    return this.add(head, writeModelFile(head, membersJson), { learner, params });
  }

  publishForecast(model: ForecastFile, forecast: ModelVersion['forecast']): Promise<ModelVersion> {
    return this.add(model, sealModel(JSON.stringify(model)), { learner: 'forecast', params: {}, forecast });
  }

  private async add(
    { name, task, target, lineage }: Pick<AnyModel, 'name' | 'task' | 'target' | 'lineage'>,
    { bytes, checksum }: { bytes: Uint8Array; checksum: string },
    kind: Pick<ModelVersion, 'learner' | 'params' | 'forecast'>,
  ): Promise<ModelVersion> {
    const { sources, trainedThrough: _, ...recorded } = lineage;
    const blob = `models/${name}/${checksum.slice(0, 32)}.json`;
    await this.storeProven(blob, bytes, checksum);
    await this.names.insert(NAMES, name, { format: 1, name, runId: lineage.runId });
    for (;;) {
      // A damaged row keeps its number.
      const taken = [0];
      const rows = await this.rows.list(name, {
        onUnreadable: ({ key }) => taken.push(versionOfKey(key)),
      });
      // The checksum covers the run's id. It differs for one run only if that was relaunched after an upgrade.
      const own = rows.find(({ value }) => value.checksum === checksum);
      if (own) return own.value;
      const version = Math.max(rows[0]?.value.version ?? 0, ...taken, ...(await this.deleted(name))) + 1;
      const sourceVersion = fingerprint(sources);
      const row: ModelVersion = {
        format: 1,
        name,
        version,
        task,
        target,
        ...kind,
        ...recorded,
        metric: lineage.metric as MetricName,
        sourceVersion,
        checksum,
        blob,
      };
      if (await this.rows.insert(name, versionKey(version), row)) return row;
    }
  }

  /** Pass the last name of a page as `after` to get the next page. */
  async list(page: { after?: string; limit?: number } = {}): Promise<ModelSummary[]> {
    const names = await this.names.list(NAMES, { ...page, onUnreadable: passOver });
    const newest = await Promise.all(names.map(({ value }) => this.versions(value.name, { limit: 1 })));
    return newest.flat().map((latest) => ({ name: latest.name, latest }));
  }

  /** Newest first. */
  async versions(name: string, page: { below?: number; limit?: number } = {}): Promise<ModelVersion[]> {
    if (isReserved(name)) return [];
    const after = page.below === undefined ? undefined : versionKey(page.below);
    return (await this.rows.list(name, { after, limit: page.limit, onUnreadable: passOver })).map(
      ({ value }) => value,
    );
  }

  /** The numbered version, or the newest. */
  async get(name: string, version?: number): Promise<ModelVersion> {
    const numbered =
      version === undefined || isReserved(name) ? undefined : await this.rows.get(name, versionKey(version));
    if (numbered) return numbered.value;
    // An older version must not stand in for a newest one whose row is damaged.
    const latest = isReserved(name) ? undefined : (await this.rows.list(name, { limit: 1 }))[0]?.value;
    if (!latest) {
      const known = (await this.names.list(NAMES, { limit: 1000, onUnreadable: passOver })).map(
        ({ key }) => key,
      );
      const remedy =
        suggest(name, known) ||
        'It holds no model yet: train one with "fanfold run", or choose another store.';
      throw new InputError('not-found', `There is no model "${name}" in ${this.store.location}. ${remedy}`);
    }
    if (version === undefined) return latest;
    const why = (await this.deleted(name)).includes(version) ? ', as it was deleted' : '';
    throw new InputError(
      'not-found',
      `Model "${name}" has no version ${version}${why}. Its newest is ${latest.version}.`,
    );
  }

  /** Of every version, damaged ones too, newest first. */
  async numbers(name: string): Promise<number[]> {
    return isReserved(name) ? [] : (await keysOf(this.rows, name)).sort().map(versionOfKey);
  }

  async deleted(name: string): Promise<number[]> {
    return (await keysOf(this.rows, deletedOf(name))).map(versionOfKey);
  }

  /** Removes a version's row, and with the last of them the model's name. */
  async remove(name: string, version: number): Promise<void> {
    await this.names.insert(deletedOf(name), versionKey(version), { format: 1, name });
    await this.rows.delete(name, versionKey(version));
    const isEmpty = (await this.rows.list(name, { limit: 1, onUnreadable: passOver })).length === 0;
    if (isEmpty) await this.names.delete(NAMES, name);
  }

  uri(version: ModelVersion): string {
    return this.store.blobs.uri(version.blob);
  }

  /** Refuses a forecast, before its file is fetched. */
  async read(version: ModelVersion): Promise<ModelFile> {
    if (version.forecast) throw notForRows(version.name);
    return asRowModel(await this.readAny(version));
  }

  async readAny(version: ModelVersion): Promise<AnyModel> {
    const bytes = await this.store.blobs.read(version.blob);
    if (bytes) return readAnyModelFile(bytes, this.uri(version), version.checksum);
    throw new InputError(
      'damaged-model',
      `The file of ${version.name}@${version.version} is gone from ${this.uri(version)}. Restore it from a copy, use another version, or train it again.`,
    );
  }

  /** Fails unless the version's file loads and scores a row. */
  async prove(version: ModelVersion): Promise<void> {
    scoreOneRow(await this.readAny(version), this.uri(version));
  }

  private async storeProven(blob: string, bytes: Uint8Array, checksum: string): Promise<void> {
    const { blobs } = this.store;
    const uri = blobs.uri(blob);
    try {
      scoreOneRow(readAnyModelFile(bytes, uri, checksum), uri);
    } catch (error) {
      throw new FanfoldError(
        'bad-model',
        `The trained model does not load, so it was not published. ${messageOf(error)}`,
      );
    }
    await blobs.create(blob, bytes);
    const stored = await blobs.read(blob);
    if (stored && Buffer.compare(stored, bytes) === 0) return;
    await blobs.delete(blob);
    // Not a FanfoldError, so the task is tried again.
    throw new Error(`${uri} did not read back as it was written. Check the store's disk.`);
  }
}
