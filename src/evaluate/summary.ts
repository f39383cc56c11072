// An evaluation in plain sentences.
import type { Lead, ModelEvaluation, Period } from '../judge/metrics/evaluation.js';
import { formatAmount, formatShare, metricLabel } from '../report/format.js';
import { describeShowing } from '../report/verdict.js';
import { counted } from '../support/format.js';
import type { Contender, Terms } from './contender.js';

const TOLD_LEVEL = 0.9;

interface Setting {
  terms: Terms;
  rows: number;
  period?: Period;
  confusion?: number[][];
  /** The model that the others are set against. */
  first: Contender;
}

export const titleOf = ({ name, version }: Pick<Contender, 'name' | 'version'>): string =>
  version === undefined ? name : `${name}@${version}`;

export function periodInWords(period?: Period): string {
  if (!period) return '';
  const [from, to] = [period.from.slice(0, 10), period.to.slice(0, 10)];
  return from === to ? ` of ${from}` : ` from ${from} to ${to}`;
}

export const describeCoverage = ({ level, covered }: { level: number; covered: number }): string =>
  `Its ${formatShare(level, 0)} intervals held ${formatShare(covered, 0)} of the true values.`;

export function summarise(model: Omit<ModelEvaluation, 'summary'>, setting: Setting): string {
  const { scores, promised, isWorse, coverage, cost, lead, trainedOn } = model;
  const { terms, rows, period, confusion, first } = setting;
  const metric = lead?.metric ?? terms.metric;
  const baseline = metric === terms.metric ? model.baseline : null;
  const showing = { metric, scores, baseline, positiveClass: terms.labels?.[1], confusion };
  const told = coverage?.findLast(({ level }) => level <= TOLD_LEVEL);
  const promise =
    promised !== undefined && `Its run promised ${metricLabel(terms.metric)} ${formatAmount(promised)}`;
  return [
    isWorse && 'It has got worse.',
    describeShowing(showing, counted(rows, 'row') + periodInWords(period)),
    promise &&
      `${promise}${isWorse ? `, and ${formatAmount(scores[terms.metric] as number)} is further from that than chance explains` : ''}.`,
    told && describeCoverage(told),
    cost && describeCost(cost),
    lead && describeLead(lead, titleOf(first)),
    trainedOn && 'Do not count on that: it seems to have been trained on some of these rows.',
  ]
    .filter(Boolean)
    .join(' ');
}

function describeCost({ total, flaggingNobody, flaggingAll }: NonNullable<ModelEvaluation['cost']>): string {
  const [rival, doing] =
    flaggingNobody <= flaggingAll ? [flaggingNobody, 'flagging nobody'] : [flaggingAll, 'flagging every row'];
  const relation = total > rival ? 'which is more than' : 'against';
  return `Its mistakes cost ${formatAmount(total)}, ${relation} ${formatAmount(rival)} for ${doing}.`;
}

export function describeLead({ metric, by, verdict }: Lead, first: string): string {
  if (by === 0) return `${first} has the same ${metricLabel(metric)}.`;
  const luck = verdict === 'unclear' ? 'could be chance' : 'is more than chance';
  return `${first} is ${by > 0 ? 'better' : 'worse'} by ${formatAmount(Math.abs(by))} in ${metricLabel(metric)}, which ${luck}.`;
}
