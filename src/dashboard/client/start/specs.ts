// Specs as the user reads and writes them.

import { parse, stringify } from 'yaml';
import type { Spec } from '../../../spec/schema.js';
import { badSpec, messageOf } from '../../../support/errors.js';

const DEFAULTS: Partial<Spec> = {
  derive: {},
  filter: [],
  seed: 1234,
  checks: true,
  taskPer: 'family',
};

export const toYaml = (spec: object): string =>
  stringify(spec, { aliasDuplicateObjects: false, lineWidth: 0 });

export function fromYaml(text: string): unknown {
  try {
    return parse(text);
  } catch (error) {
    throw badSpec('spec', `is not valid JSON or YAML: ${messageOf(error)}`);
  }
}

/** A stored spec has every default filled in, which hides what its author chose. */
export function withoutDefaults(spec: Spec): Pick<Spec, 'source' | 'experiments'> & Partial<Spec> {
  const isDefault = ([key, value]: [string, unknown]): boolean =>
    JSON.stringify(value) === JSON.stringify(DEFAULTS[key as keyof Spec]);
  return Object.fromEntries(Object.entries(spec).filter((entry) => !isDefault(entry))) as Spec;
}
