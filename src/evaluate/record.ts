import type { Evaluation } from '../judge/metrics/evaluation.js';
import { Evaluations, type RecordedEvaluation } from '../publish/evaluations.js';
import type { Store } from '../store/store.js';
import { redact } from '../support/errors.js';

export interface Concluded {
  evaluation: Evaluation;
  /** Stands for the rows. */
  digest: number;
}

type Origin = Pick<RecordedEvaluation, 'source' | 'evaluatedAt' | 'runId'>;

/**
 * Puts the first model's score on its record, unless it has no version or was trained on the rows.
 * The others were judged on its terms and not their own, so theirs stay as they are.
 */
export async function record(
  store: Store,
  { evaluation, digest }: Concluded,
  origin: Origin,
): Promise<RecordedEvaluation | undefined> {
  const { rows, metric, period, models } = evaluation;
  const { version, trainedOn, lead: _, ...figures } = models[0];
  if (version === undefined || trainedOn) return undefined;
  const entry = { ...figures, version, metric, rows, period, ...origin, source: redact(origin.source) };
  await new Evaluations(store).add(entry, `${rows}-${digest}`);
  return entry;
}

/** The same, for those who asked for the whole evaluation. Without a store there is no record. */
export async function withRecord(
  store: Store | undefined,
  concluded: Concluded,
  origin: Origin,
): Promise<Evaluation> {
  const [first, ...others] = concluded.evaluation.models;
  const recorded = Boolean(store && (await record(store, concluded, origin)));
  return { ...concluded.evaluation, models: [{ ...first, recorded }, ...others] };
}
