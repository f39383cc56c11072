// A small model file must not be able to take any amount of time or memory.
import { expect, test } from 'vitest';
import { createScorer } from '../../src/model/scorer.js';
import { readModelFile } from '../../src/publish/model-file.js';

const times = (count, make) => Array.from({ length: count }, (_, at) => make(at));
const x = { kind: 'numeric', column: 'x' };

const chain = (depth) => ({
  feature: times(depth, () => 0),
  threshold: times(depth, (at) => at),
  missingLeft: times(depth, () => 0),
  left: times(depth, (at) => ~at),
  right: times(depth, (at) => (at < depth - 1 ? at + 1 : ~depth)),
  leftLevels: [],
  leaves: times(depth + 1, (at) => at),
  covers: times(depth + 1, () => 1),
});

function fileOf({ encoders = [x] as object[], trees = [], classes = 0, members = 1, ...rest }) {
  const [link, base] = classes ? ['softmax', times(classes, () => 0)] : ['identity', [0]];
  const fitted = { form: 'trees', link, base, scale: 1, trees, importances: encoders.map(() => 0) };
  const model = {
    ...{ name: 'm', target: 'y', task: classes ? 'classification' : 'regression', distributions: [] },
    classes: classes ? { kind: 'text', labels: times(classes, (at) => `k${at}`) } : undefined,
    input: { columns: [{ name: 'x', kind: 'number', type: 'DOUBLE' }], derive: {} },
    members: times(members, () => ({ learner: 'l', params: {}, weight: 1 / members, encoders, fitted })),
    lineage: { runId: 'r', ...rest },
  };
  return { format: 'fanfold-model', formatVersion: 2, model };
}

test('a model at the limits scores, with reasons', async () => {
  const { rows } = await createScorer(fileOf({ trees: [chain(30)] })).predict([{ x: 99 }], { explain: true });
  expect(rows[0].prediction).toBe(30);
  expect(rows[0].contribution_x).toBeCloseTo(15, 9);
  expect(createScorer(fileOf({ classes: 100 })).classes).toHaveLength(100);
});

test.each([
  ['31 levels in a tree', { trees: [chain(31)] }],
  [
    '256 levels in a category',
    {
      encoders: [{ kind: 'categorical', column: 'x', levels: times(256, (at) => `l${at}`), pooled: false }],
      trees: [chain(1)],
    },
  ],
  ['101 classes', { classes: 101 }],
  ['64 members', { members: 64 }],
  ['6000 encoders', { encoders: times(6000, () => x) }],
  ['6000 columns', { encoders: times(6000, (at) => ({ ...x, column: `x${at}` })) }],
  ['7000 products', { encoders: times(7000, () => ({ kind: 'crossed', numeric: ['x'], when: [] })) }],
  ['nested', { deep: times(100_000, () => 0).reduce((inner) => [inner], []) }],
])('a model with %s is refused', (cause, fields) => {
  expect(() => createScorer(fileOf(fields))).toThrow(cause);
});

test('nesting is refused before the checksum, which would overflow the stack', () => {
  const text = JSON.stringify(fileOf({ deep: '@' })).replace(
    '"@"',
    '['.repeat(100_000) + ']'.repeat(100_000),
  );
  expect(() => readModelFile(Buffer.from(text), 'm.json')).toThrow('nested');
});
