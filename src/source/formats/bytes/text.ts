// Bytes to text. Libraries tell the encoding and decode it, and a file that is not as they say is refused.
import { isAscii } from 'node:buffer';
import { Readable } from 'node:stream';
import { getBOMEncoding } from '@exodus/bytes/encoding-lite.js';
import { InputError } from '../../../support/errors.js';
import { BrokenShardError } from '../../faults.js';
import { type Findings, noFindings, type TableFile } from '../reader.js';
import { firstOf, inSlices } from './streams.js';
import { unpacked } from './unpack.js';

const SLICE_BYTES = 64 * 1024;
/** Text is handed on in slices this long, so that rows are short-lived. */
const SLICE_LENGTH = 32 * 1024;
const SAMPLE_BYTES = 256;
/** What Excel and Windows write. Other code pages cannot be told apart in a table of names and numbers. */
const detectEncodings = ['utf-8', 'utf-16-le', 'utf-16-be', 'windows-1252'];

/** Shown a file's start, the detector takes a header such as BMI for an image's. So it sees what follows the ASCII. */
export async function encodingOf(bytes: Uint8Array, stated?: string): Promise<string | undefined> {
  const start = bytes.findIndex((byte) => byte > 0x7f || byte === 0) & ~1;
  const sample = bytes.subarray(start, start + SAMPLE_BYTES);
  return (
    getBOMEncoding(bytes) ??
    stated ??
    (await import('jschardet')).detect(sample, { detectEncodings }).encoding?.replace('16-', '16')
  );
}

/** Bytes here are ASCII, which a reader may not need as a string. */
export type TextPart = string | Buffer;

export const asText = (part: TextPart): string => (typeof part === 'string' ? part : part.toString('latin1'));

export function* slicesOf(part: TextPart): Iterable<string> {
  const text = asText(part);
  for (let at = 0; at < text.length; at += SLICE_LENGTH) yield text.slice(at, at + SLICE_LENGTH);
}

/** ASCII tells the detector nothing, so it passes as it is until the first slice that has more. */
export async function* readTextParts(file: TableFile, { warnings }: Findings): AsyncIterable<TextPart> {
  const { name, options } = file;
  const remedy = 'Save it as UTF-8, or set source.encoding (--encoding).';
  let decoder: TextDecoder | undefined;
  function decode(bytes?: Buffer): string {
    try {
      return decoder?.decode(bytes, { stream: bytes !== undefined }) ?? '';
    } catch {
      if (!bytes) throw new BrokenShardError(name, 'it ends in the middle of a character');
      throw new InputError('bad-encoding', `${name} is not valid ${decoder?.encoding} throughout. ${remedy}`);
    }
  }
  for await (const bytes of inSlices(unpacked(file), SLICE_BYTES)) {
    if (options.encoding || !isAscii(bytes) || bytes.includes(0))
      decoder ??= new TextDecoder(await encodingOf(bytes, options.encoding), { fatal: true });
    yield decoder ? decode(bytes) : bytes;
  }
  yield decode();
  if (!options.encoding && decoder?.encoding === 'windows-1252') {
    const message = `${name} is not UTF-8, and was read as Windows-1252. If its accents look wrong, set source.encoding (--encoding).`;
    warnings.push({ code: 'encoding-guessed', message });
  }
}

export async function* readText(file: TableFile, found: Findings): AsyncIterable<string> {
  for await (const part of readTextParts(file, found)) yield* slicesOf(part);
}

export async function textOfBytes(bytes: Uint8Array, name: string): Promise<string> {
  const file = { name, bytes: bytes.length, options: {}, stream: () => Readable.from([Buffer.from(bytes)]) };
  return (await firstOf(readText(file, noFindings()), Infinity)).join('');
}
