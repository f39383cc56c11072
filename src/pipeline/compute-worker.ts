// The entry point of a training thread. Nothing that it imports reads a file or reaches Azure.
import { parentPort, workerData } from 'node:worker_threads';
import { appraise } from '../checks/appraise.js';
import type { FitContext } from '../learners/learner.js';
import { leadTeam } from '../learners/trees/engine.js';
import { help } from '../learners/trees/kernels.js';
import { type Seat, Team } from '../learners/trees/team.js';
import { type Failure, FanfoldError, toFailure } from '../support/errors.js';
import type { Warning } from '../support/warning.js';
import type { Problem } from '../training/problem.js';
import { refit } from '../training/refit.js';
import { scoreFamily } from '../training/score-family.js';

const FITS = { scoreFamily, refit, appraise };

export type Fits = typeof FITS;

export interface ComputeCall {
  name: keyof Fits;
  problem: Problem;
  request: unknown;
}

export type ComputeMessage = ComputeCall | Seat;

export interface FitResult<T> {
  value: T;
  warnings: Warning[];
}

export type ComputeReply = FitResult<unknown> | { failure: Failure };

const team = new Team(workerData);
leadTeam(team);

/** Any other error ends the thread, as its kernels' memory is then not to be trusted. */
function run({ name, problem, request }: ComputeCall): ComputeReply {
  const warnings: Warning[] = [];
  const context: FitContext = {
    seed: problem.seed,
    // The last fits of a stage take over the cores that the others leave.
    threads: () => team.size,
    warn: (code, message) => warnings.push({ code, message }),
  };
  try {
    return { value: FITS[name](problem, request as never, context), warnings };
  } catch (error) {
    if (error instanceof FanfoldError) return { failure: toFailure(error) };
    throw error;
  }
}

parentPort?.on('message', (message: ComputeMessage) => {
  if ('pass' in message) help(message);
  else parentPort?.postMessage(run(message));
});
