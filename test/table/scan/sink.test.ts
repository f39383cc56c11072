import { spawnSync } from 'node:child_process';
import { pathToFileURL } from 'node:url';
import { describe, expect, it } from 'vitest';
import { withConnection } from '../../../src/source/duckdb/duckdb.js';
import { visitRows } from '../../../src/source/duckdb/sink.js';
import { parseExpression } from '../../../src/table/sql/expressions.js';

const ROWS = 100_000;
const counting = (value = 'range') => ({
  sql: `SELECT ${value} FROM range(${ROWS})`,
  columns: 1,
  expectedRows: ROWS,
});
const visit = (query, visitor, access = {}, explain = undefined) =>
  withConnection(access, ({ handle }) => visitRows(handle, query, visitor, explain));

/** In a process of its own, since a thread that hangs here cannot be stopped. */
function runAlone(script) {
  const built = (name) => JSON.stringify(pathToFileURL(`dist/src/source/duckdb/${name}.js`).href);
  const whole = `
    const { withConnection } = await import(${built('duckdb')});
    const { runWithLookup, visitRows } = await import(${built('sink')});
    ${script}`;
  const options = { timeout: 20_000, killSignal: 'SIGKILL', encoding: 'utf8' } as const;
  return spawnSync(process.execPath, ['--input-type=module', '-e', whole], options);
}

describe('visitRows', () => {
  it('counts the rows that came, whatever was expected', async () => {
    for (const expectedRows of [0, ROWS - 1, ROWS, 2 * ROWS]) {
      let seen = 0;
      const rows = await visit({ ...counting(), expectedRows }, (_, count) => {
        seen += count;
      });
      expect([rows, seen]).toEqual([ROWS, ROWS]);
    }
  });

  it("ends the query with the visitor's own error", async () => {
    const fault = new RangeError('full');
    let calls = 0;
    const visitor = () => {
      if (++calls === 3) throw fault;
    };
    await expect(visit(counting(), visitor, {}, () => 'explained')).rejects.toBe(fault);
    expect(calls).toBe(3);
  });

  it('does each follow-up after its visit and before the next', async () => {
    let steps = '';
    await visit(counting(), () => {
      steps += 'v';
      return () => {
        steps += 'f';
      };
    });
    expect(steps).toBe('vf'.repeat(Math.ceil(ROWS / 2048)));
  });

  it.each([2048, ROWS])('ends the query with the error of the follow-up to row %i', async (last) => {
    const fault = new RangeError('full');
    let seen = 0;
    const visitor = (_, rows) => () => {
      seen += rows;
      if (seen >= last) throw fault;
    };
    await expect(visit(counting(), visitor, {}, () => 'explained')).rejects.toBe(fault);
    expect(seen).toBe(last);
  });

  it("gives DuckDB's own words for a failure part-way", async () => {
    const failing = counting("CAST(CASE WHEN range = 50000 THEN 'x' ELSE '1' END AS INTEGER)");
    await expect(visit(failing, () => {})).rejects.toThrow(/^Conversion Error: Could not convert string 'x'/);
  });

  it('ends every query when more run than there are threads, and each asks for another number', async () => {
    const lane = async (first) => {
      const counts = [];
      for (let turn = first; turn < first + 4; turn++)
        counts.push(await visit(counting(), () => {}, { threads: 1 + (turn % 3) }));
      return counts;
    };
    expect((await Promise.all([0, 1, 2, 3, 4, 5].map(lane))).flat()).toEqual(new Array(24).fill(ROWS));
  });

  it.each([
    ['process.exit(7)', 7],
    ['throw new Error("unrelated")', 1],
  ])('lets the process end by %s in the middle of a scan', (ending, status) => {
    const script = `
      const query = { sql: 'FROM range(1000000000000)', columns: 1, expectedRows: 1e12 };
      await withConnection({}, ({ handle }) => visitRows(handle, query, () => void setTimeout(() => { ${ending} }, 30)));`;
    expect(runAlone(script).status).toBe(status);
  });

  it("is out of reach of a spec's expressions", async () => {
    await expect(parseExpression('fanfold_sink(1, 1)')).rejects.toThrow('fanfold_sink');
  });
});

it('a statement that fails on one thread, while others wait for their lookups, ends with its error', () => {
  const { stdout } = runAlone(`
    const rows = 5_000_000;
    await withConnection({ threads: 4 }, async (connection) => {
      await connection.run('CREATE TABLE counted AS FROM range(' + rows + ')');
      const read = (_, count) => new Float64Array(count);
      // Keeps this thread from its lookups, so that they are waiting when its other timers are due.
      setInterval(() => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20), 1).unref();
      const build = async (list) =>
        'SELECT sum(' + list("if(range = 0, error(if(md5(repeat('x', range + 2e7::INT)) > '', 'damaged', '')), range)") + '[1]) FROM counted';
      await runWithLookup(connection.handle, { width: 1, rows, read }, build).catch(({ message }) => console.log(message));
    });`);
  expect(stdout).toBe('Invalid Input Error: damaged\n');
});
