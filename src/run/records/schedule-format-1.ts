// What 0.1.0 meant by a schedule's spec.

import { hasIdName, nameKey } from '../../model/values/names.js';
import type { SyntaxNode } from '../../source/duckdb/syntax.js';
import { childrenOf } from '../../source/duckdb/syntax.js';
import type { SourceAccess } from '../../source/files/types.js';
import { targetOf } from '../../spec/parse.js';
import { statedTask } from '../../spec/rules.js';
import type { Spec } from '../../spec/schema.js';
import { splitsOf } from '../../spec/splits.js';
import { FanfoldError } from '../../support/errors.js';
import { fingerprint } from '../../support/hash.js';
import { parseExpression } from '../../table/sql/expressions.js';
import type { RunRecords } from './run-records.js';

/** It filled in this holdout and these folds, so there the pair means that the user named neither. */
export function withoutFilledSplit(stored: Spec): Spec {
  const { holdout, folds, ...spec } = stored;
  return holdout === 0.25 && folds === 3 ? spec : stored;
}

/**
 * Under `linear-sgd` and `ml-random-forest` it left out ids that seldom repeat, so a model's callers need not send
 * them. Gives the spec with those of this run excluded, or undefined if there were none.
 */
export async function withIdsExcluded(
  spec: Spec,
  runs: RunRecords,
  runId: string,
): Promise<Spec | undefined> {
  try {
    if (fingerprint(await runs.spec(runId)) !== fingerprint(spec)) return undefined;
    const { experiments, warnings } = await runs.result(runId);
    const ids = warnings.filter(
      ({ column = '', message }) => hasIdName(column) && message.includes('only when it is named'),
    );
    if (ids.length === 0) return undefined;
    return {
      ...spec,
      experiments: spec.experiments.map((stated, at) => {
        const exclude = ids.flatMap(({ experiment, column = [] }) =>
          experiment === experiments[at].name ? column : [],
        );
        return exclude.length > 0 ? { ...stated, exclude } : stated;
      }),
    };
  } catch (error) {
    // A run that failed, or is gone, gave its callers no model.
    if (error instanceof FanfoldError) return undefined;
    throw error;
  }
}

/** The functions that take text, and would refuse a number or make other text of it. */
const TAKES_TEXT =
  /^(?:\|\||!?~~[~*]?|\^@|->>?|concat.*|regexp_.*|[lr]?trim|[lr]pad|replace|translate|substr.*|left|right|len|.*length|strlen|strpos|instr|position|contains|(?:starts|ends)_with|prefix|suffix|split.*|str(?:ing)?_.*|(?:try_)?strptime|upper|lower|[ul]case|reverse|ascii|unicode|md5|strip_accents|nfc_normalize|.*like_escape|levenshtein|json.*)$/;
/** Those whose result is one of their operands. */
const CHOOSES = /^(?:CASE_EXPR|OPERATOR_COALESCE|nullif|ifnull|if|greatest|least)$/;

/** Text such as '100' works as a number too. */
const isWord = ({ value }: SyntaxNode): boolean =>
  typeof value?.value === 'string' && !/^-?\d+(?:\.\d+)?$/.test(value.value);

/** The columns that an expression takes as text. `isText` when its own result is taken so. */
function textsIn(node: SyntaxNode, isText: boolean): string[] {
  if (node.column_names) return isText ? node.column_names.slice(-1) : [];
  const [name, operands] = [node.function_name?.toLowerCase() ?? node.type ?? '', childrenOf(node)];
  const takesText = TAKES_TEXT.test(name) || node.cast_type?.id === 'VARCHAR';
  const meetsWord = (CHOOSES.test(name) || name.startsWith('COMPARE_')) && operands.some(isWord);
  const areText = takesText || meetsWord || (isText && CHOOSES.test(name));
  // In x.lower(), the column x parses as a schema.
  return [
    takesText && node.schema ? String(node.schema) : [],
    ...operands.map((each) => textsIn(each, areText)),
  ].flat();
}

/**
 * It kept a column of amounts or placeholders, such as `$5` or `..`, as text wherever the spec took it as text.
 * Only the source can tell which columns are such.
 */
export async function withTextKept(spec: Spec, access: SourceAccess): Promise<Spec> {
  const { holdout, folds } = splitsOf(spec);
  const texts = spec.experiments.flatMap((experiment) => [
    ...(experiment.categorical ?? []),
    ...(experiment.text ?? []),
    ...(statedTask(experiment) === 'classification' ? [targetOf(experiment)] : []),
  ]);
  const groups = ['group' in holdout && holdout.group, 'column' in folds ? folds.column : folds.group];
  const keys = new Set([...texts, ...groups].flatMap((name) => (name ? nameKey(name) : [])));
  const conditions = [...spec.filter, ...('where' in holdout ? [holdout.where] : [])].map((sql) => ['', sql]);
  // A derivation sees only those before it.
  for (const [name, sql] of [...Object.entries(spec.derive), ...conditions].reverse())
    for (const column of textsIn((await parseExpression(sql)).tree, keys.has(nameKey(name))))
      keys.add(nameKey(column));
  if (keys.size === 0 || spec.source.schema) return spec;

  const { openTable } = await import('../../table/table.js');
  const { columns } = await openTable({ ...spec.source, isLearnt: true }, access);
  const kept = columns.filter(({ name, mayBeText }) => mayBeText && keys.has(nameKey(name)));
  if (kept.length === 0) return spec;
  const types = Object.fromEntries(kept.map(({ name }) => [name, 'text' as const]));
  return { ...spec, source: { ...spec.source, types: { ...spec.source.types, ...types } } };
}
