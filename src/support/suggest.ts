import { distance } from 'fastest-levenshtein';

const LISTED_NAMES = 20;

/** A sentence that offers the valid name nearest to a wrong one, if any is near, and lists them all. */
export function suggest(wrong: string, valid: readonly string[]): string {
  if (valid.length === 0) return '';
  const typed = wrong.slice(0, 200).toLowerCase();
  const farness = (name: string): number => {
    const edits = distance(typed, name.toLowerCase()) / Math.max(typed.length, name.length);
    // Part of a name, as "forest" is, counts as near however much is left off.
    return typed.length > 2 && name.toLowerCase().includes(typed) ? edits / 2 : edits;
  };
  const nearest = valid.reduce((best, name) => (farness(name) < farness(best) ? name : best));
  const more = valid.length > LISTED_NAMES ? ` and ${valid.length - LISTED_NAMES} more` : '';
  const list = `Choose from: ${valid.slice(0, LISTED_NAMES).join(', ')}${more}.`;
  return farness(nearest) <= 0.7 ? `Did you mean "${nearest}"? ${list}` : list;
}
