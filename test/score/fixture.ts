// Synthetic rows, models trained on them, and a reader of scored files that is not ours.
import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { afterAll } from 'vitest';
import { runLocally } from '../../src/run/local.js';
import { loadModel } from '../../src/score/load-model.js';
import { parseSpec } from '../../src/spec/parse.js';
import { openStore } from '../../src/store/open.js';
import { uniform } from '../../src/support/random.js';

const database = await DuckDBInstance.create(':memory:', {
  threads: '1',
  autoinstall_known_extensions: 'false',
});
const connection = await database.connect();

export async function sql(text: string) {
  const plain = ([name, value]) => [name, typeof value === 'bigint' ? Number(value) : value];
  const rows = (await connection.runAndReadAll(text)).getRowObjectsJS();
  return rows.map((row) => Object.fromEntries(Object.entries(row).map(plain)));
}

export const readRows = (path: string) => sql(`FROM '${path}'`);
export const predictionsOf = (rows) => rows.map(({ prediction }) => prediction);

export function toCsv(rows: object[]): string {
  const lines = [Object.keys(rows[0]), ...rows.map(Object.values)];
  return lines.map((cells) => `${cells.map((cell) => cell ?? '').join()}\n`).join('');
}

export function homes(count: number) {
  return Array.from({ length: count }, (_, id) => {
    const draw = (stream) => uniform(stream, id);
    const area = Math.round(300 + 1700 * draw(1)) / 10;
    const rooms = 1 + Math.floor(6 * draw(2));
    const zone = Math.floor(4 * draw(3));
    const floor = Math.floor(3 * draw(4));
    const garden = draw(5) < 0.4;
    const price =
      2 * area + 15 * Math.floor(rooms / 2) + 40 * zone + 25 * floor + 30 * +garden + 60 * draw(6);
    return {
      id,
      area: draw(7) < 0.05 ? null : area,
      rooms,
      zone: ['007', '12', 'NA', 'east'][zone],
      floor: floor * 5,
      garden,
      price: Math.round(100 * price) / 100,
      dear: price > 380,
      band: ['low', 'mid', 'top'][+(price > 320) + +(price > 440)],
      stars: 1 + +(price > 320) + +(price > 440),
    };
  });
}

export const FEATURES = { numeric: ['area', 'pairs', 'garden'], categorical: ['zone', 'floor'] };

/** A temporary folder with a store in it. Call it at the top of a test file. */
export async function workshop() {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'fanfold-scoring-')));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  const location = join(folder, 'store');
  const store = await openStore(location);
  let files = 0;
  const path = (name: string) => join(folder, name.startsWith('.') ? `file-${files++}${name}` : name);

  /** A name that is only an extension gives a new file. */
  function write(name: string, text: string): string {
    const file = path(name);
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, text);
    return file;
  }

  async function writeParquet(query: string, name = '.parquet'): Promise<string> {
    const file = path(name);
    await sql(`COPY (${query}) TO '${file}'`);
    return file;
  }

  const train = (spec: object) =>
    runLocally(parseSpec({ folds: 0, checks: false, ...spec }), { store, threads: 1 });

  const trainOnHomes = (experiments: object[], rest = {}) =>
    train({
      source: { path: write('.csv', toCsv(homes(400))) },
      derive: { pairs: 'rooms // 2' },
      experiments: experiments.map((experiment) => ({ ...FEATURES, ...experiment })),
      ...rest,
    });

  async function scoreFile(model, input, extension = '.parquet') {
    const out = path(extension);
    const { warnings } = await model.predictFile(input, out);
    return { rows: await readRows(out), warnings, out };
  }

  const load = (name: string) => loadModel(name, { store: location });
  return { folder, location, store, path, write, writeParquet, train, trainOnHomes, load, scoreFile };
}

export const LINEAR_PRICE = { name: 'price', target: 'price', models: [{ learner: 'linear-regression' }] };
