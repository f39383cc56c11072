// Adds a block's cells to their columns' evidence, just as observing them one by one would.
import {
  type Evidence,
  isNoNumber,
  isSampling,
  isText,
  isUndated,
  knowsUtc,
} from '../../../../model/values/evidence.js';
import { observeCell } from '../../text/observe.js';
import type { SplitBlock } from './split.js';

const COUNTS = ['values', 'zeros', 'numberLike'] as const;

/** The forms of kernels/csv/survey.ts in which a further cell would change nothing but the counts. */
function knownForms(evidence: Evidence): number {
  const { outcomes, hasNegative, isUntidy } = evidence;
  if (!outcomes.boolean.misfit || isSampling(evidence)) return 0;
  const point = outcomes['.'];
  const orders = [outcomes.dmy, outcomes.mdy, outcomes.ymd].filter(({ misfit }) => !misfit);
  const hasNoComma = isUndated(evidence) && outcomes[','].misfit;
  const mayBeDays = isNoNumber(evidence) && outcomes.clock.misfit;
  const forms = [
    isUndated(evidence),
    hasNegative,
    hasNoComma && (point.misfit || point.notWhole),
    hasNoComma && (point.misfit || point.fractional) && isUntidy,
    mayBeDays,
    mayBeDays && orders.every(({ hasClock }) => hasClock),
    mayBeDays && orders.every(knowsUtc),
    isText(evidence),
  ];
  return forms.reduce((bits: number, isKnown, at) => (isKnown ? bits | (1 << at) : bits), 0);
}

const misfitsOf = ({ outcomes }: Evidence): number =>
  Object.values(outcomes).filter(({ misfit }) => misfit).length;

function surveyColumn(block: SplitBlock, column: number, evidence: Evidence, firstLine: number): void {
  const { kernel, rows, free } = block;
  const counts = new Int32Array(block.reserve(free).buffer, free, COUNTS.length);
  let misfits = -1;
  for (let row = 0; ; row++) {
    // What a cell adds depends on which readings still fit.
    const before = misfits;
    misfits = misfitsOf(evidence);
    if (misfits !== before) kernel.beginColumn();
    row = kernel.survey(block.cellAt(column, 0), row, rows, knownForms(evidence), free);
    evidence.values += counts[0];
    evidence.zeros += counts[1];
    evidence.numberLike += counts[2];
    if (row === rows) return;
    const cell = block.cellAt(column, row);
    const { values, zeros, numberLike } = evidence;
    const sampled = evidence.sample.length;
    observeCell(evidence, block.textAt(cell), firstLine + block.linesBefore(row));
    counts.set([evidence.values - values, evidence.zeros - zeros, evidence.numberLike - numberLike]);
    // Amounts have counts of their own, and a number that comes again is sampled again.
    if (!evidence.amounts && sampled === evidence.sample.length) kernel.keepCounts(cell, free);
  }
}

export function surveyBlock(block: SplitBlock, evidence: Evidence[], firstLine: number): void {
  for (const [column, each] of evidence.entries()) surveyColumn(block, column, each, firstLine);
}

/** All that is known of the columns, with every count at 0. */
export function withoutCounts(evidence: Evidence[]): string {
  return JSON.stringify(evidence, (key, value) => ([...COUNTS, 'count'].includes(key) ? 0 : value));
}

/** `counted` is the same evidence, with the counts of other rows. */
export function addCounts(evidence: Evidence[], counted: Evidence[]): void {
  for (const [column, each] of evidence.entries()) {
    for (const count of COUNTS) each[count] += counted[column][count];
    for (const [unit, amount] of Object.entries(each.amounts ?? {}))
      amount.count += counted[column].amounts?.[unit].count ?? 0;
  }
}
