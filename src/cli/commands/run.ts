import type { Command } from 'commander';
import type { RunResult } from '../../run/records/result.js';
import { FanfoldError, redact } from '../../support/errors.js';
import { parseCount, type StoreOptions, withStoreOptions } from '../options.js';
import { printJson, printNote, printText, printWarnings, shellWord } from '../output.js';
import { ProgressDisplay } from '../progress.js';
import { requestFrom, type SpecOptions, withSpecOptions } from '../spec-options.js';

interface RunOptions extends SpecOptions, StoreOptions {
  threads?: number;
  memory?: number;
  remote?: string;
}

/** A finished run, and a sentence on how to open its report. */
type Finished = { result: RunResult; report: string };

export function register(program: Command): void {
  const command = program
    .command('run')
    .description('train, cross-validate and publish the models of a spec or recipe')
    .option('--threads <count>', 'threads to train on (default: every core)', parseCount)
    .option(
      '--memory <megabytes>',
      'rows that need more are trained in rounds, within this much (default: three quarters of this machine)',
      parseCount,
    )
    .option('--remote <url>', 'start the run on a deployed app or on "fanfold serve", and follow it');
  withStoreOptions(withSpecOptions(command)).action(
    async (specPath: string | undefined, options: RunOptions) => {
      const progress = new ProgressDisplay();
      const running = options.remote
        ? runThere(options.remote, specPath, options, progress)
        : runHere(specPath, options, progress);
      const { result, report } = await running
        .finally(() => progress.clear())
        .catch((error) => {
          if (error instanceof FanfoldError) printWarnings(error.warnings);
          throw error;
        });
      if (options.json) printJson(result);
      else printText(`${(await import('../leaderboard.js')).formatResult(result)}\n`);
      printWarnings(result.warnings);
      printNote(report);
    },
  );
}

async function runHere(
  specPath: string | undefined,
  options: RunOptions,
  progress: ProgressDisplay,
): Promise<Finished> {
  const memoryBytes = options.memory && options.memory * 2 ** 20;
  // The threads load their code while this one loads its own.
  const compute = new (await import('../../run/threads/compute.js')).Compute(options.threads, memoryBytes);
  const interrupted = new AbortController();
  const interrupt = (): void => {
    progress.clear();
    printNote('Cancelling. Press Ctrl+C again to stop at once.');
    interrupted.abort();
  };
  try {
    const [request, { parseRequest }, { openStore }, { runLocally }] = await Promise.all([
      requestFrom(specPath, options),
      import('../../spec/request.js'),
      import('../../store/open.js'),
      import('../../run/local.js'),
    ]);
    const spec = parseRequest(request);
    const store = await openStore(options.store);
    process.once('SIGINT', interrupt);
    const result = await runLocally(spec, {
      store,
      compute,
      trigger: 'cli',
      memoryBytes,
      signal: interrupted.signal,
      onProgress: (update) => progress.update(update),
    });
    return {
      result,
      report: `Open its report with: fanfold report ${result.runId}${storeFlag(options.store)}`,
    };
  } finally {
    process.off('SIGINT', interrupt);
    await compute.close();
  }
}

async function runThere(
  url: string,
  specPath: string | undefined,
  options: RunOptions,
  progress: ProgressDisplay,
): Promise<Finished> {
  const { runRemotely } = await import('../remote.js');
  let report = '';
  const result = await runRemotely(url, await requestFrom(specPath, options, true), {
    onStart: ({ runId, reportUrl }) => {
      printNote(`Started run ${runId}. It goes on if you stop following it.`);
      report = `Its report is at ${reportUrl}`;
    },
    onProgress: (update) => progress.update(update),
  });
  return { result, report };
}

function storeFlag(store: string | undefined): string {
  if (store === undefined) return '';
  return ` --store ${redact(store) === store ? shellWord(store) : 'THE_SAME_STORE'}`;
}
