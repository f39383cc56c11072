import { expect, it } from 'vitest';
import { allNumbers, selectNumbers } from '../../src/columns/column.js';
import { assignBins, countInBins, describeDistributions } from '../../src/columns/distribution.js';
import { gather, selectRows } from '../../src/columns/selection.js';
import { learnerNamed } from '../../src/learn/index.js';
import { predictor } from '../../src/learn/predict.js';
import { uniform } from '../../src/support/random.js';
import { fit, problem } from '../learn/linear/synthetic.js';
import { frameOf } from '../support/frames.js';

it.each([
  ['linear-regression', 0, 45_000, { regParam: 0.1, elasticNetParam: 0.5 }],
  ['linear-sgd', 0, 9_000, { numIterations: 3, stepSize: 1e-4 }],
  ['logistic-regression', 3, 9_000, { maxIter: 3 }],
  // More rows than one batch of the tree kernels.
  ['random-forest', 0, 60_000, { numTrees: 2 }],
  ['gradient-boosting', 2, 60_000, { numIterations: 2 }],
  ['ml-random-forest', 0, 100, { numTrees: 10 }],
])('%s gives the same from rows where they lie as from a copy', (name, classes, rows, params) => {
  const whole = problem({ rows, classes });
  const chosen = selectRows(0, rows).filter((row) => uniform(1, row) < 0.7);
  const subset = (take) => ({
    rows: chosen.length,
    classes,
    target: gather(whole.target, chosen),
    features: whole.features.map((feature) =>
      'codes' in feature
        ? { ...feature, codes: Int16Array.from(chosen, (row) => feature.codes[row]) }
        : { ...feature, values: take(feature.values) },
    ),
  });
  const inPlace = subset((values) => selectNumbers(values, chosen));
  const copied = subset((values) => values.filter((_, row) => uniform(1, row) < 0.7));
  expect(inPlace.features[0].values.source).toBe(whole.features[0].values);
  expect(allNumbers(inPlace.features[2].values)).toEqual(copied.features[2].values);
  const model = fit(learnerNamed(name), copied, params);
  expect(fit(learnerNamed(name), inPlace, params)).toEqual(model);
  expect(predictor(model)(inPlace)).toEqual(predictor(model)(copied));
});

it('counts in each bin the rows that are assigned to it', () => {
  const framed = (key) => {
    const drawn = Array.from({ length: 500 }, (_, row) => Math.floor(uniform(key, row) ** 2 * 30 * key));
    const withGaps = (values) => values.map((value, row) => (row % 9 === 0 ? null : value));
    return frameOf({ n: withGaps(drawn), c: withGaps(drawn.map((value) => `level ${value}`)) });
  };
  const rows = selectRows(0, 500).filter((row) => row % 4 > 0);
  for (const distribution of describeDistributions(framed(1), rows, { numeric: ['n'], categorical: ['c'] })) {
    const twin = (frame) =>
      distribution.counts.map(
        (_, bin) => assignBins(frame, rows, distribution).filter((own) => own === bin).length,
      );
    expect(distribution.counts).toEqual(twin(framed(1)));
    expect(countInBins(framed(2), rows, distribution)).toEqual(twin(framed(2)));
  }
});
