// What to do with a column when the spec does not say.

import { holdsEmail, phonesIn, withoutEmails } from '../columns/personal.js';
import { wordsOf } from '../model/encoders/text.js';
import type { Task } from '../model/model.js';
import { hasCodeName, hasIdName } from '../model/values/names.js';
import { CLOCK } from '../source/typing/column-types.js';
import type { ColumnKind } from '../source/typing/types.js';

export interface ColumnFacts {
  name: string;
  kind: ColumnKind;
  type?: string;
  /** Values that are not missing, and how many of them differ. They may describe a sample. */
  present: number;
  distinct: number;
  /** For numbers: the largest minus the smallest, as a multiple of the table's rows. */
  spread?: number;
  least?: number;
  /** True when a column of a fractional type holds only whole numbers. */
  whole?: boolean;
  /** For text: some of its distinct values. */
  examples?: string[];
}

export const ROLES = ['numeric', 'categorical', 'time', 'text'] as const;

/** `mayMatter` is set where the column is left out on a guess, or for want of a way to use it. */
export type Role =
  | { role: (typeof ROLES)[number] }
  | { role: 'unused'; why: string; mayMatter?: boolean; isPersonal?: boolean };

const PHONE_NAME =
  /(?:phone|(?<![a-z])(?:tel|mob|cell)|mobile|fax|msisdn|whatsapp|tel[eé]fono?e?|handy|celular|contact|caller)[ _.-]?(?:number|num|no|nr|nummer|#|\d|home|work|office|cell|main|primary|e164)?\.?$/i;

/** With fewer values, all of them may differ by chance. */
const ENOUGH_VALUES = 30;
export const MOST_CLASSES_INFERRED = 10;

/** Values with this many words are sentences, even when they repeat. Shorter ones are names only if there are many. */
const SENTENCE_WORDS = 5;
const MANY_NAMES = { distinct: 100, share: 0.2 };

const isWhole = ({ kind, whole = false }: ColumnFacts): boolean =>
  kind === 'integer' || (kind === 'number' && whole);

export const isNearlyUnique = ({ present, distinct }: ColumnFacts): boolean => distinct >= 0.9 * present;

/** `certain` for a column that names its rows; `likely` for whole numbers that only look as if they count them. */
export function identifierEvidence(facts: ColumnFacts): 'certain' | 'likely' | undefined {
  const { name, kind, present, distinct, spread = Infinity } = facts;
  if ((kind !== 'text' && !isWhole(facts)) || present < 2 || !isNearlyUnique(facts)) return undefined;
  if (hasIdName(name)) return 'certain';
  if (present < ENOUGH_VALUES) return undefined;
  if (kind === 'text') return holdsWords(facts) ? undefined : 'certain';
  // Whole numbers packed this closely would repeat, unless they were counting something.
  return distinct === present && spread <= 2 ? 'likely' : undefined;
}

/** Most values are an address or a number, with at most a name beside it. */
function contactsIn({ name, kind, least = 0, examples = [] }: ColumnFacts): string | undefined {
  const mostly = (test: (value: string) => boolean): boolean =>
    2 * examples.filter(test).length > examples.length;
  const isBare = (rest: string): boolean =>
    rest.split(/[^\p{L}]+/u).filter(Boolean).length < SENTENCE_WORDS - 1;
  const isEmail = (value: string): boolean => holdsEmail(value) && isBare(withoutEmails(value));
  if (mostly(isEmail)) return 'email addresses';
  const isPhone = (value: string): boolean =>
    (phonesIn(value).length > 0 && /^[\d\W]+(?:(?:x|ext\.?) ?\d+)?$/i.test(value)) ||
    (PHONE_NAME.test(name) && /^\D{0,3}(?:\d\D{0,2}){7,}/.test(value));
  const arePhones = kind === 'integer' ? PHONE_NAME.test(name) && least >= 1e6 : mostly(isPhone);
  if (!arePhones && mostly((value) => isEmail(value) || isPhone(value)))
    return 'email addresses and phone numbers';
  return arePhones ? 'phone numbers' : undefined;
}

/** Such as "POS FRESH BASKET 06/27 #1925": the digits make each value new, and the words come again and again. */
function repeatsWords(examples: string[]): boolean {
  const spelt = examples.map(
    (value) => (value.includes(' ') && value.toLowerCase().match(/(?<!\w)\p{L}{3,}/gu)) || [],
  );
  const phrases = new Set(spelt.map((words) => words.join()));
  const words = spelt.flat();
  return phrases.size > 2 && words.length >= 0.8 * examples.length && 2 * new Set(words).size <= words.length;
}

/** Codes such as A-1734 have digits in most of their words. */
function holdsWords({ examples = [], present, distinct }: ColumnFacts): boolean {
  const words = examples.flatMap(wordsOf);
  const spelt = words.filter((word) => !/\d/.test(word));
  if (distinct < ENOUGH_VALUES || spelt.length === 0) return false;
  if (spelt.length < 0.6 * words.length && !repeatsWords(examples)) return false;
  if (words.length >= SENTENCE_WORDS * examples.length) return true;
  return (
    distinct >= 0.9 * present || (distinct > MANY_NAMES.distinct && distinct > MANY_NAMES.share * present)
  );
}

export function roleByType({
  name,
  kind,
  type,
  problem,
  holdsColumns,
}: Pick<ColumnFacts, 'name' | 'kind' | 'type'> & { problem?: string; holdsColumns?: boolean }): Role {
  if (holdsColumns) return { role: 'unused', why: 'its fields are columns of their own' };
  if (kind === 'time' || type === CLOCK)
    return problem ? { role: 'unused', why: problem.replace(/\.$/, ''), mayMatter: true } : { role: 'time' };
  if (kind === 'other') return { role: 'unused', why: 'of a type that no learner takes', mayMatter: true };
  const isCode = kind === 'integer' && hasCodeName(name);
  return { role: kind === 'text' || kind === 'boolean' || isCode ? 'categorical' : 'numeric' };
}

/** A role for each of a table's would-be features. */
export function inferRoles(columns: ColumnFacts[]): Role[] {
  const roleOf = (facts: ColumnFacts, identifiers: (string | undefined)[]): Role => {
    // A data frame writes whole numbers as 1.0 once their column has a gap.
    const typed: ColumnFacts = isWhole(facts) ? { ...facts, kind: 'integer' } : facts;
    const byType = roleByType(typed);
    if (byType.role === 'unused') return byType;
    if (facts.present === 0) return { role: 'unused', why: 'empty' };
    const contacts = contactsIn(typed);
    if (contacts) return { role: 'unused', why: contacts, isPersonal: true };
    if (identifiers.includes(identifierEvidence(facts)))
      return { role: 'unused', why: 'an identifier', mayMatter: !hasIdName(facts.name) };
    return holdsWords(facts) && !hasCodeName(facts.name) ? { role: 'text' } : byType;
  };
  const roles = columns.map((facts) => roleOf(facts, ['certain', 'likely']));
  // With nothing else to learn from, a counter such as a day's number must be what was meant.
  return roles.some(({ role }) => role !== 'unused')
    ? roles
    : columns.map((facts) => roleOf(facts, ['certain']));
}

/** Such a target may be a rating, a count or a few codes. */
export function hasFewValues(facts: ColumnFacts): boolean {
  const { present, distinct } = facts;
  return isWhole(facts) && distinct > 2 && distinct <= MOST_CLASSES_INFERRED && present >= 5 * distinct;
}

const CODES_NAME =
  /(?:class|type|code|label|category|species|cluster|segment|group|status|kind|digit|genre|region|method|mode|(?:^| )id)(?:e?s)?$/;
const AMOUNTS_NAME =
  /(?:^| )(?:rating|stars?|score|quality|satisfaction|count|cnt|n|num|number|qty|quantity|units|visits|goals|claims|orders|children|\w*rooms|days|months|years)(?: |$)/;

export function taskByName(name: string): Task | undefined {
  const words = name
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .toLowerCase()
    .replace(/[^a-z]+/g, ' ')
    .trim();
  return CODES_NAME.test(words) ? 'classification' : AMOUNTS_NAME.test(words) ? 'regression' : undefined;
}

/** From the column alone. A run looks at the features too, where a few values have a name that does not tell. */
export function inferTask(facts: ColumnFacts): Task {
  const { name, kind, distinct } = facts;
  if (kind === 'text' || kind === 'boolean' || distinct === 2) return 'classification';
  return hasFewValues(facts) ? (taskByName(name) ?? 'classification') : 'regression';
}

/** Undefined for a column that a model could predict. */
export function whyNoTarget({ kind, type, distinct }: ColumnFacts): string | undefined {
  if (distinct < 2) return 'has fewer than two values';
  return kind === 'time' || kind === 'other' ? `is of type ${type}` : undefined;
}
