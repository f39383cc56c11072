import { existsSync } from 'node:fs';
import { dirname, relative, resolve, sep } from 'node:path';
import type { Command } from 'commander';
import { isUrl, splitSecret } from '../../source/source.js';
import { InputError } from '../../support/errors.js';
import { checkOutput, writeOutputs } from '../../support/output-file.js';
import { printJson, printNote, printWarnings } from '../output.js';
import { type SourceOptions, sourceFrom, withSourceOptions } from '../source-options.js';

interface InitOptions extends SourceOptions {
  target: string;
  out?: string;
  force?: boolean;
  json?: boolean;
}

/** A printed spec may be saved anywhere, so its path is absolute. No token is ever written. */
function pathInSpec(path: string, out: string | undefined): string {
  if (isUrl(path)) return splitSecret(path).path;
  const local = out === undefined ? resolve(path) : relative(dirname(resolve(out)), resolve(path));
  return local.split(sep).join('/') || '.';
}

async function save(content: string, path: string, inputs: string[], force = false): Promise<void> {
  const output = { path, content, inputs, endings: ['.yaml', '.yml', '.json'] };
  await checkOutput(output);
  if (!force && existsSync(path))
    throw new InputError('bad-output', `Cannot write ${path}: it exists. Add --force to replace it.`);
  await writeOutputs([output]);
  printNote(`Wrote ${path}. Run it with: fanfold run ${path}`);
}

async function init(path: string | undefined, options: InitOptions): Promise<void> {
  const source = sourceFrom(options, path);
  const { openTable, withProblemsAsText } = await import('../../table/table.js');
  const { describeColumns } = await import('../../spec/column-facts.js');
  const { starterSpec } = await import('../starter-spec.js');
  const table = await openTable({ ...source, isLearnt: true }, {});
  const readable = withProblemsAsText(table);
  printWarnings(readable.warnings);
  const { rows, facts } = await describeColumns(readable, {});
  const usable = facts.filter((_, at) => !table.columns[at].problem);
  const written = { ...source, path: pathInSpec(source.path, options.out) };
  const spec = starterSpec(written, rows, usable, options.target);
  const text = spec.toString({ flowCollectionPadding: false, lineWidth: 100 });
  if (splitSecret(source.path).signedUrl)
    printNote('The SAS token is left out of the spec. Give the whole URL to run with --source.');
  if (options.out !== undefined) {
    await save(
      /\.json$/i.test(options.out) ? `${JSON.stringify(spec, null, 2)}\n` : text,
      options.out,
      table.shards.map(({ uri }) => uri),
      options.force,
    );
  }
  if (options.json) printJson(spec);
  else if (options.out === undefined) process.stdout.write(text);
}

export function register(program: Command): void {
  withSourceOptions(program.command('init'))
    .description('write a commented starter spec for a source')
    .argument('[source]', 'a file, folder, glob or URL')
    .requiredOption('--target <column>', 'the column to predict')
    .option('--out <file>', 'write the spec to this file instead of stdout')
    .option('--force', 'replace the file if it exists')
    .option('--json', 'print the spec as JSON')
    .action(init);
}
