// What the server and its clients agree on.

/** Azure Functions' own header for a function key. */
export const KEY_HEADER = 'x-functions-key';
export const IDEMPOTENCY_HEADER = 'idempotency-key';
/** Of uploads and downloads. No browser shows it as a page, and no other site's form can send it. */
export const FILE_TYPE = 'application/octet-stream';

export function isLoopback(hostname: string): boolean {
  return /^(localhost|127(\.\d{1,3}){3}|::1|\[::1\])$/.test(hostname);
}
