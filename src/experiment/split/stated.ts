import type { TableLayout } from '../../source/typing/types.js';
import type { Spec } from '../../spec/schema.js';
import { namesSplit, type Splits, splitsOf } from '../../spec/splits.js';
import { badSpec } from '../../support/errors.js';
import type { ColumnUse } from '../../table/chunks/extraction.js';
import type { Columns } from '../table-columns.js';

export const FOR_PROMOTION = 'Promotion is decided on the newest rows.';

/** `gap: 7` on a timestamp would be seven seconds, and `7d` on a count of days would be 604,800 of them. */
export function checkGaps({ holdout, folds }: Spec, columns: Columns): void {
  for (const [field, split] of Object.entries({ holdout, folds })) {
    if (typeof split !== 'object' || !('gap' in split) || !split.gap || !split.time) continue;
    const isTime = columns.get(split.time, field).kind === 'time';
    if (isTime === (typeof split.gap === 'string')) continue;
    const remedy = isTime
      ? `is a time, so give the gap a unit, such as ${split.gap}d or ${split.gap}h`
      : 'holds plain numbers, so give the gap as a number in its units';
    throw badSpec(`${field}.gap`, `"${split.time}" ${remedy}.`);
  }
}

/** The split that the spec names, or that its other fields call for. */
export function askedSplit(
  spec: Spec,
  { timeColumn }: TableLayout,
): Pick<Spec, 'holdout' | 'folds'> & { reason?: string } {
  const { holdout } = splitsOf(spec);
  const isByGroup = typeof spec.holdout === 'object' && 'group' in spec.holdout;
  // A table's only date may be one of birth, or of cancelling. Unless the spec vouches for it, its rows must.
  const { schema, from, to, lastMonths, timeColumn: stated } = spec.source;
  const isDated = timeColumn && (stated || schema || from || to || lastMonths);
  if (!spec.promote || !isDated || 'where' in holdout || holdout.time || isByGroup)
    return {
      holdout: spec.holdout,
      folds: spec.folds,
      reason: namesSplit(spec) ? 'The spec names this split.' : undefined,
    };
  return {
    holdout: { fraction: holdout.fraction, time: timeColumn },
    folds: spec.folds,
    reason: FOR_PROMOTION,
  };
}

export function bindSplits(
  { holdout, folds }: Splits,
  use: (name: string, field: string, as: ColumnUse['as']) => string,
): Splits {
  const arranged = <T extends { time?: string; group?: string }>(split: T, field: string): T => ({
    ...split,
    time: split.time && use(split.time, `${field}.time`, 'number'),
    group: split.group && use(split.group, `${field}.group`, 'category'),
  });
  return {
    holdout: 'where' in holdout ? holdout : arranged(holdout, 'holdout'),
    folds:
      'column' in folds
        ? { column: use(folds.column, 'folds.column', 'category') }
        : arranged(folds, 'folds'),
  };
}
