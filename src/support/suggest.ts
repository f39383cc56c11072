import { distance } from 'fastest-levenshtein';

const LISTED_NAMES = 20;
const LONGEST_COMPARED = 100;
const SHORTEST_PART = 3;
/** A slip changes at most this share of a name, or one character. */
const NEAR = 0.3;

const wordsOf = (name: string): string[] =>
  name
    .slice(0, LONGEST_COMPARED)
    .replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2')
    .toLowerCase()
    .split(/[\s_./-]+/);

/** Two neighbours in the wrong order count as one edit. */
function editsBetween(typed: string, name: string): number {
  const at = [...typed].findIndex(
    (_, index) =>
      typed[index] !== name[index] && typed[index] === name[index + 1] && typed[index + 1] === name[index],
  );
  if (at < 0) return distance(typed, name);
  const swapped = typed.slice(0, at) + name.slice(at, at + 2) + typed.slice(at + 2);
  return Math.min(distance(typed, name), 1 + distance(swapped, name));
}

/** From 0 for another spelling of the same name, up to 2 for a small part of it. Infinity if it is not near. */
function farness(wrong: string, valid: string): number {
  const [typedWords, words] = [wordsOf(wrong), wordsOf(valid)];
  const [typed, name] = [typedWords.join(''), words.join('')];
  const longest = Math.max(typed.length, name.length, 1);
  const edits = editsBetween(typed, name);
  if (edits < longest && edits <= Math.max(1, NEAR * longest)) return edits / longest;
  // "forest" is near "random-forest", and "weight_kg" near "weight", but "age" is not near "mileage".
  const startsWord = words.some((_, at) => words.slice(at).join('').startsWith(typed));
  const isPart =
    (startsWord || typedWords.includes(name)) && Math.min(typed.length, name.length) >= SHORTEST_PART;
  return isPart ? 1 + edits / longest : Number.POSITIVE_INFINITY;
}

/** A sentence that offers the valid name nearest to a wrong one, if any is near, and lists them all. */
export function suggest(wrong: string, valid: readonly string[]): string {
  if (valid.length === 0) return '';
  const distances = valid.map((name) => farness(wrong, name));
  const least = distances.reduce((a, b) => Math.min(a, b));
  const more = valid.length > LISTED_NAMES ? ` and ${valid.length - LISTED_NAMES} more` : '';
  const list = `Choose from: ${valid.slice(0, LISTED_NAMES).join(', ')}${more}.`;
  return Number.isFinite(least) ? `Did you mean "${valid[distances.indexOf(least)]}"? ${list}` : list;
}
