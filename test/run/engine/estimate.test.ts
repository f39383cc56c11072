import { expect, test } from 'vitest';
import { ENGINE, onAzure } from '../../../src/run/estimate/azure.js';

const { secondsPerActivity: trip, secondsPerStage } = ENGINE;
/** Seven planners and one fan-out, each half of a stage. */
const waiting = 4 * secondsPerStage;
const stage = (tasks, each, needsTable = false) => [
  { stage: 'work', tasks, coreSeconds: tasks * each, needsTable },
];

test('short tasks end before most instances have started', () => {
  // With a new instance each second, 4 seconds hold 4 + 3 + 2 + 1 tasks of one second.
  expect(onAzure(stage(10, 1 - trip), 0, 100).seconds).toBeCloseTo(waiting + 4);
  expect(onAzure(stage(10, 1 - trip), 0, 1).seconds).toBeCloseTo(waiting + 10);
});

test('every instance that trains builds the table once, and is billed for it', () => {
  // The first instance assembled it. The second starts after a second, and loads for five.
  expect(onAzure(stage(4, 100 - trip, true), 5, 2)).toEqual({
    seconds: expect.closeTo(waiting + 5 + 1 + 5 + 200),
    billedSeconds: expect.closeTo(7 + 2 * 5 + 400),
  });
});
