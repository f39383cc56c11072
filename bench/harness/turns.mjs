// Runs one case: its sides take turns, so that a slow spell of the machine falls on all of them.
import { printNote } from '../../dist/src/cli/output.js';
import { MissingPeer } from './processes.mjs';

const DEFAULT_REPEATS = 3;
/** A peer that took this much longer than a rival in the first turn will not be the fastest. */
const DEFAULT_MARGIN = 1.25;

/**
 * A case has a `title`, `sides(workspace)`, which names a function for each side that takes one sample, and
 * `judge(sides)`, which gives its verdicts. `rivals` are groups of peers, of which only the fastest counts.
 * A long case saves time with fewer `repeats`, and a smaller `margin`.
 */
export async function runCase(name, benchmark, workspace, repeats) {
  const takers = benchmark.sides(workspace);
  const sides = Object.fromEntries(Object.keys(takers).map((side) => [side, { name: side, samples: [] }]));
  const turns = repeats ?? benchmark.repeats ?? DEFAULT_REPEATS;
  let active = Object.values(sides);
  for (let turn = 1; turn <= turns; turn++) {
    for (const side of turn % 2 ? active : active.toReversed()) {
      printNote(`${name}, turn ${turn} of ${turns}: ${side.name}`);
      try {
        side.samples.push(await takers[side.name]());
      } catch (error) {
        side.samples = [];
        side[error instanceof MissingPeer ? 'missing' : 'failed'] = error.message;
      }
    }
    const beaten = (benchmark.rivals ?? []).flatMap((group) =>
      outOfTheRace(
        group.map((side) => sides[side]),
        benchmark.margin,
      ),
    );
    active = active.filter((side) => side.samples.length > 0 && !beaten.includes(side));
  }
  return { name, title: benchmark.title, sides: Object.values(sides), verdicts: benchmark.judge(sides) };
}

function outOfTheRace(group, margin = DEFAULT_MARGIN) {
  const firstTime = ({ samples }) => samples[0]?.seconds ?? Infinity;
  const best = Math.min(...group.map(firstTime));
  return group.filter((side) => firstTime(side) > margin * best);
}
