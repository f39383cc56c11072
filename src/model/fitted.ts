// Every learner produces one of these two forms, so scoring, printing and export are written once for each.
// They are stored as JSON in model files: every number is finite, and a change needs a new format version.

/**
 * How raw outputs become `Predictions`. `identity` also serves forests, whose outputs are class shares.
 * `logistic` has one output; `softmax` has one a class. `log` is for amounts: the prediction is e to the output.
 */
export type Link = 'identity' | 'log' | 'logistic' | 'softmax';

/**
 * Weights are in the feature's own units, one for each output. Explanations start from `means`: each level's share
 * of the training rows, or each column's mean. Format 1 has none.
 */
export type LinearTerm =
  /** `fill` stands in for a missing value; `scale` is the training rows' standard deviation. */
  | { kind: 'numeric'; fill: number; scale: number; weights: number[] }
  /** `weights[level][output]`. An unseen level adds nothing, and nor does the last with `droppedLast`. */
  | { kind: 'categorical'; weights: number[][]; droppedLast: boolean; means?: number[] }
  /** `weights[output][column]`. */
  | { kind: 'sparse'; weights: number[][]; means: number[] };

export interface LinearModel {
  form: 'linear';
  link: Link;
  intercepts: number[];
  /** One for each feature. */
  terms: LinearTerm[];
  /** With two classes, the positive one is predicted when its probability is above this. Default 0.5. */
  threshold?: number;
}

/** Parallel arrays over the splits. A child `c >= 0` is a later split; `c < 0` is leaf `~c`. No splits: leaf 0. */
export interface Tree {
  /** In the numbering of `splitLabels`. */
  feature: number[];
  /** Numeric: go left when `value <= threshold`. Categorical: an index into `leftLevels`. */
  threshold: number[];
  /** 1 when a missing number or an unseen category goes left. */
  missingLeft: number[];
  left: number[];
  right: number[];
  /** The levels that go left, for each categorical split. */
  leftLevels: number[][];
  /** A value a leaf when `output` is set; otherwise every output's value, leaf after leaf. */
  leaves: number[];
  /** The training rows that reached each leaf, by weight. Explanations need them, and format 1 has none. */
  covers?: number[];
  /** The only output that this tree adds to, as in softmax boosting. */
  output?: number;
}

/** Raw output = `base + scale * (the sum of the trees' leaves, in order)`. */
export interface TreeEnsemble {
  form: 'trees';
  link: Link;
  base: number[];
  scale: number;
  trees: Tree[];
  /** Each feature's share of the split gains. */
  importances: number[];
}

export type FittedModel = LinearModel | TreeEnsemble;
