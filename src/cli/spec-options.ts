// The arguments that `run`, `plan` and `schedules` share: which spec, and what to change in it.

import { type Command, InvalidArgumentError, Option } from 'commander';
import { nameKey } from '../model/values/names.js';
import { type Fields, isFields } from '../spec/issues.js';
import { DEFAULT_RECIPE, recipeSpec } from '../spec/recipes.js';
import { InputError } from '../support/errors.js';
import { collect, parseNumber } from './options.js';
import { printNote } from './output.js';
import { type SourceOptions, sourceOverrides, withSourceOptions } from './source-options.js';

export interface SpecOptions extends SourceOptions {
  recipe?: string;
  target?: string;
  horizon?: number;
  time?: string[];
  series?: string[];
  every?: string;
  aggregate?: string;
  known?: string[];
  holidays?: string;
  effort?: string;
  metric?: string;
  exclude?: string[];
  accept?: string[];
  role?: Record<string, string>;
  holdout?: number;
  holdoutTime?: string;
  holdoutGroup?: string;
  sample?: number;
  seed?: number;
  checks: boolean;
}

function addRole(text: string, roles: Record<string, string> = {}): Record<string, string> {
  const at = text.lastIndexOf('=');
  if (at < 1) throw new InvalidArgumentError('Write COLUMN=ROLE, such as store=categorical.');
  return { ...roles, [text.slice(0, at)]: text.slice(at + 1) };
}

export function withSpecOptions(command: Command): Command {
  command
    .argument('[spec]', 'a JSON or YAML run spec')
    .option('--recipe <name>', 'a built-in recipe, in place of a spec (default: tip-forest)')
    .option('--target <column>', 'with --source and no spec: predict this column, and infer all the rest')
    .option('--effort <level>', 'how hard the default sweep tries: quick, balanced (default) or best')
    .option('--metric <name>', 'the score that chooses the best model, such as mae or logLoss')
    .option('--exclude <column>', 'do not learn from this column (repeatable)', collect)
    .option(
      '--role <column=role>',
      'use a column as numeric, categorical, time or text (repeatable)',
      addRole,
    )
    .option(
      '--accept <column>',
      'this column is known before the outcome, so it is no leak (repeatable)',
      collect,
    )
    .option(
      '--holdout <fraction>',
      'hold out this share of the rows, at random unless one of the next two is given',
      parseNumber,
    )
    .option('--holdout-time <column>', 'hold out the latest rows by this column')
    .option('--holdout-group <column>', 'hold out whole groups of rows that share a value of this column')
    .option('--sample <fraction>', 'train on this share of the rows', parseNumber)
    .option('--seed <number>', 'the seed of every random choice', parseNumber)
    .option('--no-checks', 'skip the checks for leaks and shared rows');
  const forecasting = [
    new Option('--horizon <periods>', 'forecast the target this many periods ahead').argParser(parseNumber),
    new Option('--time <column>', 'the time, or each of its parts (repeatable)').argParser(collect),
    new Option('--series <column>', 'a column that tells series apart (repeatable)').argParser(collect),
    new Option('--every <step>', 'hour, day, weekday, week, month, quarter, year, or a duration such as 15m'),
    new Option('--aggregate <how>', 'add raw events up by sum, mean or count'),
    new Option('--known <column>', 'a column whose future values you will supply (repeatable)').argParser(
      collect,
    ),
    new Option('--holidays <country>', "a country's code, such as US, for its public holidays"),
  ];
  for (const option of forecasting) command.addOption(option.helpGroup('Forecasting:'));
  return withSourceOptions(command);
}

/** A spec or `{ recipe, ...overrides }`, not yet checked. `isRemote` leaves `--source` for the server to find. */
export async function requestFrom(
  specPath: string | undefined,
  options: SpecOptions,
  isRemote = false,
): Promise<unknown> {
  const { recipe, target, sample, seed } = options;
  if ([specPath, recipe, target].filter((given) => given !== undefined).length > 1) {
    throw new InputError('bad-usage', 'Give only one of a spec, --recipe and --target.');
  }
  const { readSpecFile, withAbsoluteSource } = await import('../spec/file.js');
  const { withOverrides } = await import('../spec/request.js');
  const source = sourceOverrides(options);
  if (target !== undefined && !source.path)
    throw new InputError('bad-usage', '--target needs --source, the table to learn from.');
  if ([specPath, recipe, target].every((given) => given === undefined)) {
    printNote(
      `Using the taxi recipe ${DEFAULT_RECIPE}. For your own table, give a spec, or --source FILE --target COLUMN.`,
    );
  }
  const stated = target === undefined ? { recipe: recipe ?? DEFAULT_RECIPE } : { experiments: [{ target }] };
  const base = specPath === undefined ? stated : await readSpecFile(specPath);
  if (!isFields(base)) return base;
  const { effort, metric, exclude, accept, role } = options;
  const own =
    (effort || metric || exclude || accept || role || forecastFrom(options)) &&
    (base.experiments ?? (typeof base.recipe === 'string' && recipeSpec(base.recipe).experiments));
  const experiments = Array.isArray(own)
    ? own.map((experiment) => withForecast(withColumnOptions(experiment, options), forecastFrom(options)))
    : undefined;
  const [holdout, checks] = [holdoutFrom(options), options.checks ? undefined : false];
  const changes = { source, sample, seed, experiments, holdout, checks };
  return withOverrides(base, isRemote ? changes : withAbsoluteSource(changes, '.'));
}

function forecastFrom(options: SpecOptions): Fields | undefined {
  const { horizon, time, series, every, aggregate, known, holidays } = options;
  const given = Object.entries({ horizon, time, series, every, aggregate, known, holidays }).filter(
    ([, value]) => value !== undefined,
  );
  return given.length > 0 ? Object.fromEntries(given) : undefined;
}

const withForecast = (experiment: Fields, forecast?: Fields): Fields =>
  forecast ? { ...experiment, forecast: { ...Object(experiment.forecast), ...forecast } } : experiment;

function holdoutFrom({ holdout: fraction, holdoutTime: time, holdoutGroup: group }: SpecOptions): unknown {
  if (time === undefined && group === undefined) return fraction;
  return { ...(fraction !== undefined && { fraction }), ...(time && { time }), ...(group && { group }) };
}

/** A column that a flag names leaves whatever list the spec had it in. */
function withColumnOptions(
  experiment: Fields,
  { effort, metric, exclude, accept, role }: SpecOptions,
): Fields {
  const named = [...(exclude ?? []), ...Object.keys(role ?? {})].map(nameKey);
  const stays = (column: unknown): boolean => !named.includes(nameKey(String(column)));
  const changed = { ...experiment };
  for (const field of ['numeric', 'categorical', 'time', 'text', 'exclude']) {
    if (Array.isArray(changed[field])) changed[field] = changed[field].filter(stays);
  }
  const roles = Object.entries(Object(experiment.roles)).filter(([column]) => stays(column));
  return {
    ...changed,
    ...(effort && { effort }),
    ...(metric && { metric }),
    ...(exclude && { exclude: [changed.exclude ?? [], exclude].flat() }),
    ...(accept && { accept: [changed.accept ?? [], accept].flat() }),
    ...((role || 'roles' in changed) && { roles: { ...Object.fromEntries(roles), ...role } }),
  };
}
