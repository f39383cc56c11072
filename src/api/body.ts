// Reads an untrusted request body, within the limits on size and nesting.

import { parseSpecText } from '../spec/text.js';
import { concatenated } from '../support/arrays.js';
import { InputError, messageOf } from '../support/errors.js';
import { formatCount } from '../support/format.js';
import { API_LIMITS } from './limits.js';

export interface BodyFormat {
  /** Take YAML as well as JSON. */
  yaml?: boolean;
  /** In place of the usual limit on JSON. */
  bytes?: number;
}

const JSON_TYPE = /^application\/([\w.-]+\+)?json\s*(;|$)/i;
const YAML_TYPE = /^(application|text)\/(x-)?yaml\s*(;|$)/i;

const typeOf = ({ headers }: Request): string => headers.get('Content-Type') ?? '';
const isYamlIn = (request: Request, { yaml }: BodyFormat): boolean =>
  yaml === true && YAML_TYPE.test(typeOf(request));

/** The bytes have their memory to themselves, so that it can be handed to another thread. */
export async function readBody(request: Request, format: BodyFormat): Promise<Buffer<ArrayBuffer>> {
  const limit = isYamlIn(request, format) ? API_LIMITS.yamlBytes : (format.bytes ?? API_LIMITS.jsonBytes);
  return Buffer.from(concatenated(await readParts(request, limit), Uint8Array).buffer as ArrayBuffer);
}

/** A request with no body reads as `{}`. */
export async function parseBody(request: Request, format: BodyFormat, bytes: Buffer): Promise<unknown> {
  const [type, isYaml] = [typeOf(request), isYamlIn(request, format)];
  if (bytes.length === 0) return {};
  if (!isYaml && !JSON_TYPE.test(type)) {
    const types = format.yaml ? 'application/json or application/yaml' : 'application/json';
    throw new InputError('unsupported-media-type', `Send the body with Content-Type: ${types}.`);
  }
  const value = isYaml ? await parseYaml(bytes) : parseJson(bytes);
  checkNesting(value, 1);
  return value;
}

/** The body as it came. `onPart` sees each part on the way. */
export async function readParts(
  request: Request,
  limit: number,
  onPart?: (part: Uint8Array) => void,
): Promise<Uint8Array[]> {
  const tooLarge = () =>
    new InputError('body-too-large', `The body is larger than the limit of ${formatCount(limit)} bytes.`);
  if (Number(request.headers.get('Content-Length')) > limit) throw tooLarge();
  const chunks: Uint8Array[] = [];
  let size = 0;
  // Counted as well, since a chunked body states no length.
  for (const reader = request.body?.getReader(); reader; ) {
    const { value } = await reader.read();
    if (!value) break;
    size += value.length;
    if (size > limit) throw tooLarge();
    onPart?.(value);
    chunks.push(value);
  }
  const wasAnnounced =
    request.headers.has('Transfer-Encoding') || Number(request.headers.get('Content-Length')) > 0;
  if (size > 0 || !wasAnnounced) return chunks;
  throw new InputError(
    'length-required',
    'The request announced a body, and none arrived: the Functions host drops a chunked one, unless the app streams HTTP. Send it with a Content-Length header. In .NET, use StringContent in place of JsonContent.',
  );
}

function parseJson(bytes: Uint8Array): unknown {
  try {
    return JSON.parse(new TextDecoder('utf-8', { fatal: true }).decode(bytes));
  } catch (error) {
    // V8 quotes the text around the fault, which could be a piece of a token.
    const reason = messageOf(error).replace(/, (\.\.\.)?".*$/s, '');
    throw new InputError('bad-request', `The body is not valid JSON in UTF-8: ${reason}`);
  }
}

/** The parser's time grows with the square of a map's keys, so a pass over the tokens checks the limits first. */
async function parseYaml(bytes: Buffer): Promise<unknown> {
  const { Lexer } = await import('yaml');
  const brackets: string[] = [];
  let openedOnLine = 0;
  let keys = 0;
  // YAML's punctuation is ASCII, so this serves for UTF-8 and UTF-16 alike.
  for (const token of new Lexer().lex(bytes.toString('latin1').replaceAll('\0', ''))) {
    if (token === '[' || token === '{') brackets.push(token);
    else if (token === ']' || token === '}') brackets.pop();
    else if (token === '-' || token === '?') openedOnLine++;
    else if (token.endsWith('\n')) openedOnLine = 0;
    if (brackets.at(-1) === '{' ? token === ',' : token === ':' || token === '?') keys++;
    if (brackets.length + openedOnLine > API_LIMITS.nesting) throw tooDeep();
    if (keys > API_LIMITS.yamlKeys) {
      const limit = formatCount(API_LIMITS.yamlKeys);
      throw new InputError('body-too-large', `A YAML body may have ${limit} keys. Send this one as JSON.`);
    }
  }
  return parseSpecText(bytes, 'The body');
}

function checkNesting(value: unknown, depth: number): void {
  if (typeof value !== 'object' || value === null) return;
  if (depth > API_LIMITS.nesting) throw tooDeep();
  for (const inner of Object.values(value)) checkNesting(inner, depth + 1);
}

function tooDeep(): InputError {
  return new InputError('too-deep', `The body is nested past the limit of ${API_LIMITS.nesting} levels.`);
}
