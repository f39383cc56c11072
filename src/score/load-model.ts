// Scoring from a user's own code. The types here are public, and stay the same when internal ones change.
import type { TokenCredential } from '@azure/identity';
import { resolveModel } from '../publish/resolve.js';
import { isUrl, type Source } from '../read/source.js';
import { checkValue, specError } from '../spec/issues.js';
import { type StoreHandle, storeBehind } from '../store/handle.js';
import type { Store } from '../store/store.js';
import { InputError } from '../support/errors.js';
import { scoringSourceSchema } from './layout.js';
import { prepareModel } from './prepare.js';
import { refuseOverwrite, scoreFile } from './score-file.js';
import { checkRows, scoreRows } from './score-rows.js';

export interface LoadModelOptions {
  /** An open store, a folder, `azurite`, a connection string or an account URL. Default: the folder `.fanfold`. */
  store?: string | StoreHandle;
  /** Signs in to an account URL. Default: Azure's default credential chain. */
  credential?: TokenCredential;
}

/** A class, in the type that the target had in training. */
export type ClassLabel = string | number | boolean;

export interface ModelInput {
  name: string;
  /** What the column held in training. */
  kind: 'integer' | 'number' | 'boolean' | 'text' | 'time' | 'other';
}

/** The fields that a scored row gains. */
export interface Prediction {
  /** The predicted value, or the predicted class. */
  prediction: ClassLabel;
  /** Of the positive class when there are two, and of the predicted class when there are more. */
  probability?: number;
  /** With more than two classes, one for each. */
  [perClass: `probability_${string}`]: number;
}

export interface ScoringWarning {
  /** For example `missing-values` or `unseen-values`. */
  code: string;
  message: string;
  column?: string;
  /** For missing and unseen values, `rows` is their number. */
  details?: Record<string, number | string | null>;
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
  types?: Record<string, 'text' | 'integer' | 'number' | 'boolean' | 'date' | 'time'>;
  nullValues?: string[];
  skipBroken?: boolean;
}

export interface Model {
  readonly name: string;
  /** Undefined for a model that was loaded from a file. */
  readonly version: number | undefined;
  readonly task: 'regression' | 'classification';
  /** With two, the second is the positive class. Undefined for regression. */
  readonly classes: readonly ClassLabel[] | undefined;
  /** The columns that rows must have. Under a schema, these are the schema's names for them. */
  readonly inputs: readonly ModelInput[];
  /** Gives a copy of each row, in order, with its prediction. */
  predict<Row extends object>(
    rows: readonly Row[],
  ): Promise<{ rows: (Omit<Row, keyof Prediction> & Prediction)[]; warnings: ScoringWarning[] }>;
  /** Streams every row of `input`, in order and with its prediction, to a `.csv` or `.parquet` file. */
  predictFile(
    input: string | ScoringInput,
    out: string,
  ): Promise<{ rows: number; warnings: ScoringWarning[] }>;
}

/**
 * Loads `name`, `name@3`, `name@production` or the path of a model file. The model then stays as it is:
 * load it again to follow an alias.
 */
export async function loadModel(reference: string, options: LoadModelOptions = {}): Promise<Model> {
  let opened: Promise<Store> | undefined;
  const store = (): Promise<Store> => {
    opened ??= storeBehind(options.store, { credential: options.credential });
    return opened;
  };
  const { model: file, version } = await resolveModel(reference, store);
  const model = await prepareModel(file, version?.version);
  return {
    name: file.name,
    version: model.version,
    task: file.task,
    classes: model.outputs.classes?.slice(),
    inputs: model.inputs.map(({ name, kind }) => ({ name, kind })),
    async predict(rows) {
      checkRows(rows);
      return (await scoreRows(model, rows)) as never;
    },
    async predictFile(input, out) {
      const source = checkValue(scoringSourceSchema, typeof input === 'string' ? { path: input } : input);
      if (source.issues) throw new InputError('bad-usage', specError(source.issues).message, source.issues);
      if (!version) await refuseOverwrite(out, [reference]);
      // A source in the store's own account is read with the store's credential.
      const own =
        isUrl(source.value.path) && (version || options.store) ? (await store()).account : undefined;
      return scoreFile(model, source.value, out, { own });
    },
  };
}
