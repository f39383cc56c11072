// Traces derived columns back to the source's own.

import type { ModelFile } from '../../model/model.js';
import { nameKey } from '../../model/values/names.js';
import { checkExpression } from '../../read/sql/expressions.js';
import { bindProjection } from '../../read/sql/projection.js';
import { quoteName } from '../../read/sql/quote.js';
import type { Column } from '../../read/typing/types.js';
import type { Spec } from '../../spec/schema.js';

/** The keys of the names that these columns' derivations read, directly or through others. */
export async function ingredientsOf(columns: string[], derive: Record<string, string>): Promise<Set<string>> {
  const wanted = new Set(columns.map((column) => nameKey(column)));
  const ingredients = new Set<string>();
  for (const [name, sql] of Object.entries(derive).reverse()) {
    if (!wanted.has(nameKey(name))) continue;
    for (const column of (await checkExpression(sql)).columns) {
      wanted.add(nameKey(column));
      ingredients.add(nameKey(column));
    }
  }
  return ingredients;
}

/** What a model must carry to compute these columns from raw rows, and no more. */
export async function modelInput(
  spec: Spec,
  sourceColumns: Column[],
  features: string[],
): Promise<ModelFile['input']> {
  const used = new Set([
    ...features.map((name) => nameKey(name)),
    ...(await ingredientsOf(features, spec.derive)),
  ]);
  const derive = Object.fromEntries(Object.entries(spec.derive).filter(([name]) => used.has(nameKey(name))));
  const outputs = features.map((column) => ({ sql: quoteName(column), as: 'category' as const }));
  const { needed } = await bindProjection(sourceColumns, { derive, outputs });
  const columns = sourceColumns
    .filter(({ name }) => needed.includes(name))
    .map(({ name, kind, type }) => ({ name, kind, type }));
  return { schema: spec.source.schema, columns, derive };
}
