/**
 * Scores rows with a model file, wherever JavaScript runs. It imports nothing from Node, and needs no `eval`.
 *
 * @packageDocumentation
 */
import type { ModelFile } from './model.js';
import { prepareOutputs } from './outputs.js';
import { readModel } from './read-model.js';
import { checkAbsent } from './rows/absent.js';
import { describeModel } from './rows/description.js';
import { checkRows, keysOf } from './rows/fields.js';
import { prepareFraming } from './rows/framing.js';
import { derivationOf } from './rows/needs.js';
import type { Scorer } from './rows/public-types.js';
import { readColumns } from './rows/read-columns.js';
import { scoredRows } from './rows/scored-rows.js';
import { noveltyOf, Tally } from './rows/tally.js';
import { TAXI_ORIGINS } from './rows/taxi.js';

export { FanfoldError, InputError } from '../support/errors.js';
export type {
  ClassLabel,
  ModelInput,
  Prediction,
  PredictOptions,
  Scorer,
  ScoringWarning,
} from './rows/public-types.js';

function derivationNote({ input }: ModelFile, name: string): string {
  const sql = derivationOf(input, name);
  const origins =
    input.schema && Object.hasOwn(TAXI_ORIGINS, name) ? TAXI_ORIGINS[name].join(', ') : undefined;
  const how = sql === undefined ? origins && `by the nyc-taxi schema from ${origins}` : `as ${sql}`;
  return how ? ` (derived ${how}; this scorer runs no SQL, so compute it yourself or use loadModel)` : '';
}

/**
 * `parsedModelFile` is a model file after `JSON.parse`. Its structure is checked, but not its checksum.
 * Columns that a spec or the taxi schema derives are among the inputs.
 */
export function createScorer(parsedModelFile: unknown): Scorer {
  const model = readModel(parsedModelFile, 'given to createScorer');
  const { needs, ofValues } = prepareFraming(model);
  const outputsFor = prepareOutputs(model, {
    inputs: needs.map(({ name }) => name),
    of: (column) => [column],
  });
  const novelty = noveltyOf(model);
  return {
    ...describeModel(model, needs),
    async predict(rows, options) {
      checkRows(rows);
      const outputs = outputsFor(options);
      if (rows.length === 0) return { rows: [], warnings: [] };
      const { values, warnings } = readColumns(model, needs, rows, (absent) =>
        checkAbsent(model.name, absent, {
          note: (name) => derivationNote(model, name),
          present: () => keysOf(rows),
        }),
      );
      return scoredRows(
        rows,
        { frame: ofValues(rows.length, values), warnings },
        outputs,
        new Tally(novelty),
      ) as never;
    },
  };
}
