// A commented spec for a table, which says what a run would infer and where to change it.

import { Document, isMap, isScalar, visit } from 'yaml';
import { CLASSIFICATION_METRICS, REGRESSION_METRICS } from '../judge/metrics/table.js';
import { byName, nameKey } from '../model/values/names.js';
import type { Source } from '../source/source.js';
import { type ColumnFacts, hasFewValues, inferRoles, inferTask, ROLES, whyNoTarget } from '../spec/infer.js';
import { InputError } from '../support/errors.js';
import { formatCount } from '../support/format.js';
import { suggest } from '../support/suggest.js';

function findTarget(columns: ColumnFacts[], wanted: string): ColumnFacts {
  const target = byName(columns).get(nameKey(wanted));
  if (!target) {
    const names = columns.map(({ name }) => name);
    throw new InputError(
      'unknown-column',
      `--target: There is no column "${wanted}". ${suggest(wanted, names)}`,
    );
  }
  const why = whyNoTarget(target);
  if (!why) return target;
  throw new InputError(
    'bad-target',
    `--target: "${target.name}" ${why}. Choose a column of numbers or classes.`,
  );
}

/** Comments the keys of a map. Each line is made one line, whatever a column's name holds. */
function annotate(map: unknown, comments: Record<string, string[]>): void {
  for (const { key } of isMap(map) ? map.items : []) {
    if (!isScalar(key)) continue;
    const lines = comments[String(key.value)];
    if (lines)
      key.commentBefore = lines.map((line) => ` ${line.replace(/[\p{Cc}\u2028\u2029]/gu, ' ')}`).join('\n');
  }
}

export function starterSpec(source: Source, rows: number, columns: ColumnFacts[], wanted: string): Document {
  const target = findTarget(columns, wanted);
  const task = inferTask(target);
  const features = columns.filter((column) => column !== target);
  const others = inferRoles(features).map((role, index) => ({ name: features[index].name, ...role }));
  const withRole = (role: string): string[] =>
    others.filter((column) => column.role === role).map(({ name }) => name);
  const unused = others.flatMap((column) =>
    column.role === 'unused' ? [`Left out: ${column.name} (${column.why}).`] : [],
  );
  // Only a run can tell a rating from a few codes.
  const isSettled = !hasFewValues(target);
  const isRegression = task === 'regression';
  const experiment = {
    target: target.name,
    ...(isSettled && { task }),
    roles: {},
    exclude: withRole('unused'),
    ...(isSettled && { metric: isRegression ? 'rmse' : target.distinct === 2 ? 'auc' : 'logLoss' }),
    effort: 'balanced',
  };
  const spec = new Document({
    source,
    derive: {},
    filter: [],
    seed: 1234,
    experiments: [experiment],
  });
  visit(spec, {
    Seq(_, list) {
      list.flow = list.items.every(isScalar);
    },
  });
  spec.commentBefore = ' A starter spec. Edit it, then: fanfold run THIS_FILE';
  annotate(spec.contents, {
    source: [
      `${formatCount(rows)} rows, ${columns.length} columns. A relative path starts from this file's folder.`,
    ],
    derive: ['New columns, as SQL. For example: { ratio: a / b, hour: hour(some_time) }'],
    filter: ['SQL conditions that a row must meet. For example: [price > 0]'],
    seed: [
      'A run scores the model on the latest rows, on whole entities or on rows at random, as the table calls for.',
      'To choose yourself, add holdout: 0.25, holdout: { time: COLUMN } or holdout: { group: COLUMN }.',
    ],
  });
  annotate(spec.getIn(['experiments', 0]), {
    task: [
      `The target has ${target.distinct} distinct values, and is missing in ${rows - target.present} rows.`,
    ],
    roles: [
      'To change how a column is used, name it here. For example: { store: categorical }. Inferred now:',
      ...ROLES.filter((role) => withRole(role).length > 0).map(
        (role) => `  ${role}: ${withRole(role).join(', ')}`,
      ),
    ],
    exclude: ['Add any column that would not be known at the time of a prediction.', ...unused],
    metric: [
      `Chooses the best candidate: ${(isRegression ? REGRESSION_METRICS : CLASSIFICATION_METRICS).join(', ')}.`,
    ],
    effort: ['quick, balanced or best. To choose the learners yourself, list them under models instead.'],
  });
  return spec;
}
