// SQL as DuckDB's own parser sees it.
import { withConnection } from './duckdb.js';

/** The parts of DuckDB's serialised tree that we look at. Expressions are the nodes that have a `class`. */
export interface SyntaxNode {
  class?: string;
  type?: string;
  alias?: string;
  column_names?: string[];
  function_name?: string;
  children?: SyntaxNode[];
  value?: { value?: unknown };
  cast_type?: { id: string };
  select_list?: SyntaxNode[];
  from_table?: SyntaxNode;
  [part: string]: unknown;
}

export type Parsed = { statements: SyntaxNode[] } | { error: string };

/** Parses SELECT statements without binding or running them. */
export async function parseSql(...texts: string[]): Promise<Parsed[]> {
  const calls = texts.map(
    (_, at) =>
      `json_serialize_sql($${at + 1}::VARCHAR, skip_null := true, skip_empty := true, skip_default := true)`,
  );
  const result = await withConnection(undefined, (connection) =>
    connection.runAndReadAll(`SELECT ${calls.join(', ')}`, texts),
  );
  return result.getRows()[0].map((json) => {
    // A constant such as 1e999 is written as a bare Infinity.
    const parsed = JSON.parse(
      String(json).replace(/"(?:[^"\\]|\\.)*"|(-?Infinity|NaN)/g, (token, bare) => (bare ? 'null' : token)),
    );
    if (parsed.error) return { error: String(parsed.error_message) };
    return { statements: (parsed.statements ?? []).map(({ node }: { node: SyntaxNode }) => node) };
  });
}

/** The expressions directly below a node, wherever in it they are kept. */
export function childrenOf(node: object): SyntaxNode[] {
  return Object.values(node).flatMap((part) => {
    if (typeof part !== 'object' || part === null) return [];
    return 'class' in part ? [part] : childrenOf(part);
  });
}
