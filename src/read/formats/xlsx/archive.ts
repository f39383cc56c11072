// The XML parts of a workbook, streamed out of its zip file.
import type { Readable } from 'node:stream';
import { promisify } from 'node:util';
import { crc32 } from 'node:zlib';
import { SaxesParser } from 'saxes';
import yauzl from 'yauzl';
import { FanfoldError, InputError, messageOf } from '../../../support/errors.js';
import { BrokenShardError } from '../../faults.js';
import { DATA_LIMITS, mebibytes } from '../../limits.js';
import { checkUnpackedSize } from '../bytes/decode.js';
import { joined } from '../bytes/streams.js';
import type { TableFile } from '../reader.js';

/** Tags come without their namespace prefix. */
export interface XmlHandlers {
  open?(tag: string, attributes: Record<string, string | undefined>): void;
  text?(text: string): void;
  close?(tag: string): void;
}

export interface Archive {
  name: string;
  /** The unpacked size of a part; undefined if there is none. */
  sizeOf(part: string): number | undefined;
  /** Feeds a part to the handlers, pausing after each stretch of it. */
  stream(part: string, handlers: XmlHandlers): AsyncIterable<void>;
  parse(part: string, handlers: XmlHandlers): Promise<void>;
}

const localName = (tag: string): string => tag.slice(tag.indexOf(':') + 1);

export function checkWorkbookSize(bytes: number, name: string): void {
  if (bytes <= DATA_LIMITS.workbookBytes) return;
  const limit = mebibytes(DATA_LIMITS.workbookBytes);
  throw new InputError(
    'too-large',
    `${name} is past the limit of ${limit} for a workbook or its text. Save it as CSV.`,
  );
}

function listEntries(bytes: Buffer): Promise<{ zip: yauzl.ZipFile; entries: Map<string, yauzl.Entry> }> {
  return new Promise((resolve, reject) => {
    yauzl.fromBuffer(bytes, (error, zip) => {
      if (error) return reject(error);
      const entries = new Map<string, yauzl.Entry>();
      zip.on('entry', (entry: yauzl.Entry) => entries.set(entry.fileName.toLowerCase(), entry));
      zip.on('error', reject).on('end', () => resolve({ zip, entries }));
    });
  });
}

export async function openArchive(file: TableFile): Promise<Archive> {
  checkWorkbookSize(file.bytes, file.name);
  const blame = (error: unknown): never => {
    if (error instanceof FanfoldError) throw error;
    throw new BrokenShardError(file.name, `it is not a whole xlsx workbook (${messageOf(error)})`);
  };
  const { zip, entries } = await listEntries(await joined(file.stream())).catch(blame);

  async function* stream(part: string, handlers: XmlHandlers): AsyncIterable<void> {
    const parser = new SaxesParser();
    parser.on('opentag', (tag) => handlers.open?.(localName(tag.name), tag.attributes));
    parser.on('closetag', (tag) => handlers.close?.(localName(tag.name)));
    parser.on('text', (text) => handlers.text?.(text));
    parser.on('cdata', (text) => handlers.text?.(text));
    try {
      const entry = entries.get(part.toLowerCase());
      if (!entry) throw new Error(`${part} is missing`);
      // yauzl holds the stream to this size.
      checkUnpackedSize(file, entry.uncompressedSize);
      const decoder = new TextDecoder();
      let checksum = 0;
      let sinceTag = 0;
      for await (const bytes of await promisify<yauzl.Entry, Readable>(zip.openReadStream.bind(zip))(entry)) {
        checksum = crc32(bytes, checksum);
        sinceTag = bytes.includes('<') ? 0 : sinceTag + bytes.length;
        if (sinceTag > DATA_LIMITS.lineLength) throw new Error(`${part} holds a value longer than any cell`);
        parser.write(decoder.decode(bytes, { stream: true }));
        yield;
      }
      parser.close();
      if (checksum !== entry.crc32) throw new Error(`${part} fails its checksum`);
    } catch (error) {
      blame(error);
    }
  }

  return {
    name: file.name,
    sizeOf: (part) => entries.get(part.toLowerCase())?.uncompressedSize,
    stream,
    async parse(part, handlers) {
      for await (const _ of stream(part, handlers));
    },
  };
}
