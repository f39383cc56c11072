// Checks a model that may have come from anywhere, and readies all that scoring it needs.

import * as z from 'zod';
import { encodersOf, type ModelFile } from '../model/model.js';
import type { ColumnBatch, Projection } from '../read/scan/types.js';
import { checkExpression } from '../read/sql/expressions.js';
import { LIMITS } from '../spec/limits.js';
import { InputError } from '../support/errors.js';
import { type Conventions, conventionsOf, type Input, inputsOf } from './inputs.js';
import { type Outputs, outputsOf } from './outputs.js';
import { type PlainReader, plainReader } from './plain-rows.js';
import { createScorer } from './scorer.js';
import { knownLevelsOf, Tally } from './tally.js';

export interface PreparedModel {
  file: ModelFile;
  /** Absent when the model came from a file and not from a registry. */
  version?: number;
  projection: Projection;
  inputs: Input[];
  conventions: Conventions;
  outputs: Outputs;
  readPlain: PlainReader;
  newTally(): Tally;
  /** An array for each output column. */
  score(batch: ColumnBatch, tally: Tally, threads?: number): Float64Array[];
}

/** A kind picks one of our own SQL types. The file's `type` is only ever compared, and its names are quoted. */
const columnKind = z.enum(['integer', 'number', 'boolean', 'text', 'time', 'other']);

export async function prepareModel(file: ModelFile, version?: number): Promise<PreparedModel> {
  const scorer = createScorer(file);
  let inputs: Input[];
  try {
    await checkModel(file);
    inputs = await inputsOf(file, scorer.projection);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const message = `Model "${file.name}" is refused. ${error.message.trim()} Use a model file as Fanfold wrote it, or train it again.`;
    throw new InputError(error.code, message);
  }
  const conventions = conventionsOf(file);
  const outputs = outputsOf(file);
  const known = knownLevelsOf(encodersOf(file));
  return {
    file,
    version,
    projection: scorer.projection,
    inputs,
    conventions,
    outputs,
    readPlain: plainReader(file, inputs, conventions),
    newTally: () => new Tally(known),
    score(batch, tally, threads) {
      const frame = scorer.frameOf(batch);
      tally.count(frame);
      return outputs.compute(scorer.predict(frame, threads));
    },
  };
}

async function checkModel({ input: { derive, columns }, classes }: ModelFile): Promise<void> {
  const damaged = (message: string): InputError => new InputError('damaged-model', message);
  const expressions = Object.values(derive);
  if (
    expressions.length > LIMITS.expressions ||
    expressions.some((sql) => sql.length > LIMITS.expressionLength)
  ) {
    throw damaged(
      `It may have ${LIMITS.expressions} expressions, each of ${LIMITS.expressionLength} characters.`,
    );
  }
  for (const sql of expressions) await checkExpression(sql);
  const odd = columns.find(({ kind }) => !columnKind.safeParse(kind).success);
  if (odd) throw damaged(`Its column "${odd.name}" is of an unknown kind.`);
  const spelling = { number: /^-?\d+(?:\.\d+)?(?:e[+-]?\d+)?$/, boolean: /^(?:true|false|0|1)$/, text: /./s };
  if (classes?.labels.some((label) => !spelling[classes.kind].test(label)))
    throw damaged(`A class label of it is not of the kind "${classes.kind}".`);
}
