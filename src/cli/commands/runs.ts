import { resolve } from 'node:path';
import { Argument, type Command, Option } from 'commander';
import { API_LIMITS } from '../../api/limits.js';
import type { SummarisedRun } from '../../api/runs/summaries.js';
import type { DeletedRun } from '../../run/delete-run.js';
import type { WrittenPredictions } from '../../run/predictions/write.js';
import type { RunResult } from '../../run/records/result.js';
import { cancelRun, type ListedRun, type RunView, runStatus } from '../../run/records/status.js';
import { InputError } from '../../support/errors.js';
import { counted, formatBytes, formatCount, formatScore } from '../../support/format.js';
import { parseCount, type StoreOptions, withStoreOptions } from '../options.js';
import { formatTable, printJson, printNote, printText, printWarnings } from '../output.js';

interface RunsOptions extends StoreOptions {
  remote?: string;
  limit: number;
  out?: string;
  experiment?: string;
}

/** The runs of a store, or of a server. */
interface Runs {
  list(limit: number, after?: string): Promise<SummarisedRun[]>;
  show(runId: string): Promise<RunView>;
  cancel(runId: string): Promise<ListedRun>;
  delete(runId: string): Promise<DeletedRun>;
  /** A server gives the file alone. */
  predictions(runId: string, out: string, experiment?: string): Promise<WrittenPredictions | undefined>;
}

export function register(program: Command): void {
  withStoreOptions(program.command('runs'))
    .description('list runs with their scores; show, cancel or delete one, or write its held-out predictions')
    .addArgument(
      new Argument('[action]').choices(['list', 'show', 'cancel', 'delete', 'predictions']).default('list'),
    )
    .argument('[run-id]', 'a run id, or latest for the newest run')
    .addOption(new Option('--remote <url>', 'ask a deployed app or "fanfold serve"').conflicts('store'))
    .option('--limit <count>', 'how many runs to list', parseCount, 20)
    .option('--out <file>', 'for predictions: the .csv or .parquet file to write')
    .option('--experiment <name>', 'for predictions: which one, if the run has several')
    .action(async (action: string, given: string | undefined, options: RunsOptions) => {
      if ((action === 'list') !== (given === undefined)) {
        throw new InputError(
          'bad-usage',
          'Write "fanfold runs", or "fanfold runs show|cancel|delete|predictions RUN_ID".',
        );
      }
      const runs = await openRuns(options);
      if (given === undefined) return list(runs, options);
      const runId = given === 'latest' ? await latestId(runs) : given;
      if (action === 'predictions') return predictions(runs, runId, options);
      if (action === 'delete') {
        const deleted = await runs.delete(runId);
        if (options.json) return printJson(deleted);
        return printText(`Deleted run ${runId} (${formatBytes(deleted.bytes)}). Its models stay.`);
      }
      const run = await (action === 'show' ? runs.show(runId) : runs.cancel(runId));
      if (options.json) printJson(run);
      else await printRun(run);
    });
}

async function openRuns({ remote, store }: RunsOptions): Promise<Runs> {
  if (remote !== undefined) return new (await import('../remote.js')).Remote(remote);
  const [{ openStore }, { RunRecords }, { runSummaries }] = await Promise.all([
    import('../../store/open.js'),
    import('../../run/records/run-records.js'),
    import('../../api/runs/summaries.js'),
  ]);
  const opened = await openStore(store);
  const records = new RunRecords(opened);
  return {
    list: async (limit, after) => runSummaries(records)(await records.list({ limit, after })),
    show: (runId) => runStatus(records, runId),
    cancel: (runId) => cancelRun(records, runId),
    delete: async (runId) => (await import('../../run/delete-run.js')).deleteRun(opened, runId),
    predictions: async (runId, out, experiment) =>
      (await import('../../run/predictions/write.js')).writePredictions(opened, { runId, experiment }, out),
  };
}

async function predictions(runs: Runs, runId: string, { out, experiment, json }: RunsOptions): Promise<void> {
  if (out === undefined) throw new InputError('bad-usage', 'Name the file to write with --out FILE.');
  const written = await runs.predictions(runId, out, experiment);
  printWarnings(written?.warnings ?? []);
  if (json) return printJson({ runId, out: resolve(out), ...written });
  const what = written
    ? `${counted(written.rows, 'row')}, ${formatCount(written.predicted)} with a prediction,`
    : 'the predictions';
  printText(`Wrote ${what} to ${resolve(out)}`);
}

const HEADINGS = 'run status seconds trigger name model metric score baseline winner rows warnings'.split(
  ' ',
);
const NO_RUNS = 'There are no runs here yet. Start one with "fanfold run", or choose another --store.';

async function latestId(runs: Runs): Promise<string> {
  const [latest] = await runs.list(1);
  if (!latest) throw new InputError('not-found', NO_RUNS);
  return latest.runId;
}

async function list(runs: Runs, { limit, json }: RunsOptions): Promise<void> {
  const found: SummarisedRun[] = [];
  // One more than the limit, to learn whether there are older ones.
  while (found.length <= limit) {
    const size = Math.min(API_LIMITS.pageSize, limit + 1 - found.length);
    const page = await runs.list(size, found.at(-1)?.runId);
    found.push(...page);
    if (page.length < size) break;
  }
  const shown = found.slice(0, limit);
  if (json) printJson(shown);
  else if (shown.length === 0) printNote(NO_RUNS);
  else {
    const lines = shown.flatMap(linesOf).map((line) => HEADINGS.map((_, at) => line[at] ?? ''));
    printText(formatTable(HEADINGS, lines));
  }
  if (found.length > limit) printNote('There are older runs. Raise --limit to see them.');
}

/** A line for each experiment. What is true of the whole run stands on the first. */
function linesOf(run: SummarisedRun): string[][] {
  const own = [run.runId, stateOf(run), secondsOf(run), run.trigger, run.name];
  if (!run.summary) return [own];
  const { experiments, rows, warnings } = run.summary;
  return experiments.map(({ model, metric, score, baseline, learner }, at) => [
    ...(at === 0 ? own : own.map(() => '')),
    ...[`${model.name}@${model.version}`, metric, formatScore(score), formatScore(baseline), learner],
    ...(at === 0 ? [formatCount(rows), formatCount(warnings.length)] : []),
  ]);
}

function stateOf({ status, progress }: ListedRun): string {
  if (!progress) return status;
  return `${status}: ${progress.stage}${progress.total > 0 ? ` ${progress.done}/${progress.total}` : ''}`;
}

function secondsOf({ createdAt, finishedAt }: ListedRun): string {
  return (((finishedAt ? Date.parse(finishedAt) : Date.now()) - Date.parse(createdAt)) / 1000).toFixed(1);
}

async function printRun(run: RunView): Promise<void> {
  printText(`Run ${run.runId} (${run.name}), started ${run.createdAt} by ${run.trigger}: ${stateOf(run)}`);
  if (run.error) printText(run.error.message);
  if (run.status !== 'succeeded') return printWarnings(run.warnings ?? []);
  const { formatResult } = await import('../leaderboard.js');
  printText(`\n${formatResult(run as RunResult)}`);
  printWarnings(run.warnings ?? []);
}
