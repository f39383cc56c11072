// A projection, and no measurement: a measured run in passes, scaled to all the yellow trips on Azure.
import { ENGINE } from '../../dist/src/run/estimate/azure.js';
import { BASE_BYTES, MEMORY_SHARE } from '../../dist/src/run/estimate/memory.js';
import { UNITS, valuesOf, verdict } from '../harness/verdicts.mjs';
import { THREADS } from '../harness/workspace.mjs';

/** The size of their files is an assumption. */
const TRIPS = { rows: 1.5e9, bytes: 50e9 };
/** Each instance has one core. The bandwidth is an assumption. */
const AZURE = { instances: 100, megabytes: 2048, bytesPerSecond: 50e6 };
/** As stored: a row of a piece, its boosted score, and a row that was drawn. */
const ROW_BYTES = { piece: 49, score: 4, drawn: 56 };
const HOLDOUT_SHARE = 0.2;

/** Seconds, by what they are spent on. A stage's measured time counts as if it had kept every thread busy. */
function partsOf({ stages, rows, passes: { rounds, sampleRows, memoryMegabytes } }) {
  const coreSeconds = (pattern) =>
    THREADS *
    Object.entries(stages).reduce((sum, [stage, seconds]) => sum + (pattern.test(stage) ? seconds : 0), 0);
  const roomOf = (megabytes) => megabytes * 2 ** 20 - BASE_BYTES;
  const larger = roomOf(MEMORY_SHARE * AZURE.megabytes) / roomOf(memoryMegabytes);
  const sampleBytes = larger * (sampleRows.train + sampleRows.holdout) * ROW_BYTES.drawn;
  const passedBytes = TRIPS.rows * ((rounds + 2) * ROW_BYTES.piece + 2 * rounds * ROW_BYTES.score);
  const allRows = rows / (1 - HOLDOUT_SHARE);
  return {
    'work on all rows': (coreSeconds(/^(ingest|pass-|holdout)/) * TRIPS.rows) / allRows / AZURE.instances,
    'moving all rows': (TRIPS.bytes + passedBytes) / AZURE.bytesPerSecond / AZURE.instances,
    'work on one instance': larger * coreSeconds(/^(assemble|refit|step-|join)/),
    'moving samples to one instance': ((rounds + 3) * sampleBytes) / AZURE.bytesPerSecond,
    'the engine': (2 * rounds + 7) * ENGINE.secondsPerStage,
    'adding instances': (AZURE.instances / 2) * ENGINE.secondsPerNewInstance,
  };
}

export function projectYellowTrips(side) {
  const projected = (what, measure) =>
    verdict(`PROJECTION, not measured: 1.5 billion rows on ${AZURE.instances} instances, ${what}`, {
      values: valuesOf(side, (sample) => measure(partsOf(sample))),
      unit: UNITS.seconds,
      sides: [side],
    });
  const names = side.samples.length > 0 ? Object.keys(partsOf(side.samples[0])) : [];
  return [
    projected('in all', (parts) => Object.values(parts).reduce((sum, seconds) => sum + seconds)),
    ...names.map((name) => projected(name, (parts) => parts[name])),
  ];
}
