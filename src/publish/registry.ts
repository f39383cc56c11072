// Immutable, numbered versions of each model.

import type { MetricName, Scores } from '../judge/metrics/types.js';
import type { ModelFile, Params, Task } from '../model/model.js';
import type { Store, Table } from '../store/store.js';
import { InputError } from '../support/errors.js';
import { fingerprint } from '../support/hash.js';
import { suggest } from '../support/suggest.js';
import { readModelFile, writeModelFile } from './model-file.js';

export interface ModelVersion {
  format: 1;
  name: string;
  version: number;
  runId: string;
  createdAt: string;
  task: Task;
  target: string;
  learner: string;
  params: Params;
  metric: MetricName;
  crossValidated: number | null;
  holdout: Scores;
  trainRows: number;
  spec: object;
  /** Stands for the version of every source file. The model file lists them one by one. */
  sourceVersion: string;
  fanfoldVersion: string;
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

const LARGEST_VERSION = 999_999_999;

/** Tables list in ascending order only, so keys count down to put the newest first. */
const versionKey = (version: number): string => String(LARGEST_VERSION - version).padStart(9, '0');

export class Registry {
  private readonly store: Store;
  private readonly rows: Table<ModelVersion>;
  private readonly names: Table<{ format: 1; name: string; runId: string }>;

  constructor(store: Store) {
    this.store = store;
    this.rows = store.table('models');
    this.names = store.table('models');
  }

  /** Gives the model the next version. A run that publishes one name twice, even at once, gets one version. */
  async publish(
    head: Omit<ModelFile, 'members'>,
    membersJson: string,
    { learner, params }: Pick<ModelVersion, 'learner' | 'params'>,
  ): Promise<ModelVersion> {
    const { name, task, target, lineage } = head;
    const { sources, trainedThrough: _, ...recorded } = lineage;
    const { bytes, checksum } = writeModelFile(head, membersJson);
    const blob = `models/${name}/${checksum.slice(0, 32)}.json`;
    await Promise.all([
      this.store.blobs.create(blob, bytes),
      this.names.insert(NAMES, name, { format: 1, name, runId: lineage.runId }),
    ]);
    for (;;) {
      const versions = await this.versions(name);
      const own = versions.find(({ runId }) => runId === lineage.runId);
      if (own) return own;
      const version = (versions[0]?.version ?? 0) + 1;
      const sourceVersion = fingerprint(sources);
      const row: ModelVersion = {
        format: 1,
        name,
        version,
        task,
        target,
        learner,
        params,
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
    const names = await this.names.list(NAMES, page);
    const newest = await Promise.all(names.map(({ value }) => this.versions(value.name, { limit: 1 })));
    return newest.flat().map((latest) => ({ name: latest.name, latest }));
  }

  /** Newest first. */
  async versions(name: string, page: { below?: number; limit?: number } = {}): Promise<ModelVersion[]> {
    if (name === NAMES) return [];
    const after = page.below === undefined ? undefined : versionKey(page.below);
    return (await this.rows.list(name, { after, limit: page.limit })).map(({ value }) => value);
  }

  /** The numbered version, or the newest. */
  async get(name: string, version?: number): Promise<ModelVersion> {
    const numbered = version === undefined ? undefined : await this.rows.get(name, versionKey(version));
    if (numbered) return numbered.value;
    const [latest] = await this.versions(name, { limit: 1 });
    if (!latest) {
      const known = (await this.names.list(NAMES, { limit: 1000 })).map(({ value }) => value.name);
      const remedy =
        suggest(name, known) ||
        'It holds no model yet: train one with "fanfold run", or choose another store.';
      throw new InputError('not-found', `There is no model "${name}" in ${this.store.location}. ${remedy}`);
    }
    if (version === undefined) return latest;
    throw new InputError(
      'not-found',
      `Model "${name}" has no version ${version}. Its versions are 1 to ${latest.version}.`,
    );
  }

  uri(version: ModelVersion): string {
    return this.store.blobs.uri(version.blob);
  }

  async read(version: ModelVersion): Promise<ModelFile> {
    const bytes = await this.store.blobs.read(version.blob);
    if (bytes) return readModelFile(bytes, this.uri(version), version.checksum);
    throw new InputError(
      'damaged-model',
      `The file of ${version.name}@${version.version} is gone from ${this.uri(version)}. Restore it from a copy, use another version, or train it again.`,
    );
  }
}
