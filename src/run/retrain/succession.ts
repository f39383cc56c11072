// What follows the publishing of a version: its notes, and what has changed since the last one.

import { rememberRows } from '../../columns/row-hashes.js';
import type { Binding } from '../../experiment/binding.js';
import { driftWarnings } from '../../judge/checks/drift.js';
import { describeFeatures } from '../../judge/checks/ordinary.js';
import { withAllRows } from '../../judge/sweep/experiment-data.js';
import type { ColumnsByRole } from '../../model/frame.js';
import type { Lineage } from '../../model/model.js';
import { type ModelVersion, Registry } from '../../publish/registry.js';
import { type Method, writeTrainingNotes } from '../../publish/training-notes.js';
import type { Spec } from '../../spec/schema.js';
import { unlessDamaged } from '../../support/errors.js';
import type { ExperimentResult } from '../records/result.js';
import type { RunContext } from '../stages/context.js';
import { loadData, trainingPlanOf } from '../stages/training-plan.js';
import { loadChampion } from './champions.js';
import type { Entry } from './promotion.js';
import { driftSince, evaluateInService, outcomesOf, type Rows } from './since-last.js';

export interface Successor extends Pick<Entry, 'result' | 'warnings' | 'inService' | 'contest'> {
  published: ModelVersion;
  binding: Binding;
  sources: Lineage['sources'];
  /** Those that its encoders read. */
  columns: ColumnsByRole;
  method: Method;
}

/** Gives the version's entry for promotion, with what was found added to its result and warnings. */
export async function succeed(
  context: RunContext,
  index: number,
  { published, result, warnings, binding, sources, columns, method, inService, contest }: Successor,
): Promise<Entry> {
  const { store, spec, run } = context;
  const { name, version, target, trainRows } = published;
  const [data, labels] = [await loadData(context, index, true), result.classes];
  const dates = binding.columns.flatMap(({ name, kind }) => (kind === 'time' ? name : []));
  const rows: Rows = { data, target, labels, dates };
  const fitted = (await trainingPlanOf(context)).fitsAllRows ? withAllRows(data).train : data.train;
  const role = { numeric: labels ? [] : [target], categorical: labels ? [target] : [] };
  await writeTrainingNotes(store, published, {
    rows: rememberRows(data.frame, fitted, columns, { target: data.target, labels }, trainRows),
    outcomes: describeFeatures(
      { ...data, frame: outcomesOf(rows), features: { ...role, interactions: [] } },
      fitted,
    )[0],
    method,
  });

  const load = (own?: { version: number } | null) =>
    own ? loadChampion(store, name, own.version).catch(unlessDamaged) : undefined;
  const [previous] = await new Registry(store).versions(name, { below: version, limit: 1 });
  const champion = await load(inService);
  // A run by hand on some other file may only share the model's name.
  const isRetraining =
    spec.promote ||
    run.trigger === 'timer' ||
    (spec.checks && (previous?.spec as Spec)?.source?.path === spec.source.path);
  const last =
    previous?.version === champion?.version ? champion : await load(isRetraining ? previous : null);
  const drift = last && driftSince(last, rows, sources);
  const found: ExperimentResult = {
    ...result,
    ...(drift && { drift, driftSince: last.version }),
    inService:
      champion && !inService?.obstacle ? await evaluateInService(context, champion, last, rows) : undefined,
  };
  const { accepted } = binding.experiments[index];
  const unvouched = [...columns.numeric, ...columns.categorical].filter(
    (column) => !accepted.includes(column),
  );
  const all = [...warnings, ...driftWarnings(found.drift, found.driftSince)];
  return { result: found, warnings: all, unvouched, inService, champion: champion?.file, contest };
}
