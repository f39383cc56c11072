// Traces derived columns back to the source's own.
import { checkExpression } from '../data/expressions.js';
import { bindProjection } from '../data/projection.js';
import { quoteName } from '../data/sql.js';
import type { Column } from '../data/types.js';
import type { ModelFile } from '../models/model-file.js';
import type { Spec } from '../spec/schema.js';

/** The names, in lower case, that these columns' derivations read, directly or through others. */
export async function ingredientsOf(columns: string[], derive: Record<string, string>): Promise<Set<string>> {
  const wanted = new Set(columns.map((column) => column.toLowerCase()));
  const ingredients = new Set<string>();
  for (const [name, sql] of Object.entries(derive).reverse()) {
    if (!wanted.has(name.toLowerCase())) continue;
    for (const column of (await checkExpression(sql)).columns) {
      wanted.add(column.toLowerCase());
      ingredients.add(column.toLowerCase());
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
    ...features.map((name) => name.toLowerCase()),
    ...(await ingredientsOf(features, spec.derive)),
  ]);
  const derive = Object.fromEntries(
    Object.entries(spec.derive).filter(([name]) => used.has(name.toLowerCase())),
  );
  const outputs = features.map((column) => ({ sql: quoteName(column), as: 'category' as const }));
  const { needed } = await bindProjection(sourceColumns, { derive, outputs });
  const columns = sourceColumns
    .filter(({ name }) => needed.includes(name))
    .map(({ name, kind, type }) => ({ name, kind, type }));
  return { schema: spec.source.schema, columns, derive };
}
