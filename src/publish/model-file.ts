// A model file as bytes, sealed with a checksum.

import { FORMAT, FORMAT_VERSION, type ModelFile } from '../model/model.js';
import { damagedFile, envelopeOf, readModel } from '../model/read-model.js';
import { sha256 } from '../support/hash.js';

/** `membersJson` is spliced in as text, because parsing a large forest only to print it again is slow. */
export function writeModelFile(
  head: Omit<ModelFile, 'members'>,
  membersJson: string,
): { bytes: Uint8Array; checksum: string } {
  const model = `${JSON.stringify(head).slice(0, -1)},"members":${membersJson}}`;
  const checksum = sha256(model);
  const text = `{"format":"${FORMAT}","formatVersion":${FORMAT_VERSION},"checksum":"${checksum}","model":${model}}\n`;
  return { bytes: Buffer.from(text), checksum };
}

/** `origin` names the file in errors; `recordedChecksum` is what the registry holds for it. */
export function readModelFile(bytes: Uint8Array, origin: string, recordedChecksum?: string): ModelFile {
  let json: unknown;
  try {
    json = JSON.parse(new TextDecoder().decode(bytes));
  } catch {
    throw damagedFile(origin, 'it is not whole JSON');
  }
  return readParsedModelFile(json, origin, recordedChecksum);
}

/** Checks a file's format, checksum and structure. Its expressions are checked by whoever runs them. */
export function readParsedModelFile(json: unknown, origin: string, recordedChecksum?: string): ModelFile {
  const envelope = envelopeOf(json, origin);
  const checksum = sha256(JSON.stringify(envelope.model ?? null));
  if (checksum !== envelope.checksum) throw damagedFile(origin, 'its checksum does not match its content');
  if (recordedChecksum !== undefined && checksum !== recordedChecksum)
    throw damagedFile(origin, 'its checksum is not the one that the registry recorded');
  return readModel(json, origin);
}
