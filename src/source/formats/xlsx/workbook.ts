// What a sheet's cells refer to: the list of sheets, shared strings and number formats.
import { posix } from 'node:path';
import { checkHeldSize, unsupportedError } from '../../faults.js';
import { USUAL_WORKBOOK } from '../zip/entries.js';
import type { Archive, XmlHandlers } from './archive.js';

/** How a style shows a number: as it is, as a date or a time, or as a code padded with zeros to a width. */
export type CellFormat = 'number' | 'date' | 'datetime' | 'clock' | { width: number };

export interface Workbook {
  sheets: { name: string; part: string; hidden: boolean }[];
  strings: string[];
  formats: CellFormat[];
  /** Old Mac workbooks count days from 1904. */
  from1904: boolean;
}

/** Gathers the text of `<t>` and `<v>` elements, leaving out phonetic guides. */
export class TextCollector implements XmlHandlers {
  private value = '';
  private isInside = false;
  private isPhonetic = false;

  open(tag: string): void {
    if (tag === 'rPh') this.isPhonetic = true;
    this.isInside = (tag === 't' || tag === 'v') && !this.isPhonetic;
  }

  text(text: string): void {
    if (this.isInside) this.value += text;
  }

  close(tag: string): void {
    if (tag === 'rPh') this.isPhonetic = false;
    this.isInside = false;
  }

  take(): string {
    const { value } = this;
    this.value = '';
    if (!value.includes('_')) return value.trim();
    return value
      .replace(/_x([0-9a-f]{4})_/gi, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16)))
      .trim();
  }
}

function formatOf(id: number, code: string | undefined): CellFormat {
  if (code === undefined) {
    // The built-in formats of ECMA-376, East Asian ones included.
    if (id === 22) return 'datetime';
    if ((id >= 18 && id <= 21) || id === 32 || id === 33 || id === 45 || id === 47) return 'clock';
    return (id >= 14 && id <= 17) || (id >= 27 && id <= 36) || (id >= 50 && id <= 58) ? 'date' : 'number';
  }
  if (/^0{2,30}$/.test(code)) return { width: code.length };
  // Elapsed time, such as [h]:mm, stays a number of days.
  if (/\[(?:h+|m+|s+)\]/i.test(code)) return 'number';
  const bare = code.replace(/"[^"]*"|\[[^\]]*\]|[\\_*].|General/gi, '');
  if (/[hs]/i.test(bare)) return /[dy]/i.test(bare) ? 'datetime' : 'clock';
  return /[dmy]/i.test(bare) ? 'date' : 'number';
}

async function readFormats(archive: Archive, part: string): Promise<CellFormat[]> {
  const codes = new Map<string | undefined, string | undefined>();
  const formats: CellFormat[] = [];
  let isInCellStyles = false;
  await archive.parse(part, {
    open(tag, { numFmtId, formatCode }) {
      if (tag === 'numFmt') codes.set(numFmtId, formatCode);
      if (tag === 'cellXfs') isInCellStyles = true;
      if (tag === 'xf' && isInCellStyles) formats.push(formatOf(Number(numFmtId), codes.get(numFmtId)));
    },
    close(tag) {
      if (tag === 'cellXfs') isInCellStyles = false;
    },
  });
  return formats;
}

async function readStrings(archive: Archive, part: string): Promise<string[]> {
  checkHeldSize(archive.sizeOf(part) ?? 0, `The text of ${archive.name}`, 'Save it as CSV.');
  const strings: string[] = [];
  const collector = new TextCollector();
  await archive.parse(part, {
    open: (tag) => collector.open(tag),
    text: (text) => collector.text(text),
    close: (tag) => (tag === 'si' ? strings.push(collector.take()) : collector.close(tag)),
  });
  return strings;
}

/** What a part links to. The package's own links are those of the part with no name. */
async function linksOf(
  archive: Archive,
  part: string,
): Promise<{ id?: string; kind: string; part: string }[]> {
  const { dir, base } = posix.parse(part);
  const links: Awaited<ReturnType<typeof linksOf>> = [];
  await archive.parse(posix.join(dir, '_rels', `${base}.rels`), {
    open(_, { Id, Type = '', Target = '' }) {
      links.push({ id: Id, kind: posix.basename(Type), part: posix.resolve('/', dir, Target).slice(1) });
    },
  });
  return links;
}

async function findWorkbook(archive: Archive): Promise<string> {
  const links = archive.sizeOf('_rels/.rels') === undefined ? [] : await linksOf(archive, '');
  const part = links.find(({ kind }) => kind === 'officeDocument')?.part ?? USUAL_WORKBOOK;
  if (/^word\/|^ppt\//.test(part))
    throw unsupportedError(archive.name, 'a Word or PowerPoint document', 'Copy its table to a workbook.');
  if (part.endsWith('.bin'))
    throw unsupportedError(archive.name, 'a binary Excel workbook (xlsb)', 'Save it as xlsx or CSV.');
  return part;
}

export async function readWorkbook(archive: Archive): Promise<Workbook> {
  const main = await findWorkbook(archive);
  const links = await linksOf(archive, main);
  const workbook: Workbook = { sheets: [], strings: [], formats: [], from1904: false };
  await archive.parse(main, {
    open(tag, attributes) {
      if (tag === 'workbookPr' && /^(?:1|true)$/.test(attributes.date1904 ?? '')) workbook.from1904 = true;
      if (tag !== 'sheet') return;
      const id = Object.entries(attributes).find(([key]) => key.endsWith(':id'))?.[1];
      const link = links.find((each) => each.id === id && each.kind === 'worksheet');
      const hidden = /hidden/i.test(attributes.state ?? '');
      if (link) workbook.sheets.push({ name: attributes.name ?? '', part: link.part, hidden });
    },
  });
  for (const { kind, part } of links) {
    if (archive.sizeOf(part) === undefined) continue;
    if (kind === 'sharedStrings') workbook.strings = await readStrings(archive, part);
    if (kind === 'styles') workbook.formats = await readFormats(archive, part);
  }
  return workbook;
}
