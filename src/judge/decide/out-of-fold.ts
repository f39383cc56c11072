import type { Selection } from '../../model/frame.js';
import type { Predictions } from '../../model/matrix.js';

/** Predictions for training rows, each by a model that was not trained on that row. */
export interface OutOfFold {
  rows: Selection;
  predictions: Predictions;
}
