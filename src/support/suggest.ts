import { closest } from 'fastest-levenshtein';

const LISTED_NAMES = 20;

/** A sentence that offers the valid name nearest to a wrong one, and lists the others. */
export function suggest(wrong: string, valid: readonly string[]): string {
  if (valid.length === 0) return '';
  const lowered = valid.map((name) => name.toLowerCase());
  const nearest = valid[lowered.indexOf(closest(wrong.slice(0, 200).toLowerCase(), lowered))];
  const more = valid.length > LISTED_NAMES ? ` and ${valid.length - LISTED_NAMES} more` : '';
  return `Did you mean "${nearest}"? Choose from: ${valid.slice(0, LISTED_NAMES).join(', ')}${more}.`;
}
