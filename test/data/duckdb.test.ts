import { afterEach, expect, it, vi } from 'vitest';
import { duckdbApi } from '../../src/data/duckdb.js';
import { blameShard } from '../../src/data/relation.js';
import { duckdb } from './support.js';

const INVALIDATED = new Error(
  'FATAL Error: Failed: database has been invalidated because of a previous fatal error.',
);

afterEach(() => vi.restoreAllMocks());

it('starts a new database when DuckDB has given up on the old one', async () => {
  await duckdb('CREATE TABLE old (n INT)');
  expect(await duckdb('SHOW TABLES')).toEqual([['old']]);
  vi.spyOn(duckdbApi().DuckDBConnection.prototype, 'run').mockRejectedValueOnce(INVALIDATED);
  expect(await duckdb('SHOW TABLES')).toEqual([]);
});

it('does not call a shard broken for a fault that another one caused', () => {
  expect(blameShard(INVALIDATED, { shard: { name: 'sound.parquet' } })).toBe(INVALIDATED);
});

it('runs without the optimizers that are known to change results', async () => {
  const [[disabled]] = await duckdb("SELECT current_setting('disabled_optimizers')");
  expect(disabled.split(',').sort()).toEqual(['common_subexpressions', 'common_subplan', 'in_clause']);
});
