// Settles one column of a table from the fields that its shards have for it.
import type { Warning } from '../../support/warning.js';
import type { Field, ShardProfile } from '../formats/types.js';
import type { Source } from '../source.js';
import { columnOf, type DeclaredType, kindOf, SQL_TYPES, widen } from './column-types.js';
import { convert, type Evidence, type Reading } from './evidence.js';
import { judge, type Verdict } from './readings.js';
import type { Column, ColumnKind, Supply } from './types.js';

/** A field of one file, or one of its `key=value` folders. */
export interface Member {
  file: string;
  profile: ShardProfile;
  field: Field;
  index?: number;
  sql?: string;
  folderValue?: string;
  /** The list of its shard, to which its supply is added. */
  supplies: Supply[];
}

export interface Demands {
  /** A type that every value must fit. */
  declared?: DeclaredType;
  /** The kind that the column had when a model was trained. */
  expected?: ColumnKind;
  options: Pick<Source, 'decimal' | 'dateFormat'>;
}

const evidenceOf = (fields: Field[]): Evidence[] => fields.flatMap(({ evidence }) => evidence ?? []);

function declaredFor({ declared, expected }: Demands, members: Member[]): DeclaredType | undefined {
  if (declared) return declared;
  if (expected === 'text') return 'text';
  const isFlag = ({ field }: Member): boolean =>
    field.evidence !== undefined && !field.evidence.outcomes.boolean.misfit;
  return expected === 'boolean' && members.every(isFlag) ? 'boolean' : undefined;
}

function typeOfEmpty(members: Member[], expected: ColumnKind | undefined): string {
  if (expected && expected !== 'other') return SQL_TYPES[expected];
  return members.find(({ field }) => field.type && field.type !== '"NULL"')?.field.type ?? 'DOUBLE';
}

/** pandas writes the code 1 as 1.0 in any file in which some code is missing. */
function textReading({ evidence }: Field, verdict: Verdict | undefined): Reading {
  const isWholeDoubles = verdict?.type === 'DOUBLE' && !evidence?.outcomes['.'].notWhole;
  return isWholeDoubles ? 'label' : 'text';
}

function supplyOf(
  column: Column,
  { field, index, sql, folderValue }: Member,
  verdict: Verdict | undefined,
): Supply {
  const { name, type, kind } = column;
  // Under any reading but text, a field with no values is null throughout.
  const reading = kind === 'text' ? textReading(field, verdict) : (verdict?.reading ?? '.');
  if (folderValue !== undefined)
    return { column: name, constant: convert(folderValue, reading, true) ?? undefined };
  if (!field.type) return { column: name, index, reading };
  return field.empty && field.type !== type
    ? { column: name }
    : { column: name, index, sql, type: field.type };
}

/** Adds each member's supply to its shard's list, and any warning to `warnings`. */
export function mergeColumn(name: string, members: Member[], demands: Demands, warnings: Warning[]): Column {
  const declared = declaredFor(demands, members);
  const verdicts = new Map<Member, Verdict>();
  for (const member of members) {
    const { field, profile, file } = member;
    if (field.empty) continue;
    const neighbours = (): Evidence[][] => [
      evidenceOf(profile.fields),
      evidenceOf(members.map((each) => each.field)),
    ];
    const context = {
      column: name,
      file,
      delimiter: profile.delimiter,
      declared,
      options: demands.options,
      neighbours,
    };
    const type = declared ? SQL_TYPES[declared] : (field.type ?? 'VARCHAR');
    const whyText = kindOf(type) === 'text' ? `${file} stores it as text` : undefined;
    verdicts.set(
      member,
      field.evidence && (!field.isText || declared || demands.expected)
        ? judge(field.evidence, context)
        : { type, reading: 'text', whyText },
    );
  }

  const found = [...verdicts.values()];
  const types = found.map(({ type }) => type);
  const hasLong = members.some(({ field }) => field.long || field.evidence?.long);
  // New rows may hold only whole numbers where the training rows had fractions.
  const isWidened =
    demands.expected === 'number' &&
    !declared &&
    !hasLong &&
    types.some((type) => kindOf(type) === 'integer');
  const fallback = declared ? SQL_TYPES[declared] : typeOfEmpty(members, demands.expected);
  const column = columnOf(
    name,
    found.length > 0 ? widen(isWidened ? [...types, 'DOUBLE'] : types, hasLong) : fallback,
  );
  const isText = column.kind === 'text';
  const problem = isText ? undefined : found.find((verdict) => verdict.problem)?.problem;
  const whyText = isText && !declared ? found.find((verdict) => verdict.whyText)?.whyText : undefined;

  const warning = found.find(
    (verdict) => verdict.warning && (verdict.type === 'VARCHAR') === isText,
  )?.warning;
  if (warning) {
    warnings.push(warning);
  } else if (isText && new Set(types.map(kindOf)).size > 1) {
    const message = `Column "${name}" is read as text, because its files disagree: ${whyText ?? [...new Set(types)].join(', ')}.`;
    warnings.push({ code: 'read-as-text', column: name, message });
  }
  for (const member of members) member.supplies.push(supplyOf(column, member, verdicts.get(member)));
  const holdsColumns = members.some(({ field }) => field.holdsColumns);
  return {
    ...column,
    ...(holdsColumns && { holdsColumns }),
    ...(whyText && { whyText }),
    ...(problem && { problem }),
  };
}
