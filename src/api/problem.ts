// Errors as application/problem+json (RFC 9457).
import { STATUS_CODES } from 'node:http';
import * as z from 'zod';
import { FanfoldError, InputError, redact } from '../support/errors.js';

export const PROBLEM_TYPE = 'application/problem+json';

export const problemSchema = z.object({
  type: z.string(),
  title: z.string(),
  status: z.int(),
  detail: z.string().describe('The cause and the remedy.'),
  code: z.string().describe('A stable name for the kind of failure.'),
  errors: z.array(z.object({ field: z.string(), message: z.string() })),
});

export type Problem = z.infer<typeof problemSchema>;

/** Any other `InputError` is a 400, and anything else a 500. */
const STATUS_OF_CODE: Record<string, number> = {
  unauthorized: 401,
  forbidden: 403,
  'not-found': 404,
  'method-not-allowed': 405,
  conflict: 409,
  'length-required': 411,
  'body-too-large': 413,
  'unsupported-media-type': 415,
  'idempotency-key-reused': 422,
  'too-many-runs': 429,
  'damaged-model': 500,
  'launch-failed': 503,
  unavailable: 503,
};

const RETRY_AFTER_SECONDS = '10';

export function problemResponse(error: unknown, headers: Record<string, string> = {}): Response {
  const known = error instanceof FanfoldError ? error : undefined;
  const code = known?.code ?? 'unexpected';
  const status = STATUS_OF_CODE[code] ?? (error instanceof InputError ? 400 : 500);
  const issues = error instanceof InputError ? error.issues : [];
  const problem: Problem = {
    type: 'about:blank',
    title: STATUS_CODES[status] as string,
    status,
    detail: known ? redact(known.message) : "The server met a fault. Try again, or see the server's log.",
    code,
    errors: issues.map(({ field, message }) => ({ field: redact(field), message: redact(message) })),
  };
  const retry = status === 429 || status === 503 ? { 'Retry-After': RETRY_AFTER_SECONDS } : undefined;
  return new Response(JSON.stringify(problem), {
    status,
    headers: { 'Content-Type': PROBLEM_TYPE, ...retry, ...headers },
  });
}
