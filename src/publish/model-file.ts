// A model is one self-contained JSON file: how to read rows, the encoders, the fitted learner, and its lineage.
import * as z from 'zod';
import type { Distribution } from '../columns/distribution.js';
import type { MetricName, Scores } from '../judge/metrics/types.js';
import type { Params, Task } from '../learn/learner.js';
import { checkLinearModel } from '../model/check-linear.js';
import { checkEnsemble } from '../model/check-trees.js';
import { type Encoder, featureLabels } from '../model/encoders/index.js';
import type { FittedModel } from '../model/fitted.js';
import { outputsPerRow } from '../model/matrix.js';
import type { Column } from '../read/typing/types.js';
import { InputError, messageOf } from '../support/errors.js';
import { sha256 } from '../support/hash.js';

const FORMAT = 'fanfold-model';
const FORMAT_VERSION = 1;

export interface SourceVersion {
  name: string;
  version: string;
  bytes: number;
  /** Under a window: the rows that were read are from before this time. */
  before?: string;
}

export interface Lineage {
  runId: string;
  fanfoldVersion: string;
  createdAt: string;
  spec: object;
  sources: SourceVersion[];
  metric: MetricName;
  /** The mean of `metric` across the folds. */
  crossValidated: number | null;
  holdout: Scores;
  trainRows: number;
  /** The latest training row, when the run read a time column. Times are in seconds since 1970. */
  trainedThrough?: { column: string; value: number };
}

export interface ModelFile {
  name: string;
  task: Task;
  target: string;
  /** Class labels, and the kind of value that they spell. With two, the second is the positive one. */
  classes?: { labels: string[]; kind: 'number' | 'boolean' | 'text' };
  input: {
    schema?: 'nyc-taxi';
    /** The source columns that the features use, with their types in training. */
    columns: Column[];
    /** Only the derivations that the features use, in order. */
    derive: Record<string, string>;
  };
  /** One for each feature of `fitted`. They read source and derived columns. */
  encoders: Encoder[];
  /** Of each column that the encoders read, for measuring drift. */
  distributions: Distribution[];
  learner: string;
  params: Params;
  lineage: Lineage;
  fitted: FittedModel;
}

const names = z.array(z.string());
const counts = z.array(z.number());

const headSchema = z.looseObject({
  name: z.string(),
  task: z.enum(['regression', 'classification']),
  target: z.string(),
  classes: z.object({ labels: names.min(2), kind: z.enum(['number', 'boolean', 'text']) }).optional(),
  input: z.object({
    schema: z.literal('nyc-taxi').optional(),
    columns: z.array(z.looseObject({ name: z.string(), kind: z.string(), type: z.string() })),
    derive: z.record(z.string(), z.string()),
  }),
  encoders: z.array(
    z.discriminatedUnion('kind', [
      z.object({ kind: z.literal('numeric'), column: z.string() }),
      z.object({
        kind: z.literal('categorical'),
        column: z.string(),
        levels: names.max(32_766),
        pooled: z.boolean(),
      }),
      z.object({
        kind: z.literal('crossed'),
        numeric: names,
        when: z.array(z.object({ column: z.string(), level: z.string() })),
      }),
    ]),
  ),
  distributions: z.array(
    z.discriminatedUnion('kind', [
      z.object({ kind: z.literal('numeric'), column: z.string(), edges: counts, counts }),
      z.object({ kind: z.literal('categorical'), column: z.string(), levels: names, counts }),
    ]),
  ),
  learner: z.string(),
  lineage: z.looseObject({ runId: z.string() }),
  fitted: z.looseObject({ form: z.enum(['linear', 'trees']) }),
});

/** `fittedJson` is spliced in as text, because parsing a large forest only to print it again is slow. */
export function writeModelFile(
  head: Omit<ModelFile, 'fitted'>,
  fittedJson: string,
): { bytes: Uint8Array; checksum: string } {
  const model = `${JSON.stringify(head).slice(0, -1)},"fitted":${fittedJson}}`;
  const checksum = sha256(model);
  const text = `{"format":"${FORMAT}","formatVersion":${FORMAT_VERSION},"checksum":"${checksum}","model":${model}}\n`;
  return { bytes: Buffer.from(text), checksum };
}

/**
 * Checks a file's format, checksum and structure. Its expressions are checked by whoever runs them.
 * `origin` names the file in errors; `recordedChecksum` is what the registry holds for it.
 */
export function readModelFile(bytes: Uint8Array, origin: string, recordedChecksum?: string): ModelFile {
  const damaged = (why: string): InputError =>
    new InputError(
      'damaged-model',
      `The model file ${origin} is damaged: ${why}. Restore it from a copy, use another version, or train it again.`,
    );
  const text = new TextDecoder().decode(bytes);
  let file: { format?: unknown; formatVersion?: unknown; checksum?: unknown; model?: unknown } | null;
  try {
    file = JSON.parse(text);
  } catch {
    throw damaged('it is not whole JSON');
  }
  if (file?.format !== FORMAT) {
    throw new InputError(
      'not-a-model',
      `${origin} is not a Fanfold model file. Give the file that a run printed, or a model's name.`,
    );
  }
  if (typeof file.formatVersion === 'number' && file.formatVersion > FORMAT_VERSION) {
    throw new InputError(
      'newer-format',
      `The model file ${origin} has format version ${file.formatVersion}, and this Fanfold reads up to ${FORMAT_VERSION}. Upgrade Fanfold.`,
    );
  }
  if (file.formatVersion !== FORMAT_VERSION) throw damaged('it has no valid format version');
  const checksum = sha256(JSON.stringify(file.model ?? null));
  if (checksum !== file.checksum) throw damaged('its checksum does not match its content');
  if (recordedChecksum !== undefined && checksum !== recordedChecksum) {
    throw damaged('its checksum is not the one that the registry recorded');
  }
  const head = headSchema.safeParse(file.model);
  if (!head.success) throw damaged(`${head.error.issues[0].path.join('.')} is not valid`);
  const model = file.model as ModelFile;
  if ((model.task === 'classification') !== (model.classes !== undefined))
    throw damaged('its task and classes disagree');
  const checkFitted = model.fitted.form === 'linear' ? checkLinearModel : checkEnsemble;
  try {
    const outputs = outputsPerRow(model.classes?.labels.length ?? 0);
    return { ...model, fitted: checkFitted(model.fitted, featureLabels(model.encoders), outputs) };
  } catch (error) {
    throw damaged(messageOf(error).replace(/\.$/, ''));
  }
}
