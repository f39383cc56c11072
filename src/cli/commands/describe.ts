import type { Command } from 'commander';
import { formatTable, printJson, printText, printWarnings } from '../output.js';
import { type SourceOptions, sourceFrom, withSourceOptions } from '../source-options.js';
import { formatValue } from './query.js';

const WIDEST_CELL = 32;

function clipped(value: unknown): string {
  const text = formatValue(value);
  return text.length > WIDEST_CELL ? `${text.slice(0, WIDEST_CELL - 1)}…` : text;
}

async function describe(
  path: string | undefined,
  options: SourceOptions & { json?: boolean },
): Promise<void> {
  const source = sourceFrom(options, path);
  const { openTable, withProblemsAsText } = await import('../../read/table.js');
  const { summarize } = await import('../../read/sql/summary.js');
  const table = withProblemsAsText(await openTable(source, {}));
  printWarnings(table.warnings);
  const { rows, columns } = await summarize(table, {});
  const files = new Set(table.plans.map(({ shard }) => shard.uri)).size;
  if (options.json)
    return printJson({ rows, files, skipped: table.skipped, columns, warnings: table.warnings });
  const lines = columns.map(({ name, type, nulls, distinct, min, max }) => [
    name,
    ...[type, nulls, distinct, min, max].map(clipped),
  ]);
  printText(formatTable(['column', 'type', 'nulls', 'distinct', 'min', 'max'], lines));
  printText(`\n${rows.toLocaleString('en-US')} rows in ${files} file${files === 1 ? '' : 's'}.`);
}

export function register(program: Command): void {
  withSourceOptions(program.command('describe'))
    .description("list each column's type, nulls, distinct values and range")
    .argument('[source]', 'a file, folder, glob or URL')
    .option('--json', 'print one JSON value on stdout')
    .action(describe);
}
