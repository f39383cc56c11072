// The built-in recipes: Microsoft's three Spark walkthroughs on New York taxi tips, and a forecast of the trips.
import { badSpec } from '../support/errors.js';
import { suggest } from '../support/suggest.js';
import type { PlotSpec, RunSpec } from './schema.js';

const OPEN_DATASETS_YELLOW = 'wasbs://nyctlc@azureopendatastorage.blob.core.windows.net/yellow';
export const DEFAULT_RECIPE = 'tip-forest';

export interface Recipe {
  name: string;
  description: string;
  spec: RunSpec;
}

const plots: PlotSpec[] = [
  { kind: 'bar', x: 'passenger_count', title: 'Trips by passenger count' },
  { kind: 'histogram', x: 'tip_amount', title: 'Tip amounts' },
  { kind: 'box', x: 'passenger_count', y: 'tip_amount', title: 'Tip by passenger count' },
  { kind: 'scatter', x: 'fare_amount', y: 'tip_amount', title: 'Tip against fare' },
];

const december2013 = {
  source: { path: OPEN_DATASETS_YELLOW, schema: 'nyc-taxi', from: '2013-12-01', to: '2014-01-01' },
  filter: [
    'passenger_count BETWEEN 1 AND 7',
    "payment_type IN ('card', 'cash')",
    'tip_amount >= 0 AND tip_amount < 30',
    'fare_amount >= 1 AND fare_amount < 150',
    'trip_distance > 0 AND trip_distance < 100',
    'trip_time_in_secs > 30 AND trip_time_in_secs < 7200',
  ],
  sample: { fraction: 0.01 },
  holdout: 0.25,
  finalFit: 'training',
  seed: 1234,
  plots,
} satisfies Partial<RunSpec>;

const features = {
  numeric: ['pickup_hour', 'weekday', 'passenger_count', 'trip_time_in_secs', 'trip_distance', 'fare_amount'],
  categorical: ['vendor_id', 'rate_code', 'payment_type', 'traffic_time'],
};

type Experiment = RunSpec['experiments'][number];
type Model = NonNullable<Experiment['models']>[number];

const experimentOf =
  ({ metric, ...aim }: Pick<Experiment, 'task' | 'target' | 'metric'>) =>
  (name: string, learner: Model['learner'], params: Model['params']): Experiment => ({
    name,
    ...aim,
    ...features,
    metric,
    models: [{ learner, params }],
  });
const tipped = experimentOf({ task: 'classification', target: 'tipped', metric: 'auc' });
const tipAmount = experimentOf({ task: 'regression', target: 'tip_amount', metric: 'rmse' });

const forestGrid = { maxBins: 32, maxDepth: [5, 10], numTrees: [25, 50] };
const elasticNetGrid = {
  regParam: [0.01, 0.1],
  maxIter: [5, 10],
  tol: [1e-4, 1e-5],
  elasticNetParam: [0.25, 0.75],
};

export const RECIPES: Recipe[] = [
  {
    name: 'tip-forest',
    description: 'Cross-validated random forests for the tip and for whether there was one',
    spec: {
      ...december2013,
      folds: 3,
      experiments: [
        tipAmount('tip-amount', 'random-forest', forestGrid),
        tipped('tipped', 'random-forest', forestGrid),
      ],
    },
  },
  {
    name: 'tip-logistic',
    description: "The Synapse walkthrough's logistic regression, on one week of May 2018",
    spec: {
      source: { path: OPEN_DATASETS_YELLOW, schema: 'nyc-taxi', from: '2018-05-01', to: '2018-05-08' },
      filter: [
        'passenger_count BETWEEN 1 AND 7',
        'tip_amount BETWEEN 0 AND 25',
        'fare_amount BETWEEN 1 AND 250',
        'tip_amount < fare_amount',
        'trip_distance > 0 AND trip_distance <= 100',
        'rate_code <= 5',
        "payment_type IN ('card', 'cash')",
        'trip_time_in_secs BETWEEN 30 AND 7200',
      ],
      sample: { fraction: 0.001, withReplacement: true },
      holdout: 0.3,
      finalFit: 'training',
      folds: 0,
      seed: 1234,
      plots,
      experiments: [
        {
          ...tipped('tipped-synapse', 'logistic-regression', { maxIter: 10, regParam: 0.3 }),
          numeric: ['passenger_count', 'trip_time_in_secs', 'trip_distance', 'fare_amount'],
          categorical: ['pickup_hour', 'weekday', 'payment_type', 'traffic_time'],
        },
      ],
    },
  },
  {
    name: 'tip-models',
    description: "The first HDInsight walkthrough's six models, with no cross-validation",
    spec: {
      ...december2013,
      folds: 0,
      experiments: [
        tipped('tipped-logistic', 'logistic-regression', {
          maxIter: 20,
          regType: 'l2',
          regParam: 0.01,
          corrections: 10,
          tol: 1e-4,
        }),
        tipped('tipped-forest', 'random-forest', {
          numTrees: 25,
          impurity: 'gini',
          maxDepth: 5,
          maxBins: 32,
        }),
        tipped('tipped-boosted', 'gradient-boosting', { method: 'spark', numIterations: 5, maxDepth: 3 }),
        tipAmount('tip-amount-sgd', 'linear-sgd', {
          numIterations: 100,
          stepSize: 0.1,
          regType: 'l2',
          regParam: 0.1,
          fitIntercept: true,
          standardization: true,
        }),
        tipAmount('tip-amount-forest', 'random-forest', {
          numTrees: 25,
          impurity: 'variance',
          maxDepth: 10,
          maxBins: 32,
        }),
        tipAmount('tip-amount-boosted', 'gradient-boosting', {
          method: 'spark',
          numIterations: 10,
          maxDepth: 4,
          learningRate: 0.1,
          maxBins: 32,
        }),
      ],
    },
  },
  {
    name: 'tip-sweeps',
    description: "The advanced HDInsight walkthrough's four cross-validated sweeps",
    spec: {
      ...december2013,
      folds: 3,
      experiments: [
        tipped('tipped-logistic-sweep', 'logistic-regression', {
          regParam: [0.01, 0.1],
          maxIter: [5, 10],
          regType: ['l1', 'l2'],
          tol: [1e-3, 1e-4],
        }),
        tipped('tipped-elastic-net', 'logistic-regression', elasticNetGrid),
        tipAmount('tip-amount-elastic-net', 'linear-regression', elasticNetGrid),
        tipAmount('tip-amount-forest-sweep', 'random-forest', forestGrid),
      ],
    },
  },
  {
    name: 'taxi-demand',
    description: "The next day's pickups in each zone, hour by hour, from raw trips",
    spec: {
      source: { path: OPEN_DATASETS_YELLOW, schema: 'nyc-taxi', from: '2018-04-01', to: '2018-07-01' },
      // The zones above these stand for places outside the city, and unknown ones.
      filter: ['pickup_location_id BETWEEN 1 AND 263'],
      experiments: [
        {
          name: 'taxi-demand',
          target: 'pickups',
          forecast: {
            horizon: 24,
            time: 'pickup_datetime',
            series: ['pickup_location_id'],
            every: 'hour',
            aggregate: 'count',
            holidays: 'US',
          },
        },
      ],
    },
  },
];

/** A copy that the caller may change, with no object shared between its parts. */
export function recipeSpec(name: string): RunSpec {
  const recipe = RECIPES.find((candidate) => candidate.name === name);
  if (recipe) return JSON.parse(JSON.stringify({ name, ...recipe.spec }));
  const names = RECIPES.map((candidate) => candidate.name);
  throw badSpec('recipe', `there is no recipe "${name.slice(0, 100)}". ${suggest(name, names)}`);
}
