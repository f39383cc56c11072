/** The SDKs retry 500, 503 and dropped connections. Their first pause would otherwise be up to 4 s. */
export const RETRY = { retries: 5, retryDelayInMs: 200, maxRetryDelayInMs: 5000 };

export function hasStatus(error: unknown, ...statuses: number[]): boolean {
  return statuses.includes((error as { statusCode?: number }).statusCode ?? 0);
}

/** For a `catch`: 404 gives undefined, and any other error goes on. */
export function ignoreNotFound(error: unknown): undefined {
  if (!hasStatus(error, 404)) throw error;
}
