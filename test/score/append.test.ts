import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { scanShard } from '../../src/read/scan/scan.js';
import { appendColumns } from '../../src/read/sql/append.js';
import { openTable } from '../../src/read/table.js';
import { asWritten } from '../../src/score/as-written.js';
import { duckdb, folderOf, number, parquet } from '../read/support.js';

const typesOf = async (path) =>
  (await duckdb(`DESCRIBE FROM '${path}'`)).map(([name, type]) => `${name} ${type}`);

const addition = {
  columns: [{ name: 'prediction', labels: ['even', '=odd'] }, { name: 'probability' }],
  async compute(plan, access, put) {
    let first = 0;
    const projection = { derive: {}, outputs: [number('fare_amount')] };
    for await (const { rows, vectors } of scanShard(plan, projection, access)) {
      const fares = vectors[0] as Float64Array;
      put(first, [
        Int32Array.from(fares, (fare) => (Number.isNaN(fare) ? -1 : fare % 2)),
        fares.map((fare) => fare / 2),
      ]);
      first += rows;
    }
  },
};

async function append(files, name, options = { schema: 'nyc-taxi' as const }) {
  const out = join(await folderOf(), name);
  const table = await openTable({ path: await folderOf(files), ...options }, {});
  const result = await appendColumns({ ...table, own: asWritten(table, []) }, addition, out, {});
  return { out, ...result };
}

it("keeps the input's own names, types and order over many shards and row groups", async () => {
  const part = (start, end) =>
    parquet(
      `SELECT range::INT fareAmount, 1 paymentType, 1.5::DECIMAL(4,2) d, 'nan'::FLOAT f, [range] l FROM range(${start}, ${end})`,
      ', ROW_GROUP_SIZE 20000',
    );
  const { out, rows } = await append(
    { 'a.parquet': part(0, 150001), 'b.parquet': part(0, 0), 'c.parquet': part(150001, 155000) },
    'o.parquet',
  );
  expect(await typesOf(out)).toEqual([
    'fareAmount INTEGER',
    'paymentType INTEGER',
    'd DECIMAL(4,2)',
    'f FLOAT',
    'l BIGINT[]',
    'prediction VARCHAR',
    'probability DOUBLE',
  ]);
  const isRight =
    "fareAmount = file_row_number AND probability = fareAmount / 2 AND prediction = if(fareAmount % 2 = 0, 'even', '=odd') AND isnan(f)";
  expect([rows, await duckdb(`SELECT count(*)::INT FROM '${out}' WHERE ${isRight}`)]).toEqual([
    155000,
    [[155000]],
  ]);
});

it('carries codes, unsettled dates and a column of the same name into CSV', async () => {
  const { out, warnings } = await append(
    { 'a.csv': 'Fare_Amt;zip;day;Prediction\n3;007;01/02/2024;x\nNA;1;;\n' },
    'o.csv',
  );
  expect(readFileSync(out, 'utf8').replaceAll('"', '')).toBe(
    "Fare_Amt,zip,day,input_Prediction,prediction,probability\n3,007,01/02/2024,x,'=odd,1.5\n,1,,,,\n",
  );
  expect(warnings).toMatchObject([{ code: 'column-renamed' }]);
});

it('writes a header for an input with no rows', async () => {
  const { out } = await append({ 'a.csv': 'fare_amount\n' }, 'o.csv');
  expect(readFileSync(out, 'utf8')).toBe('fare_amount,prediction,probability\n');
});

it("keeps each row's values with it when the input has a column named as DuckDB's row number", async () => {
  const rows = parquet('SELECT range fare_amount, 7 File_Row_Number FROM range(5000)');
  const { out } = await append({ 'a.parquet': rows }, 'o.parquet');
  const matching = `SELECT count(*)::INT FROM '${out}' WHERE probability = fare_amount / 2`;
  expect(await duckdb(matching)).toEqual([[5000]]);
});
