// A linear model on more rows than one task holds: passes sum over all of them, and a sample guides each step.
import { learnerNamed } from '../../learn/index.js';
import type { FitContext, Learner, PassState } from '../../learn/learner.js';
import type { Encoder } from '../../model/encoders/index.js';
import { type Candidate, fullParams } from '../../spec/candidates.js';
import { type ExperimentData, encodedAs } from '../sweep/experiment-data.js';

export interface LinearRequest {
  candidate: Candidate;
  encoders: Encoder[];
  state: PassState;
}

function passesOf({ learner }: Candidate): NonNullable<Learner<object>['passes']> {
  const { passes } = learnerNamed(learner);
  if (passes) return passes;
  throw new Error(`${learner} cannot train in passes.`);
}

export function sumLinear(data: ExperimentData, { candidate, encoders, state }: LinearRequest): Float64Array {
  return passesOf(candidate).summarise(
    encodedAs(data, data.train, encoders),
    fullParams(candidate),
    state.model,
  );
}

/** `data` holds the sample. */
export function stepLinear(
  data: ExperimentData,
  request: LinearRequest & { totals: Float64Array },
  context: FitContext,
): PassState {
  const { candidate, encoders, state, totals } = request;
  return passesOf(candidate).improve(
    encodedAs(data, data.train, encoders),
    fullParams(candidate),
    state,
    totals,
    context,
  );
}
