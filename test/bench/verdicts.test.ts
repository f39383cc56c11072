import { expect, test, vi } from 'vitest';
import { MissingPeer } from '../../bench/harness/processes.mjs';
import { runCase } from '../../bench/harness/turns.mjs';
import { AS_GOOD, atLeast, speedup } from '../../bench/harness/verdicts.mjs';

const taking = (times, score = 1) => {
  const left = [...times];
  return async () => ({ seconds: left.shift(), score });
};
const missing = async () => {
  throw new MissingPeer('Not installed.');
};

async function race(takers) {
  const quiet = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
  const { sides, verdicts } = await runCase('race', {
    rivals: [['a', 'b']],
    sides: () => takers,
    judge: ({ ours, a, b }) => [speedup('work', ours, [a, b], { target: atLeast(2), asGood: AS_GOOD.trees })],
  });
  quiet.mockRestore();
  return { ...verdicts[0], turns: sides.map(({ samples }) => samples.length) };
}

test('the median ratio to the fastest peer is judged, and a far slower peer runs once', async () => {
  expect(await race({ ours: taking([1, 2, 4]), a: taking([9]), b: taking([3, 5, 4]) })).toMatchObject({
    figure: '2.5x (1x to 3x)',
    status: 'met',
    sides: ['ours', 'b'],
    turns: [3, 1, 3],
  });
  const slower = await race({ ours: taking([2, 3, 4]), a: taking([9]), b: taking([3, 5, 9]) });
  expect(slower.status).toBe('MISSED');
});

test('speed at a worse score does not count', async () => {
  const { status, notes } = await race({
    ours: taking([1, 1, 1], 1.02),
    a: taking([9, 9, 9]),
    b: taking([99]),
  });
  expect([status, notes]).toEqual(['MISSED', ['the score is worse than that of a']]);
});

test('a missing peer is named, and with none left nothing is met', async () => {
  const ours = () => taking([1, 1, 1]);
  expect(await race({ ours: ours(), a: missing, b: taking([3, 3, 3]) })).toMatchObject({
    status: 'met',
    notes: ['a is missing'],
  });
  expect(await race({ ours: ours(), a: missing, b: missing })).toMatchObject({
    status: 'NOT MEASURED',
    notes: ['a is missing', 'b is missing'],
  });
});
