// A control for each of a model's inputs, and the value that its text stands for.
import { html, type TemplateResult } from 'lit-html';
import type { ModelInput } from '../../../api/routes/inputs.js';
import { formatValue } from '../../../report/format.js';
import { selectField, textField } from '../ui/fields.js';
import { breakable } from '../ui/parts.js';

/** With more levels, training may have seen others too, so any value can be typed. */
const MOST_CHOICES = 12;

export function typicalText({ kind, typical = '' }: ModelInput): string {
  if (typeof typical !== 'number') return typical;
  if (kind === 'boolean') return String(typical > 0.5);
  if (kind === 'time') return new Date(1000 * typical).toISOString().replace(/T00:00:00.*|\.\d+Z$/, '');
  return formatValue(kind === 'integer' ? Math.floor(typical) : typical);
}

/** Empty text is a missing value. What is not of its kind goes as it was typed, for the service to explain. */
export function cellOf({ kind }: ModelInput, text: string): unknown {
  if (text.trim() === '') return null;
  if (kind === 'boolean') return text === 'true';
  const isExact =
    kind === 'number'
      ? Number.isFinite(Number(text))
      : kind === 'integer' && Math.abs(Number(text)) <= Number.MAX_SAFE_INTEGER;
  return isExact ? Number(text) : text;
}

export function inputField(
  input: ModelInput,
  at: number,
  value: string,
  change: (text: string) => void,
): TemplateResult {
  const { name, kind } = input;
  const field = {
    id: `input-${at}`,
    label: html`<code>${breakable(name)}</code>`,
    placeholder: kind === 'time' ? 'YYYY-MM-DD' : 'missing',
    value,
    change,
  };
  const levels = kind === 'boolean' ? ['true', 'false'] : input.levels;
  if (!levels || levels.length > MOST_CHOICES) return textField(field, levels);
  return selectField(field, [...levels, ['', '(missing)']]);
}
