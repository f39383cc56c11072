import type { Spec } from '../../../spec/schema.js';

/** Each setting by its path, as in `experiments[0].effort`. A list of plain values is one setting. */
function settingsOf(value: unknown, path = ''): [path: string, text: string][] {
  const isNested = (item: unknown): item is object => typeof item === 'object' && item !== null;
  if (!isNested(value)) return [[path, String(value)]];
  if (!Array.isArray(value))
    return Object.entries(value).flatMap(([key, item]) => settingsOf(item, path ? `${path}.${key}` : key));
  if (value.some(isNested)) return value.flatMap((item, at) => settingsOf(item, `${path}[${at}]`));
  return value.length > 0 ? [[path, value.join(', ')]] : [];
}

/** The settings on which some specs disagree, with each one's value, if it has one. Runs' names are left out. */
export function specDifferences(specs: Spec[]): { path: string; values: (string | undefined)[] }[] {
  // With one experiment in each, its place in the list says nothing.
  const areSingle = specs.every(({ experiments }) => experiments.length === 1);
  const settings = specs.map(
    ({ name: _, experiments, ...rest }) =>
      new Map(settingsOf(areSingle ? { ...rest, ...experiments[0] } : { ...rest, experiments })),
  );
  return [...new Set(settings.flatMap((each) => [...each.keys()]))]
    .map((path) => ({ path, values: settings.map((each) => each.get(path)) }))
    .filter(({ values }) => new Set(values).size > 1);
}
