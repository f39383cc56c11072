// Trains on the rows of a query, with no file between. Run it with: node examples/query-rows.mjs
// The penguins are Palmer Station's, by Gorman, Williams and Fraser, as the npm package vega-datasets ships them.
import { fileURLToPath } from 'node:url';
import { DuckDBConnection } from '@duckdb/node-api';
import { loadModel, run } from 'fanfold';

const penguins = new URL('../node_modules/vega-datasets/data/penguins.json', import.meta.url);
const database = await DuckDBConnection.create();
const query = await database.stream(
  'SELECT Species AS species, "Flipper Length (mm)" AS flipper, "Body Mass (g)" AS mass FROM read_json($1)',
  [fileURLToPath(penguins)],
);

// Any array or async iterable of objects will do, such as a cursor of pg, mssql or MongoDB.
const result = await run({
  source: { rows: query.yieldRowObjectJs() },
  experiments: [{ target: 'mass', effort: 'quick' }],
});
console.log(`Trained on ${result.rows.train} rows.`);

const model = await loadModel('mass');
const { rows } = await model.predict([{ species: 'Gentoo', flipper: 217 }]);
console.log(`A Gentoo with flippers of 217 mm weighs about ${Math.round(rows[0].prediction)} g.`);
