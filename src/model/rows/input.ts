// What a model keeps of how training read its rows.
import { asList, asOneOf, asRecord, asTexts } from '../guards.js';

export interface InputColumn {
  name: string;
  kind: 'integer' | 'number' | 'boolean' | 'text' | 'time' | 'other';
  /** DuckDB's name for its type in training. */
  type: string;
}

export interface StoredInput {
  schema?: 'nyc-taxi';
  /** The source columns that the features use. */
  columns: InputColumn[];
  /** Only the derivations that the features use, in order. */
  derive: Record<string, string>;
  /** The source columns that rows may lack. They then count as missing, with a warning. */
  optional?: string[];
}

export function checkInput(json: unknown): StoredInput {
  const { schema, columns, derive, optional = [] } = asRecord(json, 'input');
  asOneOf(schema, [undefined, 'nyc-taxi'], 'input.schema');
  for (const column of asList(columns, 'input.columns')) {
    const { name, kind, type } = asRecord(column, 'input.columns');
    asTexts([name, kind, type], 'input.columns');
  }
  asTexts(Object.values(asRecord(derive, 'input.derive')), 'input.derive');
  asTexts(optional, 'input.optional');
  return json as StoredInput;
}
