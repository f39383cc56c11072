import { columnsOfFeatures } from '../encode/fit-encoders.js';
import { entityKeys, type Relations } from '../features/related/training.js';
import type { ForecastColumns } from '../forecast/settle-reading.js';
import { quoteName } from '../source/duckdb/quote.js';
import { splitSecret } from '../source/source.js';
import type { Column, TableLayout } from '../source/typing/types.js';
import { isForecast } from '../spec/forecast.js';
import { targetOf } from '../spec/parse.js';
import type { PlotSpec, Spec } from '../spec/schema.js';
import { type Splits, splitsOf } from '../spec/splits.js';
import { badSpec, blaming, fieldError } from '../support/errors.js';
import type { ColumnUse, Extraction } from '../table/chunks/extraction.js';
import type { Projection } from '../table/scan/types.js';
import { bindProjection } from '../table/sql/projection.js';
import { bindExperiment, type ExperimentColumns } from './columns-of-experiment.js';
import { bindForecast } from './forecast-columns.js';
import { kinOfTarget, numbersBehind } from './kin.js';
import { asFuture, futureColumns, refuseFuture, splitByAsOf } from './relations.js';
import { clueColumns } from './split/names.js';
import { askedSplit, bindSplits, checkGaps } from './split/stated.js';
import { Columns, usesOf } from './table-columns.js';

export interface Binding {
  /** The table's own columns, and the same with the derived ones. */
  sourceColumns: Column[];
  columns: Column[];
  extraction: Extraction;
  /** With each column under its own spelling. */
  splits: Splits;
  /** Why the rows are split so. Absent when the run is to choose, once it has seen them. */
  splitReason?: string;
  plots?: PlotSpec[];
  /** Each derived number that is used, with the source's numbers behind it, which may hold a code for missing. */
  ingredients: [string, string[]][];
  experiments: ExperimentColumns[];
  relations?: Relations;
  /** In place of `experiments`, when they are forecasts. */
  forecasts?: ForecastColumns[];
}

const BY_BACKTESTS = { holdout: 0, folds: 0, reason: 'A forecast is tested on the end of each series.' };

export async function bindSpec(spec: Spec, layout: TableLayout, relations?: Relations): Promise<Binding> {
  const { filter, sample, seed } = spec;
  const derive = { ...relations?.derive, ...spec.derive };
  // Without a row there are no types, and every other message would mislead.
  if (layout.plans.every(({ rows }) => rows === 0))
    throw fieldError('no-rows', 'source.path', `${splitSecret(spec.source.path).path} has no rows.`);
  const bind = (field: string, outputs: Projection['outputs']) =>
    bindProjection(layout.columns, { derive, outputs }).catch(blaming(field));
  const columns = new Columns((await bind('derive', [])).columns);

  const uses: ColumnUse[] = [];
  const reserved = new Map(relations?.reserved.map(({ column, why }) => [column, why]));
  const future = relations ? await futureColumns(relations, derive) : [];
  const asOf = relations?.asOf ?? spec.asOf;
  const { reason: byAsOf, ...dated } = asOf
    ? splitByAsOf(spec, columns.getNumeric(asOf, 'asOf'), relations?.gap)
    : {};
  const { reason, ...asked } = isForecast(spec) ? BY_BACKTESTS : askedSplit({ ...spec, ...dated }, layout);
  const splitReason = byAsOf ?? reason;
  const splits = bindSplits(splitsOf(asked), (name, field, as) => {
    const column = (as === 'number' ? columns.getNumeric(name, field) : columns.get(name, field)).name;
    uses.push({ column, as });
    // A time that orders the rows still has its weekday and its hour to tell.
    if (as !== 'number' || columns.get(name, field).kind !== 'time')
      reserved.set(column, 'used to split the rows');
    return column;
  });
  if (relations?.gap && 'time' in splits.holdout) [splits.holdout.entity] = entityKeys(relations);
  checkGaps(spec, columns);
  const holdoutWhere = 'where' in splits.holdout ? splits.holdout.where : undefined;
  await checkConditions(filter, 'filter', bind);
  await checkConditions(holdoutWhere ? [holdoutWhere] : [], 'holdout.where', bind);

  const experiments: ExperimentColumns[] = [];
  const forecasts: ForecastColumns[] = [];
  for (const [index, experiment] of spec.experiments.entries()) {
    const field = `experiments[${index}]`;
    const unusable = new Map([...reserved, ...(await kinOfTarget(targetOf(experiment), derive, columns))]);
    if (experiment.forecast) {
      const own = bindForecast(experiment, experiment.forecast, field, { ...layout, columns, unusable });
      uses.push(...own.uses);
      forecasts.push(own.bound);
      continue;
    }
    const bound = bindExperiment(experiment, field, columns, new Map([...unusable, ...future.map(asFuture)]));
    bound.leftOut = bound.leftOut.filter(({ column }) => !relations?.future.includes(column));
    const { numeric, categorical } = columnsOfFeatures(bound.features);
    refuseFuture([...numeric, ...categorical], future, field);
    const weight = bound.weight ? [bound.weight] : [];
    const own: ColumnUse[] = [
      { column: bound.target.column, as: bound.target.as },
      ...usesOf({ numeric: [...numeric, ...weight], categorical: [...categorical, ...bound.mayBeCodes] }),
    ];
    await bind(field, own.map(toOutput));
    uses.push(...own);
    experiments.push(bound);
  }

  const plots = spec.plots?.map((plot, index) => bindPlot(plot, `plots[${index}]`, columns, uses));
  // Folds fall back on these where the history is short.
  for (const column of entityKeys(relations)) uses.push({ column, as: 'category' });
  const ingredients = isForecast(spec) || spec.source.schema ? [] : await numbersBehind(uses, derive, layout);
  for (const column of ingredients.flatMap(([, own]) => own)) uses.push({ column, as: 'number' });
  await bind('source', uses.map(toOutput));

  if (splitReason === undefined || (spec.promote && !isForecast(spec))) {
    const unread = layout.columns.filter(({ name }) => !uses.some(({ column }) => column === name));
    for (const { name } of clueColumns(unread)) {
      const { kind, problem } = columns.get(name, 'source');
      if (!problem && kind !== 'other')
        uses.push({ column: name, as: kind === 'text' ? 'category' : 'number' });
    }
  }

  const columnsAs = (as: ColumnUse['as']): string[] =>
    [...new Set(uses.filter((use) => use.as === as).map(({ column }) => column))].sort();
  const extraction: Extraction = {
    derive,
    filter,
    numbers: columnsAs('number'),
    categories: columnsAs('category'),
    // A forecast's rows with no target give the future of its known columns.
    required: isForecast(spec) ? [] : requiredColumns(experiments, splits),
    holdoutWhere,
    timeColumn: usableTimeColumn(spec, layout, columns),
    sample,
    seed,
  };
  return {
    sourceColumns: layout.columns,
    columns: columns.all,
    extraction,
    splits,
    splitReason,
    plots,
    ingredients,
    experiments,
    relations,
    ...(isForecast(spec) && { forecasts }),
  };
}

/** Without a window the time only dates the model, so a column that cannot be read must not stop the run. */
function usableTimeColumn(
  { source }: Spec,
  { timeColumn }: TableLayout,
  columns: Columns,
): string | undefined {
  const column = timeColumn === undefined ? undefined : columns.find(timeColumn);
  if (column?.kind === 'time' && !column.problem) return timeColumn;
  return source.from || source.to || source.lastMonths ? timeColumn : undefined;
}

const toOutput = ({ column, as }: ColumnUse): Projection['outputs'][number] => ({
  sql: quoteName(column),
  as,
});

async function checkConditions(
  conditions: string[],
  field: string,
  bind: (field: string, outputs: Projection['outputs']) => Promise<{ outputs: Column[] }>,
): Promise<void> {
  if (conditions.length === 0) return;
  const asked = conditions.map((sql) => ({ sql, as: 'category' as const }));
  const { outputs } = await bind(field, asked);
  // Whole numbers pass, because tables often hold flags as 0 and 1.
  const wrong = outputs.findIndex(({ kind }) => kind !== 'boolean' && kind !== 'integer');
  if (wrong < 0) return;
  throw badSpec(
    field,
    `"${conditions[wrong]}" gives ${outputs[wrong].type}, not true or false. Write a condition, such as x > 0.`,
  );
}

function bindPlot(plot: PlotSpec, field: string, columns: Columns, uses: ColumnUse[]): PlotSpec {
  const use = (name: string, axis: string, mayBeCategory: boolean): string => {
    const { name: column, kind } = columns.get(name, `${field}.${axis}`);
    const isNumber = kind === 'integer' || kind === 'number';
    if (!isNumber && !mayBeCategory)
      throw badSpec(`${field}.${axis}`, `"${column}" must hold numbers for a ${plot.kind} plot.`);
    uses.push({ column, as: isNumber ? 'number' : 'category' });
    return column;
  };
  const mayBeCategory = plot.kind === 'bar' || plot.kind === 'box';
  return { ...plot, x: use(plot.x, 'x', mayBeCategory), y: plot.y && use(plot.y, 'y', false) };
}

function requiredColumns(
  experiments: ExperimentColumns[],
  { holdout, folds }: Splits,
): Extraction['required'] {
  const targets = new Map(experiments.map(({ target: { column, as } }) => [column, { column, as }]));
  const times = new Set(
    [holdout, folds].flatMap((split) => ('time' in split && split.time ? [split.time] : [])),
  );
  return [
    { reason: 'missing target', anyOf: [...targets.values()] },
    ...[...times].map((column) => ({
      reason: `missing ${column}`,
      anyOf: [{ column, as: 'number' as const }],
    })),
  ];
}
