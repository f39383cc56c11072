import type { Warning } from './warning.js';

/** One problem with one field of a spec or request. */
export interface FieldIssue {
  /** For example `experiments[0].metric`. */
  field: string;
  message: string;
}

/**
 * A failure that trying again cannot mend. Its message names the cause and the remedy.
 * Any other error is taken for a passing fault, and is retried.
 */
export class FanfoldError extends Error {
  override name = 'FanfoldError';
  /** A stable, kebab-case name for the kind of failure. */
  readonly code: string;
  /** What was noticed before the failure, and may explain it. */
  warnings: Warning[] = [];

  constructor(code: string, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }
}

/** Bad usage, spec or input: exit status 2 on the command line, 4xx over HTTP. */
export class InputError extends FanfoldError {
  override name = 'InputError';
  readonly issues: FieldIssue[];

  constructor(code: string, message: string, issues: FieldIssue[] = []) {
    super(code, message);
    this.issues = issues;
  }
}

/** An error as plain data, so that it can cross a thread, a queue or a table. */
export interface Failure {
  code: string;
  message: string;
  /** True when the user's spec or data is at fault. */
  badInput: boolean;
  issues?: FieldIssue[];
}

export function fieldError(code: string, field: string, message: string): InputError {
  return new InputError(code, `${field}: ${message}`, [{ field, message }]);
}

export const badSpec = (field: string, message: string): InputError => fieldError('bad-spec', field, message);

/** For a `catch`: puts a fault of the input down to this field, and lets any other error go on. */
export const blaming =
  (field: string) =>
  (error: unknown): never => {
    throw error instanceof InputError ? fieldError(error.code, field, error.message) : error;
  };

/** Hides SAS signatures and keys. Every message passes through here before it is stored or shown. */
export function redact(text: string): string {
  return text
    .replace(/([?&](?:sig|code)=)[^&\s"']+/gi, '$1REDACTED')
    .replace(/\b((?:AccountKey|SharedAccessSignature)=)[^;\s"']+/gi, '$1REDACTED');
}

export function messageOf(error: unknown): string {
  if (!(error instanceof Error)) return redact(String(error));
  // A reply with no body, and a refused connection to a name with several addresses, give an empty message.
  const { statusCode, code } = error as { statusCode?: number; code?: string };
  return redact(error.message || [error.name, statusCode, code].filter(Boolean).join(' '));
}

export function toFailure(error: unknown): Failure {
  const badInput = error instanceof InputError;
  return {
    code: error instanceof FanfoldError ? error.code : 'unexpected',
    message: messageOf(error),
    badInput,
    ...(badInput && error.issues.length > 0 && { issues: error.issues }),
  };
}

export function fromFailure(failure: Failure): FanfoldError {
  return failure.badInput
    ? new InputError(failure.code, failure.message, failure.issues)
    : new FanfoldError(failure.code, failure.message);
}

/** For a `catch`, where a damaged or missing record is to be passed over. Opening it gives the cause. */
export function unlessDamaged(error: unknown): undefined {
  if (!(error instanceof FanfoldError)) throw error;
}
