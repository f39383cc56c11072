// Turns zod's findings into sentences that name the field and the nearest valid name.
import * as z from 'zod';
import { type FieldIssue, InputError, redact } from '../support/errors.js';
import { suggest } from '../support/suggest.js';

const SHOWN_ISSUES = 10;

const TYPE_NAMES: Record<string, string> = {
  string: 'text',
  number: 'a number',
  int: 'a whole number',
  boolean: 'true or false',
  array: 'a list',
  object: 'a map of fields',
  record: 'a map of names to values',
};

/** What people write who know other tools, where spelling is no guide. */
const OTHER_WORDS: [RegExp, string][] = [
  [/^features$/, 'List the features under "numeric" and "categorical".'],
  [/^label$/, 'Name the column to predict as "target".'],
  [/^(?:xgb|xgboost|lightgbm|lgbm|catboost|gbt|gbm)$/i, 'Did you mean "gradient-boosting"?'],
  [/^n_?estimators$/i, 'Use "numTrees" for a forest, or "numIterations" for boosting.'],
];

const EXAMPLES = new Map([
  ['source', '{ path: data.csv }'],
  ['sample', '{ fraction: 0.5 }'],
  ['filter', '[price > 0]'],
  ['derive', '{ ratio: a / b }'],
  ['search', '{ method: random }'],
]);

function advise(wrong: string, valid: string[]): string {
  if (wrong === 'rows' && valid.includes('path')) return "Only the library's run() takes rows. Give a path.";
  return OTHER_WORDS.find(([words]) => words.test(wrong))?.[1] ?? suggest(wrong, valid);
}

function fieldName(path: readonly PropertyKey[]): string {
  return path
    .map((part) => (typeof part === 'number' ? `[${part}]` : `.${String(part)}`))
    .join('')
    .replace(/^\./, '');
}

export function specError(issues: FieldIssue[]): InputError {
  const shown = issues
    .slice(0, SHOWN_ISSUES)
    .map(({ field, message }) => ({ field, message: redact(message) }));
  const lines = shown.map(({ field, message }) => (field ? `${field}: ${message}` : message));
  if (issues.length > shown.length) lines.push(`and ${issues.length - shown.length} more`);
  return new InputError('bad-spec', lines.join('\n'), shown);
}

/** The parsed value, or what is wrong with it. `at` is the value's own place in the spec. */
export function checkValue<T>(
  schema: z.ZodType<T>,
  value: unknown,
  at: PropertyKey[] = [],
): { value: T; issues?: undefined } | { issues: FieldIssue[] } {
  // Compiling a parser costs more than it saves on a value that is checked once.
  const parsed = schema.safeParse(value, { reportInput: true, jitless: true });
  if (parsed.success) return { value: parsed.data };
  const issues = parsed.error.issues
    .slice(0, 10 * SHOWN_ISSUES)
    .flatMap((issue) => explain(issue, [], schema));
  // A misspelt field also shows up as a missing one, and the misspelling is the news.
  issues.sort(
    (a, b) => Number(a.message.startsWith('is required')) - Number(b.message.startsWith('is required')),
  );
  return { issues: issues.map(({ path, message }) => ({ field: fieldName([...at, ...path]), message })) };
}

/** For what is no spec, such as a request or what a caller gives from code. `field` is the option that it came in. */
export function parseAs<T>(code: string, schema: z.ZodType<T>, value: unknown, field?: string): T {
  const checked = checkValue(schema, value);
  if (!checked.issues) return checked.value;
  const { message, issues } = specError(checked.issues);
  throw new InputError(code, field ? `${field}: ${message}` : message, issues);
}

interface Explained {
  path: PropertyKey[];
  message: string;
}

function explain(issue: z.core.$ZodIssue, parent: PropertyKey[], root: z.ZodType): Explained[] {
  const path = [...parent, ...issue.path];
  const say = (message: string): Explained[] => [{ path, message }];
  switch (issue.code) {
    case 'unrecognized_keys':
      return issue.keys.slice(0, SHOWN_ISSUES).map((key) => ({
        path: [...path, key],
        message: `is not a known field. ${advise(key, fieldsAt(root, path))}`,
      }));
    case 'invalid_value':
      return issue.input === undefined
        ? say(`is required. Choose from: ${issue.values.join(', ')}.`)
        : say(`${show(issue.input)} is not valid. ${advise(String(issue.input), issue.values.map(String))}`);
    case 'invalid_type': {
      if (issue.input === undefined) return say('is required.');
      const example = EXAMPLES.get(String(path.at(-1)));
      const expected =
        (TYPE_NAMES[issue.expected] ?? issue.expected) + (example ? `, such as ${example}` : '');
      return say(`must be ${expected}, not ${show(issue.input)}.`);
    }
    case 'too_small':
      return say(bound(issue.origin, issue.inclusive ? 'at least' : 'more than', issue.minimum, issue.input));
    case 'too_big':
      return say(bound(issue.origin, issue.inclusive ? 'at most' : 'less than', issue.maximum, issue.input));
    case 'invalid_union': {
      const nearest = nearestBranch(issue.errors);
      if (nearest)
        return nearest.flatMap((inner) =>
          explain({ input: issue.input, ...inner } as z.core.$ZodIssue, path, root),
        );
      const expected = issue.errors.map(([first]) =>
        first.code === 'invalid_type' ? TYPE_NAMES[first.expected] : '',
      );
      return say(
        `must be ${[...new Set(expected.filter(Boolean))].join(', or ')}, not ${show(issue.input)}.`,
      );
    }
    default:
      return say(issue.message);
  }
}

/** The form that the user most likely meant: of the right type, and with the fewest faults. */
function nearestBranch(branches: z.core.$ZodIssue[][]): z.core.$ZodIssue[] | undefined {
  const isOtherType = ([first]: z.core.$ZodIssue[]): boolean =>
    first.code === 'invalid_type' && first.path.length === 0 && first.expected !== 'int';
  const faults = (branch: z.core.$ZodIssue[]): number =>
    branch.reduce((sum, issue) => sum + (issue.code === 'unrecognized_keys' ? 2 * issue.keys.length : 1), 0);
  return branches.filter((branch) => !isOtherType(branch)).sort((a, b) => faults(a) - faults(b))[0];
}

function bound(origin: string, relation: string, limit: number | bigint, input: unknown): string {
  if (origin === 'array') return `must have ${relation} ${limit} ${limit === 1 ? 'item' : 'items'}.`;
  if (origin === 'string')
    return limit === 1 ? 'must not be empty.' : `must have ${relation} ${limit} characters.`;
  return `must be ${relation} ${limit}, not ${show(input)}.`;
}

function show(value: unknown): string {
  if (Array.isArray(value)) return 'a list';
  if (typeof value === 'object' && value !== null) return 'a map';
  return typeof value === 'string' ? JSON.stringify(value.slice(0, 80)) : String(value);
}

/** The field names that are valid at a path, in any of the forms that it may take. */
function fieldsAt(schema: z.core.$ZodType, path: PropertyKey[]): string[] {
  if (schema instanceof z.ZodOptional || schema instanceof z.ZodDefault)
    return fieldsAt(schema.unwrap(), path);
  if (schema instanceof z.ZodUnion) return schema.options.flatMap((option) => fieldsAt(option, path));
  const [next, ...rest] = path;
  if (schema instanceof z.ZodObject) {
    if (next === undefined) return Object.keys(schema.shape).filter((key) => key !== '$schema');
    return Object.hasOwn(schema.shape, next) ? fieldsAt(schema.shape[next as string], rest) : [];
  }
  if (next === undefined) return [];
  if (schema instanceof z.ZodArray) return fieldsAt(schema.element, rest);
  return schema instanceof z.ZodRecord ? fieldsAt(schema.valueType, rest) : [];
}

export type Fields = Record<string, unknown>;

export const isFields = (value: unknown): value is Fields =>
  typeof value === 'object' && value !== null && !Array.isArray(value);
