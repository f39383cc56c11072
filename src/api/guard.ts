// What `fanfold serve` checks before a request reaches the API. In Azure, the Functions host checks the key.
import { timingSafeEqual } from 'node:crypto';
import { InputError } from '../support/errors.js';
import { sha256 } from '../support/hash.js';
import { isLoopback, KEY_HEADER } from './protocol.js';

const OPEN_PATHS = ['/', '/api/dashboard'];

/**
 * Without a key, only this machine's own names are answered: a web page that points its own name at
 * 127.0.0.1 could otherwise read every reply. With or without one, other sites' pages are refused.
 */
export function refusalOf(request: Request, key: string | undefined): InputError | undefined {
  const { headers, method } = request;
  const url = new URL(request.url);
  const host = headers.get('Host')?.toLowerCase() ?? '';
  if (key === undefined && !isLoopback(host.replace(/:\d+$/, ''))) {
    return new InputError('forbidden', 'The Host header must be localhost or a loopback address.');
  }

  const isOpen = method === 'GET' && OPEN_PATHS.includes(url.pathname);
  const origin = headers.get('Origin');
  const isForeign =
    origin === null
      ? !isOpen && ['cross-site', 'same-site'].includes(headers.get('Sec-Fetch-Site') ?? '')
      : origin !== `http://${host}` && origin !== `https://${host}`;
  if (isForeign) return new InputError('forbidden', "Requests from another Origin's pages are refused.");

  if (key !== undefined && !isOpen && !isSame(headers.get(KEY_HEADER) ?? '', key)) {
    return new InputError('unauthorized', `Send this server's key in the ${KEY_HEADER} header.`);
  }
}

function isSame(given: string, key: string): boolean {
  return timingSafeEqual(Buffer.from(sha256(given)), Buffer.from(sha256(key)));
}
