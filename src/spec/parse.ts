import { badSpec, type FieldIssue, InputError } from '../support/errors.js';
import { fingerprint } from '../support/hash.js';
import { checkExpression } from '../table/sql/expressions.js';
import { parseFormula } from './formula.js';
import { checkValue, isFields, specError } from './issues.js';
import { brokenRules } from './rules.js';
import { type ExperimentSpec, type Spec, specSchema } from './schema.js';

/** Checks all that can be checked without data or DuckDB, and fills in the defaults. A parsed spec parses to itself. */
export function parseSpec(input: unknown): Spec {
  const advice =
    'A spec is a map with at least "source" and "experiments". "fanfold recipes tip-forest" prints one.';
  if (!isFields(input)) throw specError([{ field: '', message: advice }]);
  // Zod would drop this key without a word.
  if (Object.hasOwn(input.derive ?? {}, '__proto__'))
    throw badSpec('derive.__proto__', "cannot be a derived column's name. Choose another.");
  const checked = checkValue(specSchema, input);
  if (checked.issues) throw specError(checked.issues);
  const { $schema: _, ...fields } = checked.value;
  const spec: Spec = {
    ...fields,
    experiments: fields.experiments.map((experiment) => ({ name: defaultName(experiment), ...experiment })),
  };
  const issues = brokenRules(spec);
  if (issues.length > 0) throw specError(issues);
  return spec;
}

function defaultName({ target, formula = '' }: Omit<ExperimentSpec, 'name'>): string {
  const words = (target ?? formula.split('~')[0]).normalize('NFKD').replace(/\p{M}/gu, '').slice(0, 100);
  return words.match(/[A-Za-z0-9][\w]*/g)?.join('-') ?? `model-${fingerprint(words).slice(0, 6)}`;
}

export function targetOf({ target, formula = '' }: ExperimentSpec): string {
  return target ?? parseFormula(formula).target;
}

/** Refuses any SQL in the spec that is more than one row-wise expression. */
export async function checkExpressions({ derive, filter, holdout }: Spec): Promise<void> {
  const expressions = [
    ...Object.entries(derive).map(([name, sql]) => ({ field: `derive.${name}`, sql })),
    ...filter.map((sql, index) => ({ field: `filter[${index}]`, sql })),
    ...(typeof holdout === 'object' && 'where' in holdout
      ? [{ field: 'holdout.where', sql: holdout.where }]
      : []),
  ];
  const issues: FieldIssue[] = [];
  for (const { field, sql } of expressions) {
    try {
      await checkExpression(sql);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      issues.push({ field, message: error.message });
    }
  }
  if (issues.length > 0) throw specError(issues);
}
