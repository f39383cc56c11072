// The most that Fanfold writes into a model. A file past these could take any time or memory, and is refused.
import { flaw } from './guards.js';

export const MODEL_LIMITS = {
  classes: 100,
  members: 32,
  depth: 30,
  /** Of a category that a tree splits. The scoring kernel holds a level in a byte. */
  splitLevels: 255,
  /** Of one member: the columns that it reads, its encoders for each of them, its interactions, and its words. */
  columns: 5_000,
  encodersPerColumn: 100,
  crossed: 6_400,
  terms: 200_000,
  /** Of objects and lists within each other. */
  nesting: 32,
} as const;

export function checkAtMost(count: number, most: number, what: string): void {
  if (count > most) throw flaw(`it has ${count} ${what}, and Fanfold writes at most ${most}`);
}

/** Stops at the limit, so no depth can overflow the stack. */
export function isTooNested(value: unknown, levels: number = MODEL_LIMITS.nesting): boolean {
  if (typeof value !== 'object' || value === null) return false;
  if (levels === 0) return true;
  const items = Array.isArray(value) ? value : Object.values(value);
  return !items.every(Number.isFinite) && items.some((item) => isTooNested(item, levels - 1));
}
