// A spec as text: JSON or YAML, however an editor saved it.
import { InputError, messageOf } from '../support/errors.js';
import { formatCount } from '../support/format.js';
import { LIMITS } from './limits.js';

function decode(bytes: Uint8Array): string {
  // A spec starts with an ASCII character, so a zero byte shows UTF-16 even without a byte-order mark.
  if ((bytes[0] === 0xff && bytes[1] === 0xfe) || bytes[1] === 0)
    return new TextDecoder('utf-16le').decode(bytes);
  if ((bytes[0] === 0xfe && bytes[1] === 0xff) || bytes[0] === 0)
    return new TextDecoder('utf-16be').decode(bytes);
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    throw new InputError('bad-spec', 'The spec is neither UTF-8 nor UTF-16. Save it as UTF-8.');
  }
}

/** The value that the text holds, not yet checked as a spec. `origin` names it in errors. */
export async function parseSpecText(bytes: Uint8Array, origin: string): Promise<unknown> {
  if (bytes.length > LIMITS.specBytes) {
    throw new InputError(
      'bad-spec',
      `${origin} is larger than the ${formatCount(LIMITS.specBytes)} bytes that a spec may have.`,
    );
  }
  const text = decode(bytes);
  try {
    return JSON.parse(text);
  } catch {
    // YAML holds JSON too, and its errors show the line.
  }
  const { parse } = await import('yaml');
  try {
    return parse(text, { logLevel: 'error' });
  } catch (error) {
    throw new InputError('bad-spec', `${origin} is not valid JSON or YAML: ${messageOf(error).trimEnd()}`);
  }
}
