import { formatTable } from '../../dist/src/cli/output.js';
import { medianOf, UNITS, valuesOf, withSpread } from './verdicts.mjs';

const shown = (side, field, unit) => {
  const value = medianOf(side, field);
  return value === undefined ? '' : unit(value);
};

const statusOf = ({ status, notes }) => [status, ...notes].filter(Boolean).join('; ');

/** Each side's figures, then the verdicts. */
export function formatCase({ name, title, sides, verdicts }) {
  const measured = sides.filter(({ samples }) => samples.length > 0);
  const figures = measured.map((side) => [
    side.name,
    String(side.samples.length),
    withSpread(valuesOf(side), UNITS.seconds),
    shown(side, 'cpuSeconds', UNITS.seconds),
    shown(side, 'peakBytes', UNITS.bytes),
    shown(side, 'score', UNITS.score),
    shown(side, 'rows', UNITS.count),
  ]);
  return [
    `== ${name}: ${title}`,
    formatTable(['side', 'turns', 'time', 'CPU time', 'peak memory', 'score', 'rows'], figures),
    ...sides.filter(({ missing }) => missing).map((side) => `MISSING ${side.name}: ${side.missing}`),
    ...sides.filter(({ failed }) => failed).map((side) => `FAILED ${side.name}: ${side.failed}`),
    '',
    formatTable(
      ['work', 'measured', 'target', 'verdict'],
      verdicts.map((each) => [each.work, each.figure, each.target, statusOf(each)]),
    ),
  ].join('\n');
}

function summary(side) {
  const figures = [
    shown(side, 'seconds', UNITS.seconds),
    shown(side, 'peakBytes', UNITS.bytes),
    shown(side, 'score', UNITS.score),
  ];
  return `${side.name}: ${figures.filter(Boolean).join(', ')}`;
}

/** Every verdict in one table. docs/performance.md takes its figures from it. */
export function formatMarkdown({ machine, seconds, cases }) {
  const rows = cases.flatMap(({ sides, verdicts }) =>
    verdicts.map((each) => {
      const behind = each.sides.map((name) => summary(sides.find((side) => side.name === name)));
      return [each.work, each.figure, each.target, statusOf(each), behind.join('<br>')];
    }),
  );
  const line = (cells) => `| ${cells.join(' | ')} |`;
  return [
    `Measured on ${machine}. The run took ${UNITS.seconds(seconds)}.`,
    '',
    line(['Work', 'Median (range)', 'Target', 'Verdict', 'Time, peak memory and score']),
    '|---|---|---|---|---|',
    ...rows.map(line),
  ].join('\n');
}
