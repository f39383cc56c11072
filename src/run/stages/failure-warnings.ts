// A run that fails has often been warned already, as of a column that was read as text.

import { resolveLayout } from '../../source/typing/layout.js';
import type { Warning } from '../../support/warning.js';
import type { Plan } from '../engine/plans.js';
import type { RunContext } from './context.js';
import { readInspection } from './inspection.js';

/** Those of the furthest stage that was planned, which include the warnings of the stages before it. */
export async function warningsSoFar({ run, plans, jobResults }: RunContext): Promise<Warning[]> {
  for (const stage of ['training', 'ingest']) {
    const plan = await plans.get<Plan & { warnings: Warning[] }>(run.runId, stage).catch(() => undefined);
    if (plan) return plan.warnings;
  }
  const { shards, profiles, source } = await readInspection(
    await plans.get(run.runId, 'inspect'),
    jobResults,
  );
  return resolveLayout(shards, profiles, source).warnings;
}
