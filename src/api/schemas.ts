// The parts that several routes' replies share.
import * as z from 'zod';

export const score = z.number().nullable();
export const scores = z.record(z.string(), score);
export const taskSchema = z.enum(['regression', 'classification']);
export const scoredBySchema = z.object({ name: z.string(), version: z.int() });

export const warningsSchema = z.array(
  z.object({
    code: z.string(),
    message: z.string(),
    column: z.string().optional(),
    details: z.looseObject({}).optional(),
  }),
);

/** How a run, a scoring or an evaluation stands. */
export const entrySchema = z.object({
  runId: z.string(),
  status: z.enum(['running', 'succeeded', 'failed', 'cancelled']),
  createdAt: z.iso.datetime(),
  finishedAt: z.iso.datetime().optional(),
  error: z.object({ code: z.string(), message: z.string(), badInput: z.boolean() }).optional(),
});
