// Synthetic results for the report to draw, of any size and with any names.
import type { DataPlot, ExperimentDetails, RunDetails } from '../../src/run/records/details.js';
import type { CandidateResult, ExperimentResult, RunResult } from '../../src/run/records/result.js';

export interface Shape {
  /** The number of classes of each experiment; 0 is a regression. */
  classes?: number[];
  candidates?: number;
  tasks?: number;
  sources?: number;
  features?: number;
  warnings?: number;
  /** Applied to every text that a user could have chosen. */
  named?: (name: string) => string;
}

const times = <T>(count: number, make: (index: number) => T) =>
  Array.from({ length: count }, (_, at) => make(at));

/** Spread evenly over 0 to 1, and the same on every run. */
const wobble = (index: number) => (index * 0.6180339887) % 1;

const histogram = {
  edges: times(41, (at) => at / 4 - 5),
  counts: times(40, (at) => 900 - (at - 20) ** 2 * 2),
  below: 3,
  above: 1,
};
const points = times(1000, (at): [number, number] => [
  30 * wobble(at),
  30 * wobble(at) + 6 * wobble(at * at) - 3,
]);

function candidate(index: number, named): CandidateResult {
  const mean = 0.5 + wobble(index) / 10;
  return {
    learner: 'gradient-boosting',
    params: {
      maxDepth: 2 + (index % 4),
      learningRate: 10 ** (-3 * wobble(index * 7)),
      method: named(index % 2 ? 'spark' : 'newton'),
    },
    folds: [mean - 0.01, mean, mean + 0.01],
    mean,
    std: 0.01,
    withinOneStdError: mean < 0.506,
    ...(index % 5 === 3 && { rowFraction: 1 / 3 }),
    ...(index % 9 === 8 && {
      folds: [null, null, null],
      mean: null,
      std: null,
      error: named('It diverged.'),
    }),
  };
}

const outcome = (threshold: number) => ({
  threshold,
  truePositives: 500 * (1 - threshold),
  falsePositives: 1500 * (1 - threshold) ** 3,
  positives: 500,
  negatives: 1500,
});

function experiment(
  index: number,
  classCount: number,
  shape: Required<Shape>,
): [ExperimentResult, ExperimentDetails] {
  const { named } = shape;
  const name = named(`model-${index}`);
  const features = times(shape.features, (at) => named(`feature_${at}`));
  const candidates = times(shape.candidates, (at) => candidate(at, named));
  const classes = times(classCount, (at) => named(`class ${at}`));
  const metric = classCount > 0 ? 'logLoss' : 'rmse';
  const result: ExperimentResult = {
    name,
    task: classCount > 0 ? 'classification' : 'regression',
    target: named('target'),
    numeric: features,
    categorical: [],
    inferred: [`The features are ${features.join(', ')}.`],
    metric,
    rows: { train: 6000, holdout: 2000 },
    candidates,
    best: { learner: candidates[0].learner, params: candidates[0].params, index: 0 },
    holdout: { [metric]: 0.48 },
    interval: { low: 0.46, high: 0.51, level: 0.95 },
    baseline: { mean: 0.81, holdout: 0.8 },
    coefficients: Object.fromEntries(features.map((feature, at) => [feature, wobble(at + 1) - 0.4])),
    intercept: 0.25,
    threshold: classCount === 2 ? 0.2 : undefined,
    model: { name, version: 3, uri: 'model.json' },
    promotion: {
      alias: 'production',
      promoted: true,
      reason: named('It beat version 2 by more than the margin.'),
      margin: 0.01,
      rows: 1234,
      challenger: { version: 3, score: 0.47 },
      champion: { version: 2, score: 0.52 },
    },
    drift: features.map((column, at) => ({ column, psi: wobble(at) / 3, drifted: wobble(at) > 0.75 })),
    ...(classCount > 0 && {
      classes,
      confusion: times(classCount, (actual) =>
        times(classCount, (guess) => (actual === guess ? 12_000 + actual : 35)),
      ),
    }),
  };
  const curve = (classIndex: number) => ({
    classIndex,
    roc: times(200, (at): [number, number] => [at / 199, (at / 199) ** (1 / (2 + classIndex))]),
    pr: times(200, (at): [number, number] => [at / 199, 1 - (at / 220) ** (2 + classIndex)]),
    calibration: times(10, (at) => ({
      predicted: at / 10,
      observed: at / 10 + wobble(at + classIndex) / 10,
      rows: 200,
    })),
  });
  const details: ExperimentDetails = {
    name,
    permutationImportance: features.map((column, at) => ({ column, loss: wobble(at) / 5 - 0.01 })),
    effects: (['number', 'time', 'level', 'word', 'weekday', 'hour'] as const).map((by, feature) => ({
      column: features[feature],
      by,
      usual: 0.5,
      classIndex: classCount > 2 ? feature % 2 : undefined,
      points: times({ weekday: 7, hour: 24 }[by] ?? 12, (at) => ({
        label: { hour: String(at), weekday: 'Wed' }[by] ?? named(`level ${at}`),
        at: { number: at * at, time: 1.7e9 + at * 3e6 }[by],
        prediction: wobble(at + feature),
      })),
    })),
    segments: {
      metric,
      overall: 0.48,
      worst: features.slice(0, 3).map((column, at) => ({
        column,
        by: (['level', 'word', 'hour'] as const)[at],
        label: named('7'),
        share: 0.1,
        score: 0.9,
        ...(classCount <= 2 && { actual: 0.6, predicted: 0.4 }),
      })),
    },
    ...(classCount === 0 && {
      intervals: {
        coverage: [0.5, 0.9].map((level) => ({ level, covered: level - 0.01, width: 6 * level })),
        rows: 2000,
        level: 0.9,
        sample: points.slice(0, 100).map(([x, y]) => [x, y, x - 2.7, x + 2.7]),
      },
    }),
    ...(classCount === 2 && {
      decision: { aim: { recall: 0.8 }, acrossFolds: outcome(0.2) },
      thresholds: [1, 0.5, 0.2].map(outcome),
      lift: times(20, (at) => [(at + 1) / 20, (20 / (at + 1)) ** 0.5]),
    }),
    ...(classCount === 0
      ? { regression: { points, line: { slope: 0.9, intercept: 1 }, residuals: histogram } }
      : { curves: classCount === 2 ? [curve(1)] : times(Math.min(8, classCount), curve) }),
  };
  return [result, details];
}

function dataPlots(named): DataPlot[] {
  const [title, x, y] = ['A title', 'across', 'upwards'].map(named);
  const box = (label: string, at: number) => ({
    label,
    rows: 500,
    low: 0,
    q1: 1,
    median: 2 + wobble(at),
    q3: 4,
    high: 8,
  });
  const labelled = (label: (at: number) => string): DataPlot[] => [
    {
      kind: 'bar',
      title,
      x,
      bars: times(24, (at) => ({ label: label(at), rows: Math.round(50_000 * wobble(at)) })),
    },
    { kind: 'box', title, x, y, boxes: times(24, (at) => box(label(at), at)) },
  ];
  return [
    ...labelled(String),
    ...labelled((at) => named(`level ${at}`)),
    { kind: 'histogram', title, x, histogram },
    { kind: 'scatter', title, x, y, points: [...points.slice(1), [1e9, -1e9]] },
  ];
}

export function syntheticRun(given: Shape = {}): { result: RunResult; details: RunDetails } {
  const defaults = { classes: [0, 2, 5], candidates: 12, tasks: 30, sources: 4, features: 6, warnings: 2 };
  const shape = { ...defaults, named: (name: string) => name, ...given };
  const { named } = shape;
  const experiments = shape.classes.map((classCount, index) => experiment(index, classCount, shape));
  const stages = ['ingest', 'features', 'train'];
  const result: RunResult = {
    runId: 'synthetic-run',
    status: 'succeeded',
    rows: {
      read: 9000,
      kept: 8000,
      sampled: 8000,
      train: 6000,
      holdout: 2000,
      dropped: { [named('a > 1')]: 250, [named('b < 2')]: 750 },
    },
    shards: { read: shape.sources, skipped: 0, bytes: 5e6 },
    tasks: { run: shape.tasks, reused: 0 },
    stages: stages.map((stage) => ({ stage, tasks: 10, reused: 2, seconds: 1.5 })),
    seconds: 4.5,
    experiments: experiments.map(([each]) => each),
    warnings: times(shape.warnings, (at) => ({
      code: at % 2 ? 'leakage' : 'grid-edge',
      message: named(`Warning ${at}.`),
      experiment: named('model-0'),
      column: named('feature_0'),
    })),
  };
  const sources = times(shape.sources, (at) => ({
    name: named(`part-${at}.parquet`),
    version: `etag-${at}`,
    bytes: 1e6,
  }));
  const details: RunDetails = {
    format: 1,
    fanfoldVersion: '0.1.0',
    spec: {
      name: named('synthetic'),
      experiments: result.experiments.map(({ target, numeric }) => ({ target, numeric, models: [] })),
    },
    sources,
    plots: dataPlots(named),
    experiments: experiments.map(([, each]) => each),
    timeline: times(shape.tasks, (at) => {
      const startedAt = Date.UTC(2024, 0, 2) + at * 100;
      const stage = stages[Math.floor((3 * at) / shape.tasks)];
      return {
        runId: result.runId,
        stage,
        label: named(`task ${at}`),
        startedAt,
        endedAt: startedAt + 350 * wobble(at),
        reused: at % 7 === 0,
      };
    }),
  };
  return { result, details };
}
