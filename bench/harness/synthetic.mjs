// Synthetic tables, drawn by DuckDB from a hash of the seed, the row and the column.
import { quoteText } from '../../dist/src/source/duckdb/quote.js';
import { runJob } from './processes.mjs';

const SEED = 1234;
/** Streams of draws that no column uses. */
const NOISE = 2000;
const EFFECTS = 3000;

const range = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const MACROS = `
  CREATE MACRO uniform(stream, key) AS
    ((hash((${SEED}::BIGINT << 44) + (stream::BIGINT << 30) + key) >> 12)::DOUBLE + 5e-1) / 2 ** 52;
  CREATE MACRO normal(stream, key) AS
    sqrt(-2 * ln(uniform(stream, key))) * cos(2 * pi() * uniform(stream + 5000, key));`;
const uniform = (stream) => `uniform(${stream}, i)`;
const normal = (stream, key = 'i') => `normal(${stream}, ${key})`;

const BENDS = [(x) => x, (x) => `sin(2 * ${x})`, (x) => `(abs(${x}) - 0.8)`, (x) => `sign(${x} - 0.3)`];

/** Each kind has a column's values, and the signal of one output: effects of falling size, and some of pairs. */
const KINDS = {
  numbers: {
    value: (column) => `${normal(column)}::FLOAT`,
    signal(columns, output) {
      const x = (term) => `x${(7 * term + 11 * output) % columns}`;
      const singles = range(20, (term) => `${BENDS[term % 4](x(term))} / sqrt(${term + 1})`);
      return [...singles, ...range(4, (term) => `${x(term)} * ${x(term + 5)} / 2`)];
    },
  },
  categories: {
    value: (column, columns) =>
      `floor(${Math.round((200 * (column + 1)) / columns)} * ${uniform(column)} ** 2)::INTEGER`,
    signal: (columns) => [
      ...range(columns, (column) => `${normal(EFFECTS + column, `x${column}`)} / 2`),
      ...range(4, (pair) => `${normal(EFFECTS + 500 + pair, `x${pair} % 4 * 4 + x${pair + 4} % 4`)} / 2`),
    ],
  },
  sparse: {
    value: (column) => `if(${uniform(column + 1000)} < 0.02, exp(${normal(column)} / 2), 0)::FLOAT`,
    signal: (columns) =>
      range(columns / 5, (term) => `${term % 2 ? -8 : 8} * x${5 * term} / sqrt(${term + 4})`),
  },
};

/** A class is drawn with the softmax of the signals, by adding Gumbel noise and taking the largest. */
function targetOf({ kind, columns, classes }) {
  const signal = (output) => `(${KINDS[kind].signal(columns, output).join(' + ')})`;
  if (!classes) return `${signal(0)} + ${normal(NOISE)}`;
  const scores = range(classes, (k) => `${k > 0 ? signal(k - 1) : 0} - ln(-ln(${uniform(NOISE + k)}))`);
  return `list_position([${scores}], greatest(${scores})) - 1`;
}

/** The spec of one model on a synthetic table of `{ rows, columns, kind, classes }`, with a fifth held out. */
export async function syntheticSpec(workspace, table, model) {
  const { rows, columns, kind, classes } = table;
  const names = range(columns, (column) => `x${column}`);
  const path = await workspace.once(JSON.stringify(table), async () => {
    const file = workspace.newPath('synthetic.parquet');
    const values = names.map((name, column) => `${KINDS[kind].value(column, columns)} AS ${name}`);
    const drawn = `SELECT i, ${values} FROM range(${rows}) AS rows(i)`;
    const all = `SELECT ${names}, ${targetOf(table)} AS y, i % 5 = 4 AS is_holdout FROM (${drawn})`;
    await runJob('duckdb', { warmUp: MACROS, sql: `COPY (${all}) TO ${quoteText(file)}` });
    return file;
  });
  const experiment = {
    name: 'synthetic',
    target: 'y',
    task: classes ? 'classification' : 'regression',
    metric: classes ? 'logLoss' : 'rmse',
    [kind === 'categories' ? 'categorical' : 'numeric']: names,
    models: [model],
  };
  return {
    source: { path },
    holdout: { where: 'is_holdout' },
    folds: 0,
    seed: SEED,
    experiments: [experiment],
  };
}

/** A parquet file of daily counts, day after day, each series with its own level, trend, week and year. */
export function syntheticSeries(workspace, series, days) {
  return workspace.once(`${series} series of ${days} days`, async () => {
    const file = workspace.newPath('synthetic-series.parquet');
    const usual = `exp(2 + ${normal(1, 's')} + ${normal(2, 's')} * day / 4000 + ${normal(3, 's % 50 * 7 + day % 7')} / 5
      + sin(2 * pi() * (day / 365.25 + uniform(4, s))) / 4)`;
    const rows = `SELECT i, i % ${series} AS s, i // ${series} AS day FROM range(${series * days}) AS rows(i)`;
    const all = `SELECT 'item ' || s AS series, DATE '2022-01-01' + day::INTEGER AS time,
      greatest(0, round(${usual} + sqrt(${usual}) * ${normal(NOISE)})) AS y FROM (${rows})`;
    await runJob('duckdb', { warmUp: MACROS, sql: `COPY (${all}) TO ${quoteText(file)}` });
    return file;
  });
}

/** Parquet files of events, in no order and each at a second of its own, and of rows that ask at random moments. */
export function syntheticEvents(workspace, size) {
  const { rows, events, keys } = size;
  const seconds = 3 * 365 * 86_400;
  const moment = (second) => `TIMESTAMP '2022-01-01' + to_seconds(${second})`;
  const write = async (name, columns, count) => {
    const file = workspace.newPath(`synthetic-${name}.parquet`);
    const sql = `COPY (SELECT ${columns} FROM range(${count}) AS rows(i)) TO ${quoteText(file)}`;
    await runJob('duckdb', { warmUp: MACROS, sql });
    return file;
  };
  return workspace.once(JSON.stringify(size), async () => ({
    rows: await write(
      'rows',
      `i AS id, i % ${keys} AS customer, ${moment(`floor(${seconds} * ${uniform(1)})`)} AS as_of, ${normal(2)} AS y`,
      rows,
    ),
    events: await write(
      'events',
      `floor(${keys} * ${uniform(3)})::BIGINT AS customer,
      ${moment(`i * 48271003 % ${events} * ${Math.floor(seconds / events)}`)} AS time,
      round(exp(3 + ${normal(4)}), 2) AS amount, ['web', 'shop', 'phone'][1 + floor(3 * ${uniform(5)} ** 2)::INTEGER] AS channel`,
      events,
    ),
  }));
}

/** A parquet file of some values for each of `rows` rows, numbered `i`, with every fourth held out. */
function tableOf(workspace, rows, values, target) {
  return workspace.once(JSON.stringify([rows, values.length, target]), async () => {
    const file = workspace.newPath('synthetic.parquet');
    const drawn = `SELECT i, ${values} FROM range(${rows}) AS rows(i)`;
    const all = `SELECT * EXCLUDE (i), ${target} AS y, i % 4 = 3 AS is_holdout FROM (${drawn})`;
    await runJob('duckdb', { warmUp: MACROS, sql: `COPY (${all}) TO ${quoteText(file)}` });
    return file;
  });
}

/** Five of the columns make the target. No model can expect an R² above 30 in 31. */
export function syntheticWide(workspace, rows, columns) {
  // Without spaces, as the query must fit in one argument of a process.
  const values = range(columns, (column) => `normal(1,i*${columns}+${column})x${column}`);
  const signal = [3, -3, 2, 2, -2].map((weight, at) => `${weight} * x${Math.floor((at * columns) / 5)}`);
  return tableOf(workspace, rows, values, `${signal.join(' + ')} + ${normal(NOISE)}`);
}

/** Nine codes of 60 to 7,000 levels, a few of them common. The class depends on each, and on some pairs. */
export function syntheticCodes(workspace, rows) {
  const levels = [7000, 4000, 2000, 400, 300, 300, 170, 120, 60];
  const code = (column) => `floor(${levels[column]} ** ${uniform(column)})::BIGINT`;
  const singles = range(9, (column) => `${normal(EFFECTS + column, code(column))} / 3`);
  const pairs = range(
    6,
    (pair) => `${normal(EFFECTS + 500 + pair, `${code(pair)} * 8000 + ${code(pair + 3)}`)} / 2`,
  );
  const chance = `1 / (1 + exp(-(2 + ${[...singles, ...pairs].join(' + ')})))`;
  const values = range(9, (column) => `'c' || ${code(column)} AS x${column}`);
  return tableOf(workspace, rows, values, `(${uniform(NOISE)} < ${chance})::INTEGER`);
}

/** Numbers, and texts of words from a vocabulary of 30,000. The target is an amount, or that cut into classes. */
export function syntheticMixed(workspace, { rows, numbers, texts = 0, words = 20, classes }) {
  const word = (text) =>
    `translate(floor(30000 ** uniform(${100 + text}, i * ${words} + w))::BIGINT::VARCHAR, '0123456789', 'aeioubdkst')`;
  const values = [
    ...range(numbers, (column) => `${normal(column)}::FLOAT AS x${column}`),
    ...range(
      texts,
      (text) => `array_to_string([${word(text)} FOR w IN range(${words})], ' ') AS text${text}`,
    ),
  ];
  const signal = [
    ...range(numbers, (column) => BENDS[column % 4](`x${column}`)),
    ...range(
      Math.min(3, texts),
      (text) => `(len(string_split(text${text}, ' e ')) - ${words / 15}) / sqrt(${words / 15})`,
    ),
    `${normal(NOISE)} / 2`,
  ].join(' + ');
  return tableOf(
    workspace,
    rows,
    values,
    classes ? `'k' || ntile(${classes}) OVER (ORDER BY ${signal})` : signal,
  );
}
