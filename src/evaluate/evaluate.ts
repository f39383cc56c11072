// Evaluating from the command and from a user's own code, in this process.

import { resolve } from 'node:path';
import { joinHere } from '../features/related/in-process.js';
import type { Evaluation } from '../judge/metrics/evaluation.js';
import { asRowModel, isForecastFile } from '../model/forecast/kind.js';
import { type FoundModel, resolveAnyModel } from '../publish/resolve.js';
import { readTrainingNotes } from '../publish/training-notes.js';
import { labelledSource, parseScoringSource } from '../score/layout.js';
import type { LoadModelOptions, RelatedOptions, ScoringInput } from '../score/load-model.js';
import { prepareModel } from '../score/prepare.js';
import { parseAsking } from '../score/related/places.js';
import { inspectRelated } from '../score/related/table.js';
import { withScratch, withSecretOf } from '../source/files/open.js';
import { isUrl, splitSecret } from '../source/source.js';
import { lazyStore } from '../store/handle.js';
import type { Store } from '../store/store.js';
import { mapSettled } from '../support/parallel.js';
import { inspectSource } from '../table/table.js';
import { outcomeWindow } from './outcomes.js';
import { type Entrant, planEvaluation, relatedOf } from './plan.js';
import { withRecord } from './record.js';
import { finishEvaluation, tallyShard } from './shards.js';

/** One shard is read by DuckDB's threads while another is scored on this one. */
const SHARDS_AT_ONCE = 2;

export interface EvaluateOptions extends LoadModelOptions, RelatedOptions {
  /** Other models to score on the same rows. */
  versus?: string | string[];
  /** A column of the input that holds present predictions, probabilities, points or decisions. */
  versusColumn?: string;
}

export async function entrantOf({ model, version }: FoundModel, store?: Store): Promise<Entrant> {
  const file = asRowModel(model);
  const notes = store && version && (await readTrainingNotes(store, version));
  return {
    ...(await prepareModel(file, version)),
    name: file.name,
    // Rows of any other date are new to the hashes, though their outcomes are made of the same events.
    trainedRows: outcomeWindow(file) > 0 ? undefined : notes?.rows,
  };
}

export async function evaluate(
  model: string,
  input: string | ScoringInput,
  { versus = [], versusColumn, ...options }: EvaluateOptions = {},
): Promise<Evaluation> {
  const given = parseScoringSource(input);
  const { open, ifOpened, accessFor } = lazyStore(options);
  const found = await mapSettled([model, versus].flat(), 1, (reference) => resolveAnyModel(reference, open));
  const [store, { path }] = [await ifOpened(), given];
  const origin = {
    source: isUrl(path) ? splitSecret(path).path : resolve(path),
    evaluatedAt: new Date().toISOString(),
  };
  if (isForecastFile(found[0].model)) {
    const { evaluateForecasts } = await import('./forecasts.js');
    const access = await accessFor([path]);
    return withRecord(store, await evaluateForecasts(found, given, versusColumn, access), origin);
  }

  const models = await mapSettled(found, 1, (each) => entrantOf(each, store));
  const field = { models, versusColumn, asking: parseAsking(options) };
  const sources = relatedOf(field);
  const own = await accessFor([path, ...sources.map(({ source }) => source.path)]);
  const inspected = await inspectSource(labelledSource(models[0], given), own);
  const { tables, access } = await inspectRelated(sources, withSecretOf(path, own));
  const finished = await withScratch(access, async (scratch) => {
    const { plan, tasks } = await joinHere(planEvaluation(field, inspected, tables), access, scratch);
    const shards = await mapSettled(tasks, SHARDS_AT_ONCE, (task) => tallyShard(field, plan, task, access));
    return finishEvaluation(field, plan, shards);
  });
  return withRecord(store, finished, origin);
}
