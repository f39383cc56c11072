// A whole table as one SQL view named `data`, for questions that span its shards.

import { type Connection, withConnection } from '../../source/duckdb/duckdb.js';
import { quoteName, quoteText } from '../../source/duckdb/quote.js';
import { withScratch, withSecretOf } from '../../source/files/open.js';
import type { SourceAccess } from '../../source/files/types.js';
import { readParquetSql } from '../../source/formats/parquet/local-copy.js';
import { narrowPlan } from '../../source/typing/layout.js';
import type { Part, ShardPlan } from '../../source/typing/types.js';
import { FanfoldError } from '../../support/errors.js';
import { mapSettled } from '../../support/parallel.js';
import { stage } from '../scan/parts.js';
import { blameShard, relationSql } from '../scan/relation.js';
import type { SourceTable } from '../table.js';

const PARALLEL_SHARDS = 4;

/** Parts that are read in one call, as their files have the same fields. */
export interface Run {
  plan: ShardPlan;
  parts: Part[];
  from: string;
}

/** The rows of staged plans, in order. */
export function runsOf(plans: ShardPlan[]): Run[] {
  const runs: { plan: ShardPlan; shape?: string; parts: Part[] }[] = [];
  for (const plan of plans) {
    for (const part of plan.parts ?? []) {
      const shape = part.wholeFile && JSON.stringify([plan.shape, plan.supplies]);
      if (shape && runs.at(-1)?.shape === shape) runs[runs.length - 1].parts.push(part);
      else runs.push({ plan, shape, parts: [part] });
    }
  }
  return runs.map(({ plan, shape, parts }) => ({
    plan,
    parts,
    from: shape ? readParquetSql(parts.map(({ wholeFile = '' }) => wholeFile)) : parts[0].from,
  }));
}

function unionSql(plans: ShardPlan[]): string {
  const selects = runsOf(plans).map(({ plan, from }) => relationSql(plan, from));
  return selects.join('\nUNION ALL ') || relationSql({ ...plans[0], supplies: [] }, 'range(0)');
}

function windowSql({ source: { from, to }, timeColumn = '' }: SourceTable): string {
  const time = `CAST(${quoteName(timeColumn)} AS TIMESTAMP)`;
  const bounds = [
    from && `${time} >= TIMESTAMP ${quoteText(from)}`,
    to && `${time} < TIMESTAMP ${quoteText(to)}`,
  ];
  return bounds.filter(Boolean).join(' AND ') || 'true';
}

/** DuckDB's errors seldom say which of many files is at fault, so each is tried alone. */
export async function blameAnyShard(connection: Connection, plans: ShardPlan[]): Promise<void> {
  for (const plan of plans) {
    await connection.run(`SELECT bit_xor(hash(COLUMNS(*))) FROM (${unionSql([plan])})`).catch((error) => {
      throw blameShard(error, plan);
    });
  }
}

/** Runs `work` on the same table with its rows at hand, so that no view of it fetches or stages them again. */
export async function withStaged<Table extends Pick<SourceTable, 'source' | 'plans'>, Result>(
  table: Table,
  access: SourceAccess,
  work: (staged: Table) => Promise<Result>,
): Promise<Result> {
  const signed = withSecretOf(table.source.path, access);
  return withScratch(access, async (scratch) => {
    const plans = await mapSettled(table.plans, PARALLEL_SHARDS, (plan) => stage(plan, signed, scratch));
    return work({ ...table, plans });
  });
}

/** Runs `work` where `data` holds the `needed` columns of the table's rows inside its window. */
export function withDataView<Result>(
  table: SourceTable,
  needed: readonly string[],
  access: SourceAccess,
  work: (connection: Connection) => Promise<Result>,
): Promise<Result> {
  const hasWindow = table.source.from !== undefined || table.source.to !== undefined;
  const read = hasWindow && table.timeColumn ? [...needed, table.timeColumn] : needed;
  const columns = needed.map(quoteName).join(', ') || 'NULL AS " "';
  return withStaged(
    { ...table, plans: table.plans.map((plan) => narrowPlan(plan, read)) },
    access,
    ({ plans }) =>
      withConnection(access, async (connection) => {
        try {
          await connection.run(
            `CREATE TEMP VIEW data AS SELECT ${columns} FROM (${unionSql(plans)}) WHERE ${windowSql(table)}`,
          );
          return await work(connection);
        } catch (error) {
          const isAboutSql =
            error instanceof FanfoldError || /(?:Binder|Parser|Catalog) Error/.test(String(error));
          if (!isAboutSql) await blameAnyShard(connection, plans);
          throw error;
        }
      }),
  );
}
