// The options that say how a source's files are read, for training and for scoring.

import { html, type TemplateResult } from 'lit-html';
import type { Source } from '../../../source/source.js';
import { namesReadingOption, READING_LABELS } from '../ui/advice.js';
import { AS_NUMBER, type Notation, notedField, type Options, selectField } from '../ui/fields.js';
import { disclosure } from '../ui/parts.js';

type Option = keyof typeof READING_LABELS;

export type Reading = Pick<Source, Option>;

const itemsOf = (text: string): string[] =>
  text
    .split(',')
    .map((item) => item.trim())
    .filter(Boolean);

const AS_TEXT: Notation = { read: (text) => text, write: String };
const AS_LIST: Notation = { read: itemsOf, write: (items) => [items].flat().join(', ') };
const AS_PAIRS: Notation = {
  read: (text) => Object.fromEntries(itemsOf(text).map((item) => item.split(/\s*=\s*(?=[^=]*$)/).concat(''))),
  write: (pairs) =>
    Object.entries(Object(pairs))
      .map((pair) => pair.join('='))
      .join(', '),
};

const CONTROLS: Record<Option, Options | { notation: Notation; hint: string }> = {
  sheet: { notation: AS_TEXT, hint: 'Or a file in a zip, or a key in JSON.' },
  dateFormat: [
    ['dmy', 'dmy: day first'],
    ['mdy', 'mdy: month first'],
    ['ymd', 'ymd: year first'],
  ],
  decimal: [
    ['.', 'Point: 1,234.5'],
    [',', 'Comma: 1.234,5'],
  ],
  nullValues: { notation: AS_LIST, hint: 'Such as -999, unknown' },
  types: { notation: AS_PAIRS, hint: 'Such as zip=text, paid=number' },
  delimiter: { notation: AS_TEXT, hint: 'One character, or tab.' },
  encoding: { notation: AS_TEXT, hint: 'Such as shift_jis' },
  headerRow: { notation: AS_NUMBER, hint: 'From 1, or 0 for none.' },
  headerDepth: { notation: AS_NUMBER, hint: 'Rows that the names take.' },
  footerRows: { notation: AS_NUMBER, hint: 'Notes or totals at the end.' },
  format: { notation: AS_TEXT, hint: 'Such as csv or jsonl' },
  skipBroken: [['true', 'Skip them']],
};

/** They are open when a message on the page names one of them. */
export function readingOptions(
  reading: Reading,
  messages: { message: string }[],
  change: (changes: Reading) => void,
  id = 'reading',
): TemplateResult {
  const options = Object.keys(CONTROLS) as Option[];
  function control(option: Option): TemplateResult {
    const [kind, value] = [CONTROLS[option], reading[option]];
    const field = { id: `${id}-${option}`, label: READING_LABELS[option] };
    const set = (value: unknown): void => change({ [option]: value });
    if (!Array.isArray(kind)) return notedField({ ...field, hint: kind.hint }, kind.notation, value, set);
    const pick = (text: string): void => set(text === 'true' || text || undefined);
    return selectField({ ...field, value: String(value || ''), change: pick }, [['', 'Automatic'], ...kind]);
  }
  const set = options.filter((option) => reading[option] !== undefined).length;
  return disclosure(
    `Reading options${set > 0 ? ` (${set} set)` : ''}`,
    messages.some(namesReadingOption),
    html`<div class="fields">${options.map(control)}</div>`,
  );
}
