// The default sweep: a few unlike models, each on a ladder that finds its own best size.

import type { FeatureSet } from '../encode/fit-encoders.js';
import { screenedWidth } from '../encode/screen.js';
import type { MetricParams } from '../judge/metrics/metric.js';
import type { MetricName } from '../judge/metrics/table.js';
import { outputsPerRow } from '../model/matrix.js';
import type { Encoding, Params } from '../model/model.js';
import type { Candidate } from './candidates.js';
import { LOSS_OF_METRIC, ownParams } from './losses.js';
import type { ExperimentSpec } from './schema.js';

export type Effort = NonNullable<ExperimentSpec['effort']>;

export interface TableShape {
  rows: number;
  features: FeatureSet;
  classes: number;
  /** The standard deviation of an amount to be predicted. */
  spread: number;
  metric: MetricName;
  metricParams?: MetricParams;
  folds: number;
  /** True when each fold is scored on rows that come after those it trains on. */
  isOrdered: boolean;
  /** In a table of codes: how many columns and pairs of them get a mean and a count. */
  codeTables?: number;
  /** The category whose own means any model must beat. */
  rival?: string;
}

const RANDOM: Params = { randomThresholds: true, colsampleByTree: 0.8, minInstancesPerNode: 5, regParam: 3 };
const SYMMETRIC: Params = { symmetric: true, colsampleByTree: 0.8, regParam: 3 };
/** A booster with this splits categories by their levels. The others get target means. */
const BY_LEVELS: Params = { categorySmoothing: 20 };

/** Ways to boost, in the order in which they earn their cost. */
const BOOSTERS: Params[] = [
  { maxDepth: 4 },
  { maxDepth: 6, ...SYMMETRIC },
  { maxDepth: 7, ...RANDOM, ...BY_LEVELS },
  { maxDepth: 7, ...RANDOM },
  { maxDepth: 8, colsampleByTree: 0.3, minInstancesPerNode: 10, ...BY_LEVELS },
  { maxDepth: 8, ...SYMMETRIC },
  { maxDepth: 4, ...SYMMETRIC, subsamplingRate: 0.6, ...BY_LEVELS },
  { maxDepth: 4, ...RANDOM },
];
/** It cannot count on a blend to make up for being shallow or random. */
const LONE_BOOSTER: Params = { maxDepth: 6, colsampleByTree: 0.6, minInstancesPerNode: 5 };

/**
 * Each booster has a pace, which multiplies its rate and divides its trees. Symmetric and random trees fit less
 * eagerly, and so lose nothing by longer steps.
 * `cells` is what the boosters may visit together, as rows times features times trees, and `trees` is the most that
 * one may have. A table too large for that gets fewer boosters, then fewer and bolder steps.
 */
const EFFORTS = {
  quick: { paces: [1], members: 2, trees: 250, rate: 0.14, cells: 1.5e9 },
  balanced: { paces: [1, 1.3, 1.3], members: 4, trees: 1200, rate: 0.07, cells: 7e9 },
  best: { paces: BOOSTERS.map(() => 1), members: 8, trees: 3000, rate: 0.03, cells: 5e10 },
};
/** Iterations times rate that a booster must be able to reach, however many classes share its trees. */
const LEAST_STEPS = 20;
const LEAST_ITERATIONS = 60;
const LARGEST_RATE = 0.3;
/** What a row costs a tree besides its features, and what a time and a text count as. */
const WIDTHS = { row: 8, time: 5, text: 20 };
const DEEPEST = 10;
const RUNG_RATIO = 1.3;
/** As multiples of the target's variance, shared over the rows. */
const PENALTIES = [3000, 1000, 300, 100, 30, 10, 3, 1, 0.3, 0.1];
const RIVAL_PENALTIES = [10, 1, 0.1, 0.001];
/** The lasso's, as multiples of the target's standard deviation. At 1 no column is left. */
const LASSO_PENALTIES = [0.4, 0.28, 0.2, 0.14, 0.1, 0.07, 0.05, 0.035, 0.025, 0.015, 0.01, 0.005];
const STEPWISE_PENALTIES = [30, 10, 3, 1, 0.1];
/** A table is wide from this many columns, when it has fewer than so many rows for each. */
const WIDE = { columns: 20, rowsForLasso: 10, rowsForScreening: 2 };
/** With no folds to choose by, one booster takes about this many iterations times its rate. */
const UNTUNED_STEPS = 10;

export const mostMembers = (effort: Effort = 'balanced'): number => EFFORTS[effort].members;

export function defaultCandidates(shape: TableShape, effort: Effort = 'balanced'): Candidate[] {
  const boosters = boosterLadders(shape, effort);
  if (shape.folds === 0) {
    const [rungs] = boosters;
    return [rungs.findLast(({ params }) => stepsOf(params) <= UNTUNED_STEPS) ?? rungs[0]];
  }
  // Least squares aims at the mean, and may go below zero.
  const withLinear = shape.classes > 0 || !['quantile', 'poisson', 'tweedie'].includes(shape.metric);
  const ladders = [...boosters, ...(withLinear ? linearLadders(shape) : [])];
  // Whether a trend goes on is for the later folds to say.
  const untrended =
    shape.isOrdered && shape.features.time
      ? ladders.filter((_, at) => at === 0 || at >= boosters.length)
      : [];
  const rivals = withLinear && shape.rival !== undefined ? [rivalLadder(shape, shape.rival)] : [];
  // A store's level moves with time, and a linear model can follow that only by forgetting.
  const forgetful = shape.isOrdered && rivals.length > 0 ? [ladders[boosters.length], ...rivals] : [];
  const encodedWith =
    (kind: Encoding) =>
    (rungs: Candidate[]): Candidate[] =>
      rungs.map((rung) => ({ ...rung, encoding: [...(rung.encoding ?? []), kind] }));
  return [
    ...ladders,
    ...untrended.map(encodedWith('no-trend')),
    ...rivals,
    ...forgetful.map(encodedWith('recent')),
  ].flatMap((rungs, ladder) => rungs.map((rung) => ({ ...rung, ladder })));
}

function isWide({ rows, features: { numeric, categorical } }: TableShape, rowsEach: number): boolean {
  const columns = numeric.length + categorical.length;
  return columns > WIDE.columns && rows < rowsEach * columns;
}

export const stepsOf = ({ numIterations = 0, learningRate = 0 }: Params): number =>
  Number(numIterations) * Number(learningRate);

function boosterLadders(shape: TableShape, effort: Effort): Candidate[][] {
  const { rows, features, classes, metric, metricParams, folds, codeTables = 0 } = shape;
  const isScreened = isWide(shape, WIDE.rowsForScreening);
  const { paces, trees, rate, cells } = EFFORTS[effort];
  const { numeric, categorical, time = [], text = [] } = features;
  const outputs = outputsPerRow(classes);
  const width =
    WIDTHS.row +
    2 * codeTables +
    Math.min(numeric.length + categorical.length, isScreened ? screenedWidth(rows) : Infinity) +
    WIDTHS.time * time.length +
    WIDTHS.text * text.length;
  const affordable = cells / (rows * width * outputs);
  const count = folds === 0 ? 1 : Math.max(1, Math.min(paces.length, Math.floor((2 * affordable) / trees)));
  const boldness = Math.sqrt(Math.max(1, (trees * count) / affordable));
  const rungsAt = (pace: number): Params[] => {
    const most = twoFigures(Math.max(LEAST_ITERATIONS, Math.min(trees / pace / outputs, affordable / count)));
    const learningRate = twoFigures(
      Math.min(LARGEST_RATE, Math.max(rate * Math.max(pace, boldness), LEAST_STEPS / most)),
    );
    const iterations: number[] = [];
    for (let rung = 0.3 / learningRate; rung < most / 1.1; rung *= rung * learningRate < 2 ? 2 : RUNG_RATIO)
      iterations.push(Math.round(twoFigures(rung)));
    return [...new Set([...iterations, most])].map((numIterations) => ({ learningRate, numIterations }));
  };
  const lossType = classes === 0 ? LOSS_OF_METRIC[metric] : undefined;
  const loss = lossType && {
    lossType,
    ...ownParams(lossType, metricParams),
    ...(lossType === 'quantile' && quantileLeaves(rows, metricParams)),
  };
  const deeper = Math.max(0, Math.min(4, Math.floor(Math.log2(rows / 8_000) / 1.7)));
  const shared = { maxBins: 255, subsamplingRate: 0.8, colsampleByTree: 0.5 };
  return (count === 1 ? [LONE_BOOSTER] : BOOSTERS.slice(0, count)).map((own, booster) =>
    rungsAt(paces[booster]).map((rung) => ({
      learner: 'gradient-boosting',
      params: {
        ...shared,
        ...own,
        maxDepth: Math.min(DEEPEST, Number(own.maxDepth) + deeper),
        ...loss,
        ...rung,
      },
      encoding: [
        ...(own.categorySmoothing && codeTables === 0 ? [] : (['means'] as const)),
        ...(isScreened ? (['screened'] as const) : []),
      ],
    })),
  );
}

/** A leaf with no row beyond the quantile would pull it towards the median. */
function quantileLeaves(rows: number, { quantile = 0.5 }: MetricParams = {}): Params {
  return { minInstancesPerNode: Math.ceil(Math.min(rows / 20, 5 / Math.min(quantile, 1 - quantile))) };
}

const twoFigures = (value: number): number => Number(value.toPrecision(2));

function linearLadder({ rows, classes, spread }: TableShape, penalties: number[] = PENALTIES): Candidate[] {
  // The regression's penalty is in the target's units, and a class's variance is about a fifth.
  const unit = (classes > 0 ? 0.2 : spread) / rows;
  return penalties.map((penalty) => ({
    learner: classes > 0 ? 'logistic-regression' : 'linear-regression',
    params: {
      regParam: Math.min(1e12, twoFigures(penalty * unit)),
      standardizeCategories: false,
      tol: 1e-4,
      maxIter: 99,
      ...(classes > 2 && { maxCategories: 100 }),
      ...(classes === 0 && { solver: 'adaptive' }),
    },
    encoding: ['means', 'curves'],
  }));
}

/** A ridge, and for a wide table also a lasso, which finds the few columns that matter. Curves would add to them. */
function linearLadders(shape: TableShape): Candidate[][] {
  const ridge = linearLadder(shape);
  if (!isWide(shape, WIDE.rowsForLasso)) return [ridge];
  const straight = (rung: Candidate): Candidate => ({ ...rung, encoding: ['means'] });
  const spread = shape.classes > 0 ? Math.sqrt(0.2) : shape.spread;
  const lasso = LASSO_PENALTIES.map((penalty) => ({
    ...straight(ridge[0]),
    params: {
      ...ridge[0].params,
      regParam: Math.min(1e12, twoFigures(penalty * spread)),
      elasticNetParam: 1,
    },
  }));
  if (!isWide(shape, WIDE.rowsForScreening)) return [ridge, lasso];
  const stepwise = linearLadder(shape, STEPWISE_PENALTIES).map(
    (rung): Candidate => ({ ...rung, encoding: ['means', 'stepwise'] }),
  );
  return [ridge.map(straight), lasso, ...(shape.features.numeric.length > WIDE.columns ? [stepwise] : [])];
}

/** A weight for each level is that level's mean, shrunk the less the higher the rung. */
function rivalLadder(shape: TableShape, column: string): Candidate[] {
  const rungs = linearLadder(shape, RIVAL_PENALTIES);
  return rungs.map((rung) => ({ ...rung, encoding: ['means', `only:${column}`] }));
}

/** A rung as it should be trained on all the rows, when it was chosen on this share of them. */
export function forAllRows({ learner, params, encoding, ladder }: Candidate, share: number): Candidate {
  if (ladder === undefined || params.elasticNetParam) return { learner, params, encoding };
  // More rows bear more trees, and a ridge's penalty is shared over them.
  const own: Params =
    typeof params.numIterations === 'number'
      ? { numIterations: Math.round(params.numIterations / Math.sqrt(share)) }
      : { regParam: twoFigures(Number(params.regParam) * share) };
  return { learner, params: { ...params, ...own }, encoding };
}

/** Target means from a sample would be too good to be true on that sample's rows, when all rows are trained on. */
export function withoutMeans(candidate: Candidate): Candidate {
  const { learner, params, encoding, ladder } = candidate;
  if (!encoding?.includes('means')) return candidate;
  const isOurs = learner === 'gradient-boosting' && ladder !== undefined;
  return {
    ...candidate,
    params: isOurs ? { ...BY_LEVELS, ...params } : params,
    encoding: encoding.filter((kind) => kind !== 'means'),
  };
}
