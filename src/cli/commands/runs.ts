import { Argument, type Command, Option } from 'commander';
import { API_LIMITS } from '../../api/limits.js';
import type { RunResult } from '../../run/records/result.js';
import { cancelRun, type ListedRun, listedRun, type RunView, runStatus } from '../../run/records/status.js';
import { InputError } from '../../support/errors.js';
import { parseCount, type StoreOptions, withStoreOptions } from '../options.js';
import { formatTable, printJson, printNote, printText, printWarnings } from '../output.js';

interface RunsOptions extends StoreOptions {
  remote?: string;
  limit: number;
}

/** The runs of a store, or of a server. */
interface Runs {
  list(limit: number, after?: string): Promise<ListedRun[]>;
  show(runId: string): Promise<RunView>;
  cancel(runId: string): Promise<ListedRun>;
}

export function register(program: Command): void {
  withStoreOptions(program.command('runs'))
    .description('list runs, show one, or cancel one')
    .addArgument(new Argument('[action]').choices(['list', 'show', 'cancel']).default('list'))
    .argument('[run-id]', 'a run id, or latest for the newest run')
    .addOption(new Option('--remote <url>', 'ask a deployed app or "fanfold serve"').conflicts('store'))
    .option('--limit <count>', 'how many runs to list', parseCount, 20)
    .action(async (action: string, given: string | undefined, options: RunsOptions) => {
      if ((action === 'list') !== (given === undefined)) {
        throw new InputError('bad-usage', 'Write "fanfold runs", or "fanfold runs show|cancel RUN_ID".');
      }
      const runs = await openRuns(options);
      if (given === undefined) return list(runs, options);
      const runId = given === 'latest' ? await latestId(runs) : given;
      const run = await (action === 'show' ? runs.show(runId) : runs.cancel(runId));
      if (options.json) printJson(run);
      else await printRun(run);
    });
}

async function openRuns({ remote, store }: RunsOptions): Promise<Runs> {
  if (remote !== undefined) return new (await import('../remote.js')).Remote(remote);
  const [{ openStore }, { RunRecords }] = await Promise.all([
    import('../../store/open.js'),
    import('../../run/records/run-records.js'),
  ]);
  const records = new RunRecords(await openStore(store));
  return {
    list: async (limit, after) =>
      Promise.all((await records.list({ limit, after })).map((run) => listedRun(records, run))),
    show: (runId) => runStatus(records, runId),
    cancel: (runId) => cancelRun(records, runId),
  };
}

const NO_RUNS = 'There are no runs here yet. Start one with "fanfold run", or choose another --store.';

async function latestId(runs: Runs): Promise<string> {
  const [latest] = await runs.list(1);
  if (!latest) throw new InputError('not-found', NO_RUNS);
  return latest.runId;
}

async function list(runs: Runs, { limit, json }: RunsOptions): Promise<void> {
  const found: ListedRun[] = [];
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
    const rows = shown.map((run) => [run.runId, stateOf(run), secondsOf(run), run.trigger, run.name]);
    printText(formatTable(['run', 'status', 'seconds', 'trigger', 'name'], rows));
  }
  if (found.length > limit) printNote('There are older runs. Raise --limit to see them.');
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
