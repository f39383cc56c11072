import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Command } from 'commander';
import type { RunRecords } from '../../run/records/run-records.js';
import { InputError } from '../../support/errors.js';
import { writeOutputs } from '../../support/output-file.js';
import { type StoreOptions, withStoreOptions } from '../options.js';
import { printJson, printText } from '../output.js';

export function register(program: Command): void {
  withStoreOptions(program.command('report'))
    .description("write a run's report as one self-contained HTML file")
    .argument('[run-id]', 'a run id, or latest for the newest run that succeeded', 'latest')
    .option('--out <file>', 'where to write it (default: fanfold-report-RUN_ID.html)')
    .action(writeReport);
}

async function writeReport(given: string, options: StoreOptions & { out?: string }): Promise<void> {
  const [{ openStore }, { RunRecords }] = await Promise.all([
    import('../../store/open.js'),
    import('../../run/records/run-records.js'),
  ]);
  const store = await openStore(options.store);
  const runs = new RunRecords(store);
  const runId = given === 'latest' ? await latestSuccess(runs, store.location) : given;
  const { result, details } = await runs.whole(runId);
  const { renderReport } = await import('../../report/render.js');
  const page = await renderReport(result, details);

  const out = resolve(options.out ?? `fanfold-report-${runId}.html`);
  await writeOutputs([{ path: out, content: page, endings: ['.html', '.htm'] }]);
  if (options.json) printJson({ runId, out, bytes: Buffer.byteLength(page) });
  else printText(`Wrote the report of run ${runId}. Open it in a browser:\n${pathToFileURL(out)}`);
}

async function latestSuccess(runs: RunRecords, location: string): Promise<string> {
  for await (const { runId } of runs.withStatus('succeeded')) return runId;
  throw new InputError(
    'not-found',
    `No run in ${location} has succeeded yet. Start one with "fanfold run", or choose another --store.`,
  );
}
