// Turns the evidence on a field into its type, and the one way in which its text is read.

import { DATE_ORDERS } from '../../model/values/dates.js';
import type { Warning } from '../../support/warning.js';
import { shown } from '../faults.js';
import type { Source } from '../source.js';
import { type DeclaredType, SQL_TYPES, WIDEST_INTEGER, ZONED } from './column-types.js';
import {
  DECIMAL_MARKS,
  type Evidence,
  type Example,
  type Outcome,
  type Reading,
  type ValueReading,
} from './evidence.js';

export interface Context {
  column: string;
  file: string;
  delimiter?: string;
  declared?: DeclaredType;
  options: Pick<Source, 'decimal' | 'dateFormat'>;
  /** The evidence on the file's other columns, and then on this column in other files. */
  neighbours(): Evidence[][];
}

export interface Verdict {
  type: string;
  reading: Reading;
  whyText?: string;
  problem?: string;
  warning?: Warning;
}

/** So many good values before a bad one suggest a stray entry rather than a column of text. */
const TELLING_RUN = 3;

const at = (file: string, { line, value }: Example): string => `${file}, line ${line}, has ${shown(value)}`;

function fitting(evidence: Evidence, family: readonly ValueReading[]): ValueReading[] {
  const fits = family.filter((reading) => !evidence.outcomes[reading].misfit);
  // Nobody means a year by the 13 of 13/01/24, unless nothing else fits.
  const isUnlikely = fits.length > 1 && /^\d\d[/.]/.test(evidence.doubtful?.value ?? '');
  return isUnlikely ? fits.filter((reading) => reading !== 'ymd') : fits;
}

function agreedBy(
  neighbours: Evidence[][],
  family: readonly ValueReading[],
  fits: ValueReading[],
): ValueReading | undefined {
  for (const group of neighbours) {
    const certain = group
      .map((evidence) => fitting(evidence, family))
      .filter((readings) => readings.length === 1);
    const votes = new Set(certain.flat());
    if (votes.size > 0) return votes.size === 1 ? fits.find((reading) => votes.has(reading)) : undefined;
  }
  return undefined;
}

function byCustom(
  fits: ValueReading[],
  doubt: Example,
  { column, file, delimiter }: Context,
): Omit<Verdict, 'type'> {
  const where = `Column "${column}": ${at(file, doubt)}`;
  if (!fits.includes('.')) {
    if (/^\d+\./.test(doubt.value) && fits.includes('dmy')) return { reading: 'dmy' };
    const problem = `${where}, and no value tells the day from the month. Set source.dateFormat (--date-format) to ${fits.join(' or ')}.`;
    return { reading: fits[0], problem };
  }
  const remedy = 'source.decimal (--decimal)';
  if (doubt.value.includes('.') && delimiter !== ';') return { reading: '.' };
  if (delimiter === ',') {
    const message = `${where}, whose comma was taken to mark thousands. If it marks decimals, set ${remedy} to ",".`;
    return { reading: '.', warning: { code: 'thousands-assumed', column, message } };
  }
  return {
    reading: '.',
    problem: `${where}, which may mark decimals or thousands. Set ${remedy} to "." or ",".`,
  };
}

function choose(
  evidence: Evidence,
  family: readonly ValueReading[],
  context: Context,
): Omit<Verdict, 'type'> | undefined {
  const fits = fitting(evidence, family);
  if (fits.length === 0) return undefined;
  if (fits.length === 1 || !evidence.doubtful) return { reading: fits[0] };
  const reading = agreedBy(context.neighbours(), family, fits);
  return reading ? { reading } : byCustom(fits, evidence.doubtful, context);
}

function asNumber(
  evidence: Evidence,
  outcome: Outcome,
  { declared, file, column }: Context,
): Partial<Verdict> {
  const { code, long, amount } = evidence;
  const asText = (example: Example, why: string): Verdict => ({
    type: 'VARCHAR',
    reading: 'text',
    whyText: `${at(file, example)}, ${why}`,
  });
  if (declared === 'number') return { type: 'DOUBLE' };
  if (!declared && amount) {
    // Currencies may be mixed, and (1) may be a footnote, so the user decides.
    const verdict = asText(amount, 'which is more than a plain number');
    const message = `Column "${column}" is read as text, because ${verdict.whyText}. To read such amounts, give it the type number in source.types (--type).`;
    return { ...verdict, warning: { code: 'read-as-text', column, message } };
  }
  if (!declared && code) return asText(code, 'which looks like a code');
  if (!declared && outcome.fractional && !long) return { type: 'DOUBLE' };
  if (!long) return { type: 'BIGINT' };
  if (long.bits > 126 || (!declared && outcome.notWhole)) return asText(long, 'which a number would round');
  if (long.bits === 64 && !evidence.hasNegative) return { type: 'UBIGINT' };
  return { type: long.bits > 63 ? WIDEST_INTEGER : 'BIGINT' };
}

function asTime({ hasClock, hasOffset }: Outcome, { declared }: Context): Partial<Verdict> {
  if (declared) return { type: SQL_TYPES[declared] };
  return { type: hasOffset ? ZONED : hasClock ? 'TIMESTAMP' : 'DATE' };
}

function refused(example: Example, declared: DeclaredType, { column, file }: Context): Verdict {
  const problem = `Column "${column}" is to be of type ${declared}, but ${at(file, example)}. Mend it, or list it in source.nullValues (--null-value).`;
  return { type: SQL_TYPES[declared], reading: 'text', problem };
}

/** The type of one file's field, which has at least one value. */
export function judge(evidence: Evidence, context: Context): Verdict {
  const { declared, options, column, file } = context;
  if (declared === 'text') return { type: 'VARCHAR', reading: 'text' };
  const marks = options.decimal ? [options.decimal] : DECIMAL_MARKS;
  const orders = options.dateFormat ? [options.dateFormat] : DATE_ORDERS;
  const flags = ['boolean'] as const;
  const declaredFamily = { integer: marks, number: marks, boolean: flags, date: orders, time: orders };
  const families: (readonly ValueReading[])[] = declared
    ? [declaredFamily[declared]]
    : [marks, flags, orders];

  for (const family of families) {
    const choice = choose(evidence, family, context);
    if (!choice) continue;
    const outcome = evidence.outcomes[choice.reading as ValueReading];
    if (declared === 'integer' && outcome.notWhole) return refused(outcome.notWhole, declared, context);
    if (family === flags) return { ...choice, type: 'BOOLEAN' };
    const typed = family === marks ? asNumber(evidence, outcome, context) : asTime(outcome, context);
    return { ...choice, ...typed } as Verdict;
  }

  // The reading that lasted longest stumbled on the value most worth naming.
  const misfits = families.flat().flatMap((reading) => evidence.outcomes[reading].misfit ?? []);
  const misfit = misfits.reduce((best, each) => (each.after > best.after ? each : best));
  if (declared) return refused(misfit, declared, context);
  const whyText = at(file, misfit);
  const message = `Column "${column}" is read as text, because ${whyText}. If that means missing, list it in source.nullValues (--null-value).`;
  const isStray =
    misfit.after >= TELLING_RUN || (evidence.numberLike > 1 && evidence.numberLike * 2 > evidence.values);
  const warning = isStray ? { code: 'read-as-text', column, message } : undefined;
  return { type: 'VARCHAR', reading: 'text', whyText, warning };
}
