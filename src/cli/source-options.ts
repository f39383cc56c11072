import { Command, InvalidArgumentError, Option } from 'commander';
import { PRESET_NAMES } from '../features/presets/index.js';
import { DATE_ORDERS } from '../model/values/dates.js';
import { FORMAT_NAMES } from '../source/formats/index.js';
import { DECLARED_TYPES, type Source, sourceSchema } from '../source/source.js';
import { InputError } from '../support/errors.js';
import { collect, parseNumber } from './options.js';

export interface SourceOptions extends Omit<Source, 'path' | 'version' | 'types' | 'nullValues'> {
  source?: string;
  tableVersion?: string;
  type?: Source['types'];
  nullValue?: string[];
}

function addType(text: string, types: Source['types'] = {}): Source['types'] {
  const at = text.lastIndexOf('=');
  const type = DECLARED_TYPES.find((each) => each === text.slice(at + 1));
  if (at < 1 || !type)
    throw new InvalidArgumentError(`Write COLUMN=TYPE, with one of ${DECLARED_TYPES.join(', ')}.`);
  return { ...types, [text.slice(0, at)]: type };
}

function onlySource(path: string, earlier: string | undefined): string {
  if (earlier === undefined) return path;
  throw new InvalidArgumentError(
    'Give --source once. To read several files, name their folder, or a glob such as "{a,b}.csv".',
  );
}

/** Adds `--source`, the window, and the options that settle how files are read. */
export function withSourceOptions(command: Command): Command {
  const reading = [
    new Option('--table-version <number>', 'an older Delta version, or an Iceberg snapshot id'),
    new Option('--time-column <name>', 'the column that --from and --to apply to'),
    new Option('--skip-broken', 'skip and count truncated or corrupt files'),
    new Option('--format <format>', 'the format of the files').choices(FORMAT_NAMES),
    new Option('--encoding <name>', 'the encoding of text files, such as windows-1250'),
    new Option('--delimiter <character>', 'the character between CSV fields, or tab'),
    new Option('--decimal <mark>', 'the decimal mark').choices(['.', ',']),
    new Option('--date-format <order>', 'the order in dates such as 01/02/2024').choices(DATE_ORDERS),
    new Option('--header-row <line>', 'the line of the column names; 0 for none').argParser(parseNumber),
    new Option('--header-depth <rows>', 'how many rows the column names take').argParser(parseNumber),
    new Option(
      '--footer-rows <rows>',
      'rows of notes or totals to leave out at the end; 0 keeps all',
    ).argParser(parseNumber),
    new Option('--sheet <name>', 'the sheet of a workbook, the file in a zip, or the key in a JSON document'),
    new Option('--type <column=type>', `${DECLARED_TYPES.join(', ')} (repeatable)`).argParser(addType),
    new Option('--null-value <text>', 'a further spelling of missing (repeatable)').argParser(collect),
  ];
  command
    .option('--source <path>', 'a file, folder, glob, or https://, wasb(s):// or abfss:// URL', onlySource)
    .addOption(
      new Option('--schema <name>', 'a preset that renames and derives columns').choices(PRESET_NAMES),
    )
    .option('--from <date>', 'keep rows at or after this date or time')
    .option('--to <date>', 'keep rows before this date or time');
  for (const option of reading) command.addOption(option.helpGroup('Reading options:'));
  return command;
}

/** The fields of a source that the command line sets, checked. It has no key for a flag that was not given. */
export function sourceOverrides(options: SourceOptions): Partial<Source> {
  const fields: Record<string, unknown> = {
    ...options,
    path: options.source,
    version: options.tableVersion,
    types: options.type,
    nullValues: options.nullValue,
  };
  const given = Object.keys(sourceSchema.shape).flatMap((key) =>
    fields[key] === undefined ? [] : [[key, fields[key]]],
  );
  const overrides: Partial<Source> = Object.fromEntries(given);
  const [issue] = sourceSchema.partial().safeParse(overrides).error?.issues ?? [];
  if (!issue) return overrides;
  const flag = String(issue.path[0])
    .replace(/^path$/, 'source')
    .replace(/^version$/, 'table-version')
    .replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
  throw new InputError('bad-usage', `--${flag}: ${issue.message}`);
}

/** The source of a command that has no spec: `path`, if it came as an argument, or else `--source`. */
export function sourceFrom(options: SourceOptions, path: string | undefined = options.source): Source {
  if (path === undefined)
    throw new InputError('bad-usage', 'Say what to read, with --source FILE, FOLDER, GLOB or URL.');
  if (options.source !== undefined && options.source !== path) {
    throw new InputError('bad-usage', 'Give the source once: as an argument, or with --source.');
  }
  const source = { ...sourceOverrides({ ...options, source: path }), path };
  if (source.from && source.to && source.from.replace(' ', 'T') >= source.to.replace(' ', 'T')) {
    throw new InputError('empty-window', `--from ${source.from} must be before --to ${source.to}.`);
  }
  return source;
}

/** The input is an argument, the schema is the model's, and no row is dropped. */
const NOT_FOR_SCORING = ['source', 'schema', 'from', 'to', 'time-column'];

export function withScoringOptions(command: Command): Command {
  for (const option of withSourceOptions(new Command()).options)
    if (!NOT_FOR_SCORING.includes(option.name())) command.addOption(option);
  return command;
}
