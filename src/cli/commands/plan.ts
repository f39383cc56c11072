import { availableParallelism } from 'node:os';
import type { Command } from 'commander';
import { ENGINE, mergedStages } from '../../run/estimate/azure.js';
import type { RunEstimate } from '../../run/estimate/estimate.js';
import { counted, formatBytes, formatCount } from '../../support/format.js';
import { parseCount, type StoreOptions, withStoreOptions } from '../options.js';
import { formatTable, printJson, printText } from '../output.js';
import { requestFrom, type SpecOptions, withSpecOptions } from '../spec-options.js';

interface PlanOptions extends SpecOptions, StoreOptions {
  threads: number;
  memory?: number;
  instances: number;
}

/** The Flex Consumption instance that infra/ deploys by default, which has one core. */
const INSTANCE_MEGABYTES = 2048;

export function register(program: Command): void {
  const command = program
    .command('plan')
    .description("estimate a run's shards, tasks, memory, time and cost, without running it")
    .option('--threads <count>', 'threads on this machine', parseCount, availableParallelism())
    .option(
      '--memory <megabytes>',
      `what one activity may use (default: three quarters of a ${INSTANCE_MEGABYTES} MB instance)`,
      parseCount,
    )
    .option('--instances <count>', 'Azure instances', parseCount, 100);
  withStoreOptions(withSpecOptions(command)).action(
    async (specPath: string | undefined, options: PlanOptions) => {
      const [{ estimateRun }, { checkExpressions }, { parseRequest }, { splitSecrets }, { openStore }] =
        await Promise.all([
          import('../../run/estimate/estimate.js'),
          import('../../spec/parse.js'),
          import('../../spec/request.js'),
          import('../../spec/related.js'),
          import('../../store/open.js'),
        ]);
      const { MEMORY_SHARE } = await import('../../run/estimate/memory.js');
      const { threadsWithin } = await import('../../run/threads/compute.js');
      const workers = threadsWithin(options.threads, (options.memory ?? Infinity) * 2 ** 20);
      const spec = parseRequest(await requestFrom(specPath, options));
      await checkExpressions(spec);
      const { spec: bare, signedUrls } = splitSecrets(spec);
      const access = { own: (await openStore(options.store)).account, signedUrls };
      const megabytes = options.memory ?? MEMORY_SHARE * INSTANCE_MEGABYTES;
      const host = { workers, threads: 1, memoryBytes: megabytes * 2 ** 20 };
      const azure = { instances: options.instances, instanceGb: megabytes / MEMORY_SHARE / 1024 };
      const estimate = await estimateRun(bare, access, host, azure);
      if (options.json) printJson(estimate);
      else printText(describe(estimate, workers, megabytes));
    },
  );
}

const about = (seconds: number): string => (seconds < 10 ? seconds.toFixed(1) : formatCount(seconds));

function describe(estimate: RunEstimate, threads: number, megabytes: number): string {
  const { shards, bytes, rows, tasks, peakBytes, longestTaskSeconds, fractionThatFits, azure, passes } =
    estimate;
  // The rounds of passes are listed as one.
  const stages = estimate.stages.map((own) => ({
    ...own,
    stage: own.stage.replace(/^(pass|step)-\d+$/, '$1'),
  }));
  const remedy = fractionThatFits ? `--sample ${fractionThatFits} would` : 'only smaller models would';
  const fits = peakBytes <= megabytes * 2 ** 20;
  return [
    `Source   ${counted(shards, 'shard')}, ${formatBytes(bytes)}, ${counted(rows.read, 'row')}; about ${formatCount(rows.training)} to train on`,
    `Tasks    ${formatCount(tasks)}, planning included`,
    `Memory   about ${formatBytes(peakBytes)} at an activity's peak, which ${fits ? 'fits' : 'does not fit'} in ${formatCount(megabytes)} MB${fits ? '' : `; ${remedy}`}`,
    ...(passes
      ? [
          `Passes   the rows need more, so the search sees ${formatCount(passes.sampleRows)}; then ${counted(passes.rounds, 'round')} over them all, which store about ${formatBytes(passes.storedBytes)}`,
        ]
      : []),
    `Here     about ${about(estimate.seconds)} s on ${counted(threads, 'thread')}`,
    `Azure    about ${about(azure.seconds)} s on up to ${counted(azure.instances, 'instance')}, and up to ${about(azure.gbSeconds)} GB-seconds`,
    ...(longestTaskSeconds > ENGINE.taskSeconds
      ? [
          `         but one fit, of ${about(longestTaskSeconds)} s, does not end in a task's ${ENGINE.taskSeconds / 60} minutes; ${remedy}`,
        ]
      : []),
    '',
    formatTable(
      ['stage', 'tasks', 'core seconds'],
      mergedStages(stages).map((stage) => [stage.stage, formatCount(stage.tasks), about(stage.coreSeconds)]),
    ),
    '',
    'These are estimates, from rates measured on one machine. They leave out downloads and cold starts,\nand assume that Azure adds an instance a second.',
  ].join('\n');
}
