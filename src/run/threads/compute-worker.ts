// The entry point of a training thread. Nothing that it imports reads a file or reaches Azure.

import { parentPort, workerData } from 'node:worker_threads';
import type { ExperimentData } from '../../judge/sweep/experiment-data.js';
import type { FitContext } from '../../learn/learner.js';
import { leadTeam } from '../../learn/trees/engine.js';
import { help } from '../../learn/trees/kernels.js';
import { type Seat, Team } from '../../learn/trees/team.js';
import { type Failure, FanfoldError, toFailure } from '../../support/errors.js';
import type { Warning } from '../../support/warning.js';
import { collectIfGrown } from './collect.js';
import { FITS, type Fits } from './fits.js';

export interface ComputeCall {
  name: keyof Fits;
  data: ExperimentData;
  request: unknown;
  /** The garbage that the thread may keep afterwards. */
  spareBytes: number;
}

export type ComputeMessage = ComputeCall | Seat;

export interface FitResult<T> {
  value: T;
  warnings: Warning[];
}

export type ComputeReply = FitResult<unknown> | { failure: Failure };

/** A thread says when it takes up each message. Until then it may still be ending a task of another's fit. */
export type ComputeNews = ComputeReply | 'begun';

const team = new Team(workerData);
leadTeam(team);
// V8 drops all its optimised code when a buffer is first detached, as a kernel's is when it grows. Now there is none.
const spare = new ArrayBuffer(1);
structuredClone(spare, { transfer: [spare] });

/** Any other error ends the thread, as its kernels' memory is then not to be trusted. */
function run({ name, data, request }: ComputeCall): ComputeReply {
  const warnings: Warning[] = [];
  const context: FitContext = {
    seed: data.seed,
    // The last fits of a stage take over the cores that the others leave.
    threads: () => team.size,
    warn: (code, message) => warnings.push({ code, message }),
  };
  try {
    return { value: FITS[name](data, request as never, context), warnings };
  } catch (error) {
    if (error instanceof FanfoldError) return { failure: toFailure(error) };
    throw error;
  }
}

parentPort?.on('message', (message: ComputeMessage) => {
  parentPort?.postMessage('begun' satisfies ComputeNews);
  if ('pass' in message) help(message);
  else {
    parentPort?.postMessage(run(message));
    setImmediate(collectIfGrown, message.spareBytes);
  }
});
