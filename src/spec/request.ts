// What a user asks to run: a spec, or a recipe with some fields replaced.
import { badSpec } from '../support/errors.js';
import { type Fields, isFields } from './issues.js';
import { parseSpec } from './parse.js';
import { recipeSpec } from './recipes.js';
import type { Spec } from './schema.js';

/**
 * Replaces top-level fields, but merges `source` and `sample`. Three short forms mirror the command line:
 * `source` as a path, `sample` as a fraction, and `from` and `to` at the top.
 */
export function withOverrides(spec: Fields, { source, sample, from, to, ...others }: Fields): Fields {
  const merged = { ...spec, ...withoutUndefined(others) };
  const given = source === undefined || isFields(source) ? source : { path: source };
  const sourceChanges = withoutUndefined({ from, to, ...given });
  if (Object.keys(sourceChanges).length > 0) {
    const absolute = sourceChanges.from !== undefined || sourceChanges.to !== undefined;
    const replaced = absolute
      ? ['lastMonths', 'anchor']
      : sourceChanges.lastMonths === undefined
        ? []
        : ['from', 'to'];
    const own = typeof spec.source === 'string' ? { path: spec.source } : spec.source;
    merged.source = { ...without(own, replaced), ...sourceChanges };
  }
  if (sample === null) delete merged.sample;
  else if (sample !== undefined)
    merged.sample = { ...without(spec.sample, []), ...(isFields(sample) ? sample : { fraction: sample }) };
  return merged;
}

/** A recipe's window and sample suit its own source, so another path clears them. The schema stays. */
function fromRecipe(name: unknown, overrides: Fields): Fields {
  if (typeof name !== 'string') throw badSpec('recipe', "must be a recipe's name.");
  const recipe: Fields = recipeSpec(name);
  const path = isFields(overrides.source) ? overrides.source.path : overrides.source;
  const base =
    path === undefined
      ? recipe
      : { ...without(recipe, ['sample']), source: without(recipe.source, ['from', 'to']) };
  return withOverrides(base, overrides);
}

/** Parses a spec, or `{ recipe: NAME, ...overrides }`. */
export function parseRequest(request: unknown): Spec {
  if (!isFields(request) || request.recipe === undefined) return parseSpec(request);
  const { recipe, ...overrides } = request;
  return parseSpec(fromRecipe(recipe, overrides));
}

function without(fields: unknown, names: string[]): Fields {
  return Object.fromEntries(
    Object.entries(isFields(fields) ? fields : {}).filter(([name]) => !names.includes(name)),
  );
}

function withoutUndefined(fields: Fields): Fields {
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined));
}
