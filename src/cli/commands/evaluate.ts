import type { Command } from 'commander';
import type { Evaluation } from '../../judge/metrics/evaluation.js';
import { formatScore } from '../../support/format.js';
import { collect, type StoreOptions, withStoreOptions } from '../options.js';
import { formatTable, printJson, printNote, printText, printWarnings } from '../output.js';
import { type RelatedFlags, withRelatedOptions } from '../related-options.js';
import { type SourceOptions, sourceFrom, withScoringOptions } from '../source-options.js';

const SHOWN_SCORES = [
  'mase',
  'wape',
  'bias',
  'rmse',
  'mae',
  'r2',
  'auc',
  'prAuc',
  'accuracy',
  'precision',
  'recall',
  'f1',
  'logLoss',
];

export function register(program: Command): void {
  withRelatedOptions(withScoringOptions(withStoreOptions(program.command('evaluate'))))
    .description("score a model on rows whose outcome is known, and keep that on the version's record")
    .argument('<model>', 'name, name@3, name@production or a model file')
    .argument('<input>', 'a file, folder, glob, or https://, wasb(s):// or abfss:// URL')
    .option('--versus <model>', 'set it against this model too; may be repeated', collect)
    .option('--versus-column <column>', 'set it against the predictions, points or decisions in this column')
    .action(run);
}

async function run(
  model: string,
  input: string,
  options: StoreOptions & SourceOptions & RelatedFlags & { versus?: string[]; versusColumn?: string },
): Promise<void> {
  const { store, versus, versusColumn, related, asOf } = options;
  const source = sourceFrom(options, input);
  const { evaluate } = await import('../../evaluate/evaluate.js');
  const evaluation = await evaluate(model, source, { store, versus, versusColumn, related, asOf });
  if (options.json) printJson(evaluation);
  else printText(formatEvaluation(evaluation));
  printWarnings(evaluation.warnings);
  const [{ name, version, recorded }] = evaluation.models;
  if (recorded && !options.json)
    printNote(`Recorded. See the record with: fanfold models evaluations ${name}@${version}`);
}

function formatEvaluation({ metric, models }: Evaluation): string {
  const titles = models.map(({ name, version }) => (version ? `${name}@${version}` : name));
  const line = (
    label: string,
    of: (model: Evaluation['models'][number]) => number | null | undefined,
  ): string[][] =>
    models.some((model) => of(model) !== undefined)
      ? [[label, ...models.map((model) => formatScore(of(model)))]]
      : [];
  const rows = [
    ...line(metric, ({ scores }) => scores[metric]),
    ...line('  95% from', ({ interval }) => interval?.low),
    ...line('  95% to', ({ interval }) => interval?.high),
    ...line('  promised', ({ promised }) => promised),
    ...line('  baseline', ({ baseline }) => baseline),
    ...SHOWN_SCORES.filter((name) => name !== metric).flatMap((name) =>
      line(name, ({ scores }) => scores[name]),
    ),
    ...(models[0].coverage ?? []).flatMap(({ level }) =>
      line(
        `inside ${100 * level}% bounds`,
        ({ coverage }) => coverage?.find((each) => each.level === level)?.covered,
      ),
    ),
    ...line('total cost', ({ cost }) => cost?.total),
  ];
  return [
    ...models.map(({ summary }, at) => `${titles[at]}: ${summary}`),
    formatTable(['', ...titles], rows),
  ].join('\n\n');
}
