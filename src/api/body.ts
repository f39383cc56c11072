// Reads an untrusted request body, within the limits on size and nesting.
import { parseSpecText } from '../spec/text.js';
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

/** An empty body reads as `{}`. */
export async function readBody(request: Request, format: BodyFormat): Promise<unknown> {
  const type = request.headers.get('Content-Type') ?? '';
  const isYaml = format.yaml === true && YAML_TYPE.test(type);
  const bytes = await readBytes(
    request,
    isYaml ? API_LIMITS.yamlBytes : (format.bytes ?? API_LIMITS.jsonBytes),
  );
  if (bytes.length === 0) return {};
  if (!isYaml && !JSON_TYPE.test(type)) {
    const types = format.yaml ? 'application/json or application/yaml' : 'application/json';
    throw new InputError('unsupported-media-type', `Send the body with Content-Type: ${types}.`);
  }
  const value = isYaml ? await parseSpecText(bytes, 'The body') : parseJson(bytes);
  checkNesting(value, 1);
  return value;
}

async function readBytes(request: Request, limit: number): Promise<Buffer> {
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
    chunks.push(value);
  }
  return Buffer.concat(chunks);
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

function checkNesting(value: unknown, depth: number): void {
  if (typeof value !== 'object' || value === null) return;
  if (depth > API_LIMITS.nesting) {
    throw new InputError('bad-request', `The body is nested past the limit of ${API_LIMITS.nesting} levels.`);
  }
  for (const inner of Object.values(value)) checkNesting(inner, depth + 1);
}
