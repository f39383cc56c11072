// A model file may come from anywhere, and scoring trusts its indexes. These checks are written by hand because
// a schema library takes seconds over millions of numbers, and would outweigh the scorer.
import { InputError } from '../support/errors.js';

/** `what` is a clause, which the reader of the file puts into a sentence. */
export function flaw(what: string): InputError {
  return new InputError('damaged-model', what);
}

export function asRecord(value: unknown, name: string): Record<string, unknown> {
  if (typeof value !== 'object' || value === null || Array.isArray(value))
    throw flaw(`${name} is not an object`);
  return value as Record<string, unknown>;
}

export function asList(value: unknown, name: string, length?: number): unknown[] {
  if (!Array.isArray(value)) throw flaw(`${name} is not a list`);
  if (length !== undefined && value.length !== length)
    throw flaw(`${name} has ${value.length} values instead of ${length}`);
  return value;
}

export function asNumbers(value: unknown, name: string, length?: number): number[] {
  const list = asList(value, name, length);
  if (!list.every(Number.isFinite)) throw flaw(`${name} holds something other than a number`);
  return list as number[];
}

export function asTexts(value: unknown, name: string, length?: number): string[] {
  const list = asList(value, name, length);
  for (const item of list)
    if (typeof item !== 'string') throw flaw(`${name} holds something other than text`);
  return list as string[];
}

export const asNumber = (value: unknown, name: string): number => asNumbers([value], name)[0];

export const asText = (value: unknown, name: string): string => asTexts([value], name)[0];

export function asOneOf<T>(value: unknown, choices: readonly T[], name: string): T {
  if (!choices.includes(value as T)) throw flaw(`${name} is not valid`);
  return value as T;
}

export const asFlag = (value: unknown, name: string): boolean => asOneOf(value, [true, false], name);

export const isIndex = (value: unknown, count: number): value is number =>
  Number.isInteger(value) && (value as number) >= 0 && (value as number) < count;

export function asProbability(value: unknown, name: string): number {
  const probability = asNumber(value, name);
  if (probability < 0 || probability > 1) throw flaw(`${name} is not between 0 and 1`);
  return probability;
}
