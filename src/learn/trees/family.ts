// Scores the members of a family whose models are prefixes of one list of trees.

import type { TreeEnsemble } from '../../model/fitted.js';
import { applyLink } from '../../model/link.js';
import type { FeatureMatrix } from '../../model/matrix.js';
import { scaleSums } from '../../model/trees.js';
import { FanfoldError } from '../../support/errors.js';
import type { FitContext, MemberOutcome } from '../learner.js';
import { MODEL_TOO_LARGE } from './limits.js';
import { LeafAdder } from './predict.js';

export interface MemberModel {
  member: number;
  model: TreeEnsemble;
}

/** Each tree is walked once, however many members have it. */
function* scorePrefixes(
  members: MemberModel[],
  validation: FeatureMatrix,
  context: FitContext,
): Iterable<MemberOutcome> {
  const bySize = members.toSorted((a, b) => a.model.trees.length - b.model.trees.length);
  const largest = bySize[bySize.length - 1].model;
  const outputs = largest.base.length;
  const adder = new LeafAdder(largest.trees, outputs);
  const sums = new Float64Array(validation.rows * outputs);
  const predictions = new Float64Array(sums.length);
  let added = 0;
  for (const { member, model } of bySize) {
    adder.add(validation, added, model.trees.length, sums, context.threads());
    added = model.trees.length;
    predictions.set(sums);
    yield { member, predictions: applyLink(model.link, scaleSums(predictions, model), outputs) };
  }
}

/**
 * `train` gives the models of some members, in groups that share their trees.
 * When a family outgrows the size limit, its members are tried alone, as the smaller ones may fit.
 */
export function* predictFamily<P>(
  members: P[],
  train: (members: P[]) => MemberModel[][],
  validation: FeatureMatrix,
  context: FitContext,
): Iterable<MemberOutcome> {
  let groups: MemberModel[][] = [];
  try {
    if (members.length > 0) groups = train(members);
  } catch (error) {
    if (!(error instanceof FanfoldError && error.code === MODEL_TOO_LARGE)) throw error;
    if (members.length === 1) yield { member: 0, error: error.message };
    else {
      for (const [member, params] of members.entries()) {
        for (const outcome of predictFamily([params], train, validation, context))
          yield { ...outcome, member };
      }
    }
  }
  for (const group of groups) yield* scorePrefixes(group, validation, context);
}
