// Boosting from its definitions, on the naive trees.
import { mix, streamKey, uniform } from '../../../src/support/random.js';
import { drawFeatures, naiveThresholds, naiveTree, newtonRule, range, sum } from '../trees/naive.js';
import { SEED } from '../trees/synthetic.js';

const logistic = (score) => 1 / (1 + Math.exp(-score));

function softmax(scores) {
  const total = sum(scores, Math.exp);
  return scores.map((score) => Math.exp(score) / total);
}

/** `start` and `predict` deal in a row's scores. `fit` gives the target and hessian of an output. */
function lossOf({ target, classes, rows }, method) {
  const share = (label) => sum([...target], (own) => Number(own === label)) / rows;
  if (method === 'spark' && classes === 0) {
    return { start: [0], predict: (f) => f, fit: (y, [f], _, first) => [first ? y : 2 * (y - f), 1] };
  }
  if (method === 'spark') {
    const fit = (label, [f], _, first) => {
      const y = 2 * label - 1;
      return [first ? y : (4 * y) / (1 + Math.exp(2 * y * f)), 1];
    };
    return { start: [0], predict: ([f]) => [logistic(2 * f)], fit };
  }
  if (classes === 0)
    return { start: [sum([...target], Number) / rows], predict: (f) => f, fit: (y, [f]) => [y - f, 1] };
  const predict = classes === 2 ? (f) => f.map(logistic) : softmax;
  const fit = (y, f, output) => {
    const p = predict(f)[output];
    return [Number(y === (classes === 2 ? 1 : output)) - p, p * (1 - p)];
  };
  const start =
    classes === 2 ? [Math.log(share(1) / share(0))] : range(classes).map((k) => Math.log(share(k)));
  return { start, predict, fit };
}

export const isHeldOut = (params, row) =>
  params.earlyStoppingRounds > 0 &&
  uniform(streamKey(SEED, 'early-stopping'), row) < params.validationFraction;

/** The training rows' predictions after each iteration. It never stops early. */
export function naiveBoosting(train, params, nodeFeatures = Infinity) {
  const isNewton = params.method === 'newton';
  const loss = lossOf(train, params.method);
  const features = range(train.features.length);
  const treeFeatures = Math.round(params.colsampleByTree * features.length);
  const thresholds = naiveThresholds(train, params.maxBins);
  let scores = range(train.rows).map(() => loss.start);

  return range(params.numIterations).map((iteration) => {
    const key = mix(streamKey(SEED, 'boosting'), iteration);
    const rows = range(train.rows).filter(
      (row) => uniform(mix(key, 0), row) < params.subsamplingRate && !isHeldOut(params, row),
    );
    const trees = loss.start.map((_, output) => {
      const treeKey = mix(key, output + 1);
      const pairs = scores.map((own, row) => loss.fit(train.target[row], own, output, iteration === 0));
      return naiveTree(train, rows, mix(treeKey, 1), {
        rule: newtonRule(
          (row) => pairs[row][0],
          (row) => pairs[row][1],
          isNewton ? params.regParam : 0,
        ),
        features: drawFeatures(features, treeFeatures, mix(treeKey, 0)).slice(0, treeFeatures),
        weight: () => 1,
        maxDepth: params.maxDepth,
        minRows: params.minInstancesPerNode,
        minGain: params.minInfoGain,
        minHessian: isNewton ? params.minChildWeight : 0,
        absentRight: !isNewton,
        thresholds,
        nodeFeatures,
      });
    });
    const rate = isNewton || iteration > 0 ? params.learningRate : 1;
    scores = scores.map((own, row) => own.map((score, output) => score + rate * trees[output](row)[0]));
    return scores.flatMap(loss.predict);
  });
}
