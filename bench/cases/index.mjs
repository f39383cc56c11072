import { boostingSweep, tenTimesTheRows } from './boosting.mjs';
import { checks, npmStart } from './commands.mjs';
import { defaultScoring } from './default-scoring.mjs';
import { againstEarlier } from './earlier.mjs';
import { explanations } from './explain.mjs';
import { forecastScale, forecasts } from './forecast.mjs';
import { halving } from './halving.mjs';
import { host } from './host.mjs';
import { ingestion } from './ingest.mjs';
import { newRows } from './new-rows.mjs';
import { oneRow } from './one-row.mjs';
import { mlRandomForest, parquetjsLite } from './packages.mjs';
import { passesAccuracy, passesScale, passesSpark } from './passes.mjs';
import { predictRoute } from './predict-route.mjs';
import { costlyTables, rates } from './rates.mjs';
import { largeCsv, manyShards } from './reading.mjs';
import { relatedJoin, relatedTasks } from './related.mjs';
import { retraining } from './retraining.mjs';
import { batchScoring, longScoring } from './scoring.mjs';
import { shapes } from './shapes.mjs';
import { spark } from './spark.mjs';
import { forestSweep, largerSweeps, linearSweep, logisticSweep } from './sweeps.mjs';
import { bestEffort, largeDefault, tables } from './tables.mjs';
import { warmInstance } from './warm.mjs';
import { codes, wideTables } from './wide-and-codes.mjs';

/** By the names that `--only` takes. harness/turns.mjs says what a case is. */
export const CASES = {
  tables,
  'new-rows': newRows,
  retraining,
  'best-effort': bestEffort,
  'large-default': largeDefault,
  forecasts,
  'forecast-scale': forecastScale,
  related: relatedTasks,
  'related-join': relatedJoin,
  'wide-tables': wideTables,
  codes,
  ...shapes,
  'boosting-sweep': boostingSweep,
  'forest-sweep': forestSweep,
  'linear-sweep': linearSweep,
  'logistic-sweep': logisticSweep,
  'larger-sweeps': largerSweeps,
  ingest: ingestion,
  csv: largeCsv,
  shards: manyShards,
  earlier: againstEarlier,
  spark,
  scoring: batchScoring,
  'long-scoring': longScoring,
  'default-scoring': defaultScoring,
  'one-row': oneRow,
  explain: explanations,
  scale: tenTimesTheRows,
  'passes-accuracy': passesAccuracy,
  'passes-scale': passesScale,
  'passes-spark': passesSpark,
  start: npmStart,
  checks,
  halving,
  'predict-route': predictRoute,
  host,
  'ml-random-forest': mlRandomForest,
  'parquetjs-lite': parquetjsLite,
  warm: warmInstance,
  rates,
  'costly-tables': costlyTables,
};
