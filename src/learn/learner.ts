import type * as z from 'zod';
import type { FittedModel, LinearModel, TreeEnsemble } from '../model/fitted.js';
import type { FeatureMatrix, Predictions, TrainingSet } from '../model/matrix.js';
import type { Params, Task } from '../model/model.js';

export interface FitContext {
  seed: number;
  /** How many threads the fit may use now. It grows as other fits end, and must never change a result. */
  threads(): number;
  /** Tells the user something that does not stop the fit. */
  warn(code: string, message: string): void;
}

export interface DataSize {
  rows: number;
  numeric: number;
  /** The number of levels of each categorical feature. */
  levels: number[];
  /** Each sparse feature's columns, and its entries in a mean row. */
  sparse?: { width: number; entries: number }[];
  classes: number;
}

/** A member's predictions for the validation rows, or why it could not be trained. */
export type MemberResult = { member: number; predictions: Predictions } | { member: number; error: string };

/** Where a linear fit stands between two passes over the rows. */
export interface PassState {
  model: LinearModel;
  isDone?: boolean;
  /** The best point that a pass has confirmed, to fall back on. */
  best?: { point: number[]; objective: number };
  /** Grows each time a step goes too far. */
  caution?: number;
}

/** Pure: typed arrays in, plain data out. A fit that cannot succeed throws a `FanfoldError`. */
export interface Learner<P extends object = Params> {
  tasks: readonly Task[];
  /** One parameter set, under Spark's names: a strict object that holds the defaults, limits and descriptions. */
  params: z.ZodObject & z.ZodType<P>;
  /** Why these parameters cannot serve this problem, with the remedy. Asked before any training. */
  refuse?(params: P, size: DataSize): string | undefined;
  /** The rarer levels of a categorical column are pooled, so that it has at most this many. */
  maxLevels(params: P): number;
  /** Parameter sets with one key form a family, which `fitFamily` trains together. They share `maxLevels`. */
  familyKey(params: P): string;
  /** Orders this learner's parameter sets from simple to complex. */
  complexity(params: P): number;
  /** Rough one-thread seconds, and peak bytes beside the input, to train a family. */
  estimate(members: P[], size: DataSize): { seconds: number; bytes: number };
  fit(train: TrainingSet, params: P, context: FitContext): FittedModel;
  /**
   * One result for each member, in any order, equal to the last bit to `fit` and then predicting.
   * A result's array may be reused once the next one is asked for.
   */
  fitFamily(
    train: TrainingSet,
    validation: FeatureMatrix,
    members: P[],
    context: FitContext,
  ): Iterable<MemberResult>;
  /** How it trains on more rows than one task holds, if it can. */
  passes?: BySums<P> | ByDraws<P>;
}

/** Each pass sums over all the rows, and a step improves the model from the totals. */
export interface BySums<P> {
  by: 'sums';
  /** True when one step gives the model, or two with missing numbers. */
  isDirect?(params: P, size: DataSize): boolean;
  /** What some of the rows say of a model. The sums of different rows add up, element by element. */
  summarise(rows: TrainingSet, params: P, model: LinearModel): Float64Array;
  /** The next model, from the sums of all the rows and a sample of them. */
  improve(
    sample: TrainingSet,
    params: P,
    state: PassState,
    totals: Float64Array,
    context: FitContext,
  ): PassState;
}

/** Each pass draws a fresh sample of all the rows, and a step grows a grove on it: some of the model's trees. */
export interface ByDraws<P> {
  by: 'draws';
  /** Why these parameters need all their rows in one task, with the remedy. */
  refuse?(params: P): string | undefined;
  /** How many trees its model has, with this many outputs for a row. */
  trees(params: P, outputs: number): number;
  /** The parameters of each round's grove, when a round draws this share of the training rows. */
  groves(params: P, share: number): P[];
  /**
   * For groves that each mend the errors of those before: how much an error steers the next, which sets its row's
   * chance of being drawn. Without it, groves are independent and rows are drawn evenly.
   */
  pull?(params: P): (error: number) => number;
  join(groves: TreeEnsemble[]): TreeEnsemble;
}
