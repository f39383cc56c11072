// The entry point of a training thread. Nothing that it imports reads a file or reaches Azure.
import { appraise } from '../checks/appraise.js';
import type { FitContext } from '../learners/learner.js';
import { startTreeThreads } from '../learners/trees/engine.js';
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
  threads: number;
  /** How many fits are running or waiting, in shared memory. */
  busy: Int32Array;
}

export interface FitResult<T> {
  value: T;
  warnings: Warning[];
}

export type ComputeReply = FitResult<unknown> | { failure: Failure };

// While the host is still reading data, so that the first fit to want a second thread finds it waiting.
if (process.argv.includes('--spare-core')) startTreeThreads(2);

export default function run({ name, problem, request, threads, busy }: ComputeCall): ComputeReply {
  const warnings: Warning[] = [];
  const context: FitContext = {
    seed: problem.seed,
    // The last fits of a stage take over the cores that the others leave.
    threads: () => Math.max(1, Math.floor(threads / Math.max(1, Atomics.load(busy, 0)))),
    warn: (code, message) => warnings.push({ code, message }),
  };
  try {
    return { value: FITS[name](problem, request as never, context), warnings };
  } catch (error) {
    if (error instanceof FanfoldError) return { failure: toFailure(error) };
    throw error;
  }
}
