// Scoring from a user's own code. The types here are public, and stay the same when internal ones change.

import type { TokenCredential } from '@azure/core-auth';
import type { Prediction, PredictOptions, Scorer, ScoringWarning } from '../model/rows/public-types.js';
import { describeModel } from '../model/rows/score-objects.js';
import { readParsedModelFile } from '../publish/model-file.js';
import { resolveModel } from '../publish/resolve.js';
import type { SourceAccess } from '../source/files/types.js';
import type { Source } from '../source/source.js';
import { lazyStore, type StoreHandle } from '../store/handle.js';
import { checkOutput } from '../support/output-file.js';
import { tableFile } from '../table/sql/write.js';
import { parseScoringSource } from './layout.js';
import { prepareModel } from './prepare.js';
import { type Asking, parseAsking } from './related/places.js';
import type { RelatedReport } from './related/report.js';
import { scoreFile } from './score-file.js';
import { scoreRows } from './score-rows.js';

export interface LoadModelOptions {
  /** An open store, a folder, `azurite`, a connection string or an account URL. Default: the folder `.fanfold`. */
  store?: string | StoreHandle;
  /** Signs in to an account URL. Default: Azure's default credential chain. */
  credential?: TokenCredential;
}

/** Files to score, and how to read them where that cannot be detected. */
export interface ScoringInput {
  /** A file, folder, glob or blob URL. */
  path: string;
  format?: Source['format'];
  encoding?: string;
  delimiter?: string;
  decimal?: '.' | ',';
  dateFormat?: 'dmy' | 'mdy' | 'ymd';
  headerRow?: number;
  headerDepth?: number;
  footerRows?: number;
  /** Of a Delta or Iceberg table. */
  version?: number | string;
  sheet?: string;
  types?: Record<string, 'text' | 'integer' | 'number' | 'boolean' | 'date' | 'time' | 'instant'>;
  nullValues?: string[];
  skipBroken?: boolean;
}

/** For a model that was trained with related tables. */
export interface RelatedOptions {
  /** The tables by name. Default, for a model from a store: the places that its run read. */
  related?: Record<string, string | ScoringInput>;
  /** When the prediction is made, for rows that do not say. Default: just after the newest related row. */
  asOf?: string | number | Date;
}

export interface Model extends Scorer {
  /** Gives a copy of each row, in order, with its prediction. A row may carry its related rows, under their table's name. */
  predict<Row extends object>(
    rows: readonly Row[],
    options?: PredictOptions & RelatedOptions,
  ): Promise<{
    rows: (Omit<Row, keyof Prediction> & Prediction)[];
    warnings: ScoringWarning[];
    related?: RelatedReport;
  }>;
  /** Undefined for a model that was not loaded from a store. */
  readonly version: number | undefined;
  /** Streams every row of `input`, in order and with its prediction, to a `.csv` or `.parquet` file. */
  predictFile(
    input: string | ScoringInput,
    out: string,
    options?: PredictOptions & RelatedOptions,
  ): Promise<{ rows: number; warnings: ScoringWarning[]; related?: RelatedReport }>;
}

/** The model checks its own options, whatever they are. */
function apart(given?: PredictOptions & RelatedOptions): [PredictOptions | undefined, Asking] {
  if (typeof given !== 'object' || given === null) return [given, {}];
  const { related, asOf, ...options } = given;
  return [options, parseAsking({ related, asOf })];
}

/**
 * Loads `name`, `name@3`, `name@production`, the path of a model file, or such a file after `JSON.parse`.
 * The model then stays as it is: load it again to follow an alias.
 */
export async function loadModel(reference: string | object, options: LoadModelOptions = {}): Promise<Model> {
  const store = lazyStore(options);
  const { model: file, version } =
    typeof reference === 'string'
      ? await resolveModel(reference, store.open)
      : { model: readParsedModelFile(reference, 'given to loadModel'), version: undefined };
  const model = await prepareModel(file, version);
  function accessFor({ related = {} }: Asking, ...paths: string[]): Promise<SourceAccess> {
    const places = [...Object.values(related), ...(model.places?.values() ?? [])];
    return store.accessFor([...paths, ...places.map(({ path }) => path)]);
  }
  return {
    ...describeModel(file, model.inputs),
    version: model.version,
    async predict(rows, given) {
      const [outputs, asking] = apart(given);
      return scoreRows(model, rows, outputs, asking, await accessFor(asking)) as never;
    },
    async predictFile(input, out, given) {
      const source = parseScoringSource(input);
      if (!version && typeof reference === 'string')
        await checkOutput({ ...tableFile(out), inputs: [reference] });
      const [outputs, asking] = apart(given);
      const access = await accessFor(asking, source.path);
      return scoreFile(model, source, out, access, outputs, asking);
    },
  };
}
