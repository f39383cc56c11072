// What to say of the columns that an input lacks.
import { InputError } from '../../support/errors.js';
import type { Warning } from '../../support/warning.js';
import type { Need } from './needs.js';

const LISTED_COLUMNS = 30;

export interface Wording {
  /** What follows a column's name, such as where it comes from. */
  note(name: string): string;
  /** The names that the input does have. */
  present(): Iterable<string>;
}

/** Throws unless every absent column is optional, and then warns of each. */
export function checkAbsent(model: string, absent: Need[], { note, present }: Wording): Warning[] {
  const required = absent.filter(({ isOptional }) => !isOptional).map(({ name }) => `"${name}"${note(name)}`);
  if (required.length === 0) {
    return absent.map(({ name }) => ({
      code: 'absent-column',
      column: name,
      message: `The input has no column "${name}", so every row was scored without it. Add it for better predictions.`,
    }));
  }
  const names = [...new Set(present())];
  const has = `${names.slice(0, LISTED_COLUMNS).join(', ') || 'none'}${names.length > LISTED_COLUMNS ? ' and more' : ''}`;
  throw new InputError(
    'missing-column',
    `Model "${model}" needs ${required.join(', ')}, which the input does not have. ` +
      `Add or rename ${required.length > 1 ? 'these columns' : 'the column'}; values may be empty. The input's columns: ${has}.`,
  );
}
