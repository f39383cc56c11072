// The arguments that `run`, `plan` and `schedules` share: which spec, and what to change in it.

import type { Command } from 'commander';
import { InputError } from '../support/errors.js';
import { parseNumber } from './options.js';
import { printNote } from './output.js';
import { type SourceOptions, sourceOverrides, withSourceOptions } from './source-options.js';

export interface SpecOptions extends SourceOptions {
  recipe?: string;
  target?: string;
  effort?: string;
  sample?: number;
  seed?: number;
  checks: boolean;
}

export function withSpecOptions(command: Command): Command {
  command
    .argument('[spec]', 'a JSON or YAML run spec')
    .option('--recipe <name>', 'a built-in recipe, in place of a spec (default: tip-forest)')
    .option('--target <column>', 'with --source and no spec: predict this column, and infer all the rest')
    .option('--effort <level>', 'how hard the default sweep tries: quick, balanced (default) or best')
    .option('--sample <fraction>', 'train on this share of the rows', parseNumber)
    .option('--seed <number>', 'the seed of every random choice', parseNumber)
    .option('--no-checks', 'skip the checks for leaks and shared rows');
  return withSourceOptions(command);
}

/** A spec or `{ recipe, ...overrides }`, not yet checked. `isRemote` leaves `--source` for the server to find. */
export async function requestFrom(
  specPath: string | undefined,
  options: SpecOptions,
  isRemote = false,
): Promise<unknown> {
  const { recipe, target, effort, sample, seed, checks } = options;
  if ([specPath, recipe, target].filter((given) => given !== undefined).length > 1) {
    throw new InputError('bad-usage', 'Give only one of a spec, --recipe and --target.');
  }
  const [{ readSpecFile, withAbsoluteSource }, { isFields, withOverrides }, { DEFAULT_RECIPE }] =
    await Promise.all([
      import('../spec/file.js'),
      import('../spec/request.js'),
      import('../spec/recipes.js'),
    ]);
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
  const experiments =
    effort && Array.isArray(base.experiments)
      ? base.experiments.map((experiment) => ({ ...experiment, effort }))
      : undefined;
  const changes = { source, sample, seed, experiments, checks: checks ? undefined : false };
  return withOverrides(base, isRemote ? changes : withAbsoluteSource(changes, '.'));
}
