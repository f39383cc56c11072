import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import parquetjs from 'parquetjs-lite';
import { describe, expect, it } from 'vitest';
import { appendColumns } from '../../../src/read/sql/append.js';
import { parseQuery, saveQuery } from '../../../src/read/sql/query.js';
import { openTable } from '../../../src/read/table.js';
import { duckdb, fileOf, folderOf, number, parquet } from '../support.js';

async function save(sql, content, name) {
  const out = join(await folderOf(), name);
  await saveQuery(
    await parseQuery(sql),
    await openTable({ path: await fileOf('in.parquet', parquet(content)) }, {}),
    out,
    {},
  );
  return out;
}

const typesOf = async (path) =>
  (await duckdb(`DESCRIBE FROM '${path}'`)).map(([name, type]) => `${name} ${type}`);

describe('saving a query', () => {
  it('writes parquet that parquetjs-lite opens', async () => {
    const content = `SELECT (range % 3)::INT n, nullif('t' || range % 3, 't0') t, TIMESTAMP_MS '2024-01-01 10:00:00' "at" FROM range(5000)`;
    const reader = await parquetjs.ParquetReader.openFile(
      await save('SELECT *, n * 1.5 x, sum(n) OVER () total FROM data; -- all', content, 'o.parquet'),
    );
    const cursor = reader.getCursor();
    const rows = [];
    for (let row = await cursor.next(); row; row = await cursor.next()) rows.push(row);
    await reader.close();
    expect([rows.length, rows[4999]]).toEqual([
      5000,
      { n: 1, t: 't1', at: new Date('2024-01-01T10:00Z'), x: 1.5, total: 4999n },
    ]);
  });

  it("keeps a user's decimal, and every digit of a sum", async () => {
    const out = await save(
      'SELECT d, sum(id) total FROM data GROUP BY d',
      'SELECT 1.25::DECIMAL(9,2) d, 9223372036854775807 id FROM range(2)',
      'o.parquet',
    );
    expect(await typesOf(out)).toEqual(['d DECIMAL(9,2)', 'total DECIMAL(38,0)']);
    expect(await duckdb(`FROM '${out}'`)).toEqual([['1.25', '18446744073709551614']]);
  });

  it('keeps text from running as a formula', async () => {
    const out = await save('FROM data', `SELECT unnest(['=1+1', '@a', ' -2', 'a=b']) "+name", -1 n`, 'o.csv');
    expect(readFileSync(out, 'utf8').replaceAll('"', '')).toBe(
      "'+name,n\n'=1+1,-1\n'@a,-1\n' -2,-1\na=b,-1\n",
    );
  });

  it('leaves the old file, and nothing else, when it fails', async () => {
    const path = await folderOf({ 'in.csv': 't\n1\nx\n', 'out.csv': 'old' });
    const table = await openTable({ path: join(path, 'in.csv') }, {});
    await expect(
      saveQuery(await parseQuery('SELECT t::INT FROM data'), table, join(path, 'out.csv'), {}),
    ).rejects.toMatchObject({ code: 'bad-query' });
    expect([readdirSync(path), readFileSync(join(path, 'out.csv'), 'utf8')]).toEqual([
      ['in.csv', 'out.csv'],
      'old',
    ]);
  });
});

describe('appendColumns', () => {
  const addition = {
    projection: { derive: {}, outputs: [number('fare_amount')] },
    columns: [{ name: 'prediction', labels: ['even', '=odd'] }, { name: 'probability' }],
    compute: ({ vectors: [fares] }) => [
      Int32Array.from<number>(fares, (fare) => (Number.isNaN(fare) ? -1 : fare % 2)),
      fares.map((fare) => fare / 2),
    ],
  };

  async function append(files, name, options = { schema: 'nyc-taxi' as const }) {
    const out = join(await folderOf(), name);
    const result = await appendColumns(
      await openTable({ path: await folderOf(files), ...options }, {}),
      addition,
      out,
      {},
    );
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
});
