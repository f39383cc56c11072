// Makes a model's related columns for rows in memory. A row carries its related rows, or else they are picked out of
// their table by its key. Either way the sweep is the one that training used.

import { Pile, pickRows, type Vector } from '../../features/batches.js';
import { ask, foundBy } from '../../features/related/answer.js';
import { newestOf } from '../../features/related/deal.js';
import {
  eventsOf,
  outputsOf,
  type Read,
  type Taken,
  takenFor,
  withVectors,
} from '../../features/related/events.js';
import { keysOf } from '../../features/related/histories.js';
import { aboutTable, bytesOfFiles } from '../../features/related/sources.js';
import { type Answer, summarise } from '../../features/related/sweep.js';
import type { Categories } from '../../model/frame.js';
import { type Link, ownKeys } from '../../model/related.js';
import { absentColumns } from '../../model/rows/absent.js';
import { checkRows, fieldFinder, keysOf as fieldsOf, type Row } from '../../model/rows/fields.js';
import { readValues } from '../../model/rows/read-values.js';
import { listShards } from '../../source/files/listing.js';
import { withSecretOf } from '../../source/files/open.js';
import type { SourceAccess } from '../../source/files/types.js';
import { fieldError } from '../../support/errors.js';
import type { Warning } from '../../support/warning.js';
import { scanShard } from '../../table/scan/scan.js';
import type { ColumnBatch } from '../../table/scan/types.js';
import { inspectSource } from '../../table/table.js';
import type { PreparedModel } from '../prepare.js';
import { scanValues } from '../scan-values.js';
import { type Asking, needsOfLink, sourceOfLink } from './places.js';
import type { Asked } from './report.js';
import { layOutLink } from './table.js';

export interface Lookout {
  model: PreparedModel;
  /** `mostBytes` bounds a table that is read while a request waits. */
  asking: Asking & { mostBytes?: number };
  access: SourceAccess;
  /** What is found and noticed is added to these. */
  asked: Asked[];
  warnings: Warning[];
}

/** Rows that ask: their key columns, and the objects that they came from, if they did. */
interface Askers {
  keys: ColumnBatch;
  objects?: Row[];
}

/** A related table's rows for some askers, with the keys to find them by. */
interface Fetched {
  batch: ColumnBatch;
  keys: Categories;
  own: Categories;
  newest: number;
  objects?: Row[];
}

/** Each row's related rows. Undefined when no row carries any. */
function carriedBy(objects: Row[], { name }: Link): Row[][] | undefined {
  if (!objects.some((row) => Object.hasOwn(row, name) && typeof row[name] === 'object')) return undefined;
  return objects.map((row, at) => {
    if (row[name] === undefined)
      throw fieldError(
        'bad-rows',
        `rows[${at}].${name}`,
        'is missing, though other rows carry theirs. Give [] for none.',
      );
    const own = [row[name] ?? []].flat();
    checkRows(own, `rows[${at}].${name}`);
    return own;
  });
}

/** A carried row belongs to the row that carries it, whatever its key, so its key is that row's place. */
async function fromObjects(
  { model, warnings }: Lookout,
  link: Link,
  taken: Taken,
  carried: Row[][],
): Promise<Fetched> {
  const objects = carried.flat();
  const owners = carried.flatMap((own, at) => own.map(() => at));
  const keyless = { ...taken, keys: [] };
  const read = [taken.time, ...taken.reads.map(({ column }) => column)];
  const needs = needsOfLink(link).filter(({ name }) => read.includes(name));
  const find = fieldFinder(objects);
  const absent = needs.flatMap(({ name }) => (objects.length > 0 && !find(name) ? name : []));
  const { values, warnings: noticed } = await aboutTable(link.name, () => {
    if (absent.length > 0) throw absentColumns(model.file.name, absent, () => '', fieldsOf(objects));
    const place = (row: number): string =>
      `rows[${owners[row]}].${link.name}[${row - owners.indexOf(owners[row])}]`;
    return readValues(
      needs,
      needs.map(({ name }) => find(name) ?? []),
      place,
    );
  });
  warnings.push(...noticed);
  const projection = { derive: {}, outputs: outputsOf(keyless) };
  const batch =
    objects.length > 0
      ? await scanValues(needs, objects.length, values, projection)
      : { rows: 0, vectors: [] };
  const dictionary = carried.map((_, at) => `of rows[${at}]`);
  const { vectors } = withVectors(batch, keyless);
  return {
    batch: { rows: objects.length, vectors },
    own: { codes: Int32Array.from(owners), dictionary },
    keys: { codes: Int32Array.from(carried.keys()), dictionary },
    // A few keys' rows do not say when now is: a customer who left long ago would look fresh.
    newest: -Infinity,
    objects,
  };
}

async function fromTable(lookout: Lookout, link: Link, taken: Taken, askers: ColumnBatch): Promise<Fetched> {
  const { field, source } = sourceOfLink(lookout.model, link, lookout.asking);
  const access = withSecretOf(source.path, lookout.access);
  const { mostBytes } = lookout.asking;
  if (mostBytes !== undefined) {
    const shards = await aboutTable(field, () => listShards(source, access));
    if (bytesOfFiles(shards) > mostBytes) {
      const remedy = `Send each row's own under "${link.name}", or score a source with POST /scorings.`;
      throw fieldError('related-too-large', field, `is too large to read while a request waits. ${remedy}`);
    }
  }
  const table = await layOutLink(
    lookout.model,
    link,
    await aboutTable(field, () => inspectSource(source, access)),
  );
  lookout.warnings.push(...table.warnings);
  const [count, pile] = [taken.keys.length, new Pile()];
  const wanted = askers.vectors.map((vector) => new Set((vector as Categories).dictionary));
  let newest = -Infinity;
  const add = (batch: ColumnBatch): void => {
    if (taken.time) newest = newestOf((batch.vectors[count] as Float64Array).subarray(0, batch.rows), newest);
    const keys = batch.vectors.slice(0, count) as Categories[];
    const isWanted = (row: number): boolean =>
      keys.every(({ codes, dictionary }, at) => wanted[at].has(dictionary[codes[row]]));
    pile.add(pickRows(batch, new Int32Array(batch.rows).map((_, row) => row).filter(isWanted)));
  };
  for (const plan of table.plans)
    await scanShard(plan, { derive: {}, outputs: outputsOf(taken) }, access, add);
  const batch = withVectors(pile.take(), taken);
  return {
    batch: { rows: batch.rows, vectors: batch.vectors.slice(count) },
    own: keysOf(batch, count),
    keys: keysOf(askers, count),
    newest,
  };
}

/** A lookup gives a code such as a category's id as a number, and its parent may read it as a category. */
function vectorAs(answer: Answer, { isCategory }: Read): Vector {
  if ('codes' in answer || !isCategory) return answer as Vector;
  const dictionary = [...new Set(answer)].filter((value) => !Number.isNaN(value));
  const codeOf = new Map(dictionary.map((value, code) => [value, code]));
  return {
    codes: Int32Array.from(answer, (value) => codeOf.get(value) ?? -1),
    dictionary: dictionary.map(String),
  };
}

/** Fetches a link's rows and their own lookups. The moments can wait, since they may depend on the newest row. */
export async function readLink(
  lookout: Lookout,
  link: Link,
  askers: Askers,
): Promise<{ link: Link; newest: number; answer(moments?: Float64Array, undated?: number): Answer[] }> {
  const { related: lookups = [] } = link;
  const taken = takenFor(link, link.summaries);
  const isMade = ({ column }: Read): boolean =>
    lookups.some(({ summaries }) => summaries.some(({ name }) => name === column));
  const keyOf = (column: string): Read => ({ column, isCategory: true });
  const stored = takenFor(link, [
    ...taken.reads.filter((read) => !isMade(read)),
    ...ownKeys(lookups).map(keyOf),
  ]);
  const carried = askers.objects && carriedBy(askers.objects, link);
  const { batch, own, keys, newest, objects } = await (carried
    ? fromObjects(lookout, link, stored, carried)
    : fromTable(lookout, link, stored, askers.keys));

  const values = batch.vectors.slice(link.time ? 1 : 0);
  const vectorOf = ({ column, isCategory }: Read): Vector =>
    values[stored.reads.findIndex((read) => read.column === column && !read.isCategory === !isCategory)];
  const made = new Map<string, Answer>();
  for (const lookup of lookups) {
    const vectors = ownKeys([lookup]).map((column) => vectorOf(keyOf(column)));
    const none = lookup.summaries.map(({ isCategory }) =>
      isCategory ? { codes: new Int32Array(), dictionary: [] } : new Float64Array(),
    );
    const answers =
      batch.rows === 0
        ? none
        : (await readLink(lookout, lookup, { keys: { ...batch, vectors }, objects })).answer();
    for (const [at, { name }] of lookup.summaries.entries()) made.set(name, answers[at]);
  }
  const reads = taken.reads.map((read) =>
    isMade(read) ? vectorAs(made.get(read.column) as Answer, read) : vectorOf(read),
  );
  const vectors = [own, ...batch.vectors.slice(0, link.time ? 1 : 0), ...reads];
  const events = eventsOf({ rows: batch.rows, vectors }, { ...taken, keys: [''] });
  return {
    link,
    newest,
    answer(moments, undated = 0) {
      const asks = ask(link, events, keys, link.clock && moments);
      const found = foundBy(link, events, keys, asks);
      // A row that carries no related rows has said that it has none.
      lookout.asked.push({
        link: carried ? { ...link, matchedShare: 0 } : link,
        found: { ...found, undated },
      });
      return summarise(link, events.histories, events.vectorOf, asks);
    },
  };
}
