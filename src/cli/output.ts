import { eastAsianWidth } from 'get-east-asian-width';
import type { Warning } from '../support/warning.js';

let segmenter: Intl.Segmenter | undefined;

/** Each character as a reader sees it, with the columns of a terminal that it takes. */
function* glyphsOf(text: string): Iterable<{ glyph: string; width: number }> {
  segmenter ??= new Intl.Segmenter();
  for (const { segment: glyph } of segmenter.segment(text)) {
    if (/\p{Emoji_Presentation}|\p{Emoji}\ufe0f/u.test(glyph)) yield { glyph, width: 2 };
    else {
      const spacing = [...glyph.normalize('NFC').replace(/[\p{Mn}\p{Me}\p{Cf}]/gu, '')];
      yield {
        glyph,
        width: spacing.reduce((sum, each) => sum + eastAsianWidth(each.codePointAt(0) ?? 0), 0),
      };
    }
  }
}

function widthOf(text: string): number {
  return /^[ -~]*$/.test(text) ? text.length : [...glyphsOf(text)].reduce((sum, { width }) => sum + width, 0);
}

/** Cuts text that is wider than this many columns, between two characters. */
export function clipped(text: string, columns: number): string {
  let [kept, used] = ['', 0];
  for (const { glyph, width } of glyphsOf(text)) {
    used += width;
    if (used > columns) return `${kept}…`;
    if (used < columns) kept += glyph;
  }
  return text;
}

/** Shows control characters as escapes, so that text from a user's file cannot steer the terminal. */
function printable(text: string): string {
  return text.replace(
    /[^\P{Cc}\n]/gu,
    (character) => `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`,
  );
}

export function printText(text: string): void {
  process.stdout.write(`${printable(text)}\n`);
}

/** For progress and advice, which must stay out of piped output. */
export function printNote(text: string): void {
  process.stderr.write(`${printable(text)}\n`);
}

export function printJson(value: unknown): void {
  process.stdout.write(`${JSON.stringify(value, null, 2)}\n`);
}

/** A warning that several experiments share is printed once. */
export function printWarnings(warnings: Warning[]): void {
  for (const warning of warnings) {
    const { code, message } = warning;
    const alike = warnings.filter((other) => other.code === code && other.message === message);
    const experiments = alike.flatMap(({ experiment }) => experiment ?? []).join(', ');
    if (alike[0] === warning) printNote(`warning [${code}] ${experiments && `${experiments}: `}${message}`);
  }
}

/** Aligned columns under a header. A column that holds only numbers is set to the right. */
export function formatTable(header: string[], rows: string[][]): string {
  const cells = [header, ...rows].map((row) => row.map((cell) => printable(cell).replaceAll('\n', '\\n')));
  const widths = header.map((_, column) =>
    cells.reduce((widest, row) => Math.max(widest, widthOf(row[column])), 0),
  );
  const isNumeric = header.map((_, column) =>
    rows.every((row) => /^(-?[\d,.]*(e[+-]?\d+)?%?)$/.test(row[column])),
  );
  const pad = (cell: string, column: number): string => {
    const room = ' '.repeat(widths[column] - widthOf(cell));
    return isNumeric[column] ? room + cell : cell + room;
  };
  return cells.map((row) => row.map(pad).join('  ').trimEnd()).join('\n');
}

/** A value as one word of a command that the user may paste into a shell. */
export function shellWord(value: string): string {
  if (/^[\w@%+=:,./-]+$/.test(value)) return value;
  return process.platform === 'win32' ? `"${value}"` : `'${value.replaceAll("'", "'\\''")}'`;
}
