// Specs as the user reads them, and the spec that the form's choices make.
import { stringify } from 'yaml';
import type { Description } from '../../../api/routes/sources.js';
import { clip } from '../../../report/format.js';
import type { Spec } from '../../../spec/schema.js';
import { linkTo, type Query } from '../ui/address.js';
import { fileNameOf } from '../ui/parts.js';

export type TableColumn = Description['columns'][number];
export type Role = TableColumn['role'];

/** A role's columns. Once one role is listed in a spec, nothing is inferred. */
type Features = Partial<Record<Exclude<Role, 'unused'>, string[]>>;

const FEATURE_ROLES = ['numeric', 'categorical', 'time', 'text'] as const;

/** The aims that the form offers for the threshold between two classes, by their names in the address. */
export const AIMS: Record<string, { label: string; threshold: object }> = {
  f1: { label: 'Balance misses and false alarms', threshold: { maximize: 'f1' } },
  recall: { label: 'Find 80% of the positives', threshold: { recall: 0.8 } },
  precision: { label: 'Be right in 80% of alarms', threshold: { precision: 0.8 } },
};

const DEFAULTS: Partial<Spec> = {
  derive: {},
  filter: [],
  holdout: 0.25,
  folds: 3,
  seed: 1234,
  checks: true,
  taskPer: 'family',
};

export const toYaml = (spec: object): string =>
  stringify(spec, { aliasDuplicateObjects: false, lineWidth: 0 });

/** A stored spec has every default filled in, which hides what its author chose. */
export function withoutDefaults(spec: Spec): Pick<Spec, 'source' | 'experiments'> & Partial<Spec> {
  const isDefault = ([key, value]: [string, unknown]): boolean =>
    JSON.stringify(value) === JSON.stringify(DEFAULTS[key as keyof Spec]);
  return Object.fromEntries(Object.entries(spec).filter((entry) => !isDefault(entry))) as Spec;
}

function parseFeatures(text: string | undefined): Features | undefined {
  try {
    const parsed = JSON.parse(text ?? '');
    return FEATURE_ROLES.every((role) => Array.isArray(parsed[role] ?? [])) ? parsed : undefined;
  } catch {
    return undefined;
  }
}

/** Each column's role: the one in the address's `features`, or else the one that a run would infer. */
export function rolesOf(columns: TableColumn[], { features }: Query): Role[] {
  const listed = parseFeatures(features);
  if (!listed) return columns.map(({ role }) => role);
  const roles = new Map(FEATURE_ROLES.flatMap((role) => (listed[role] ?? []).map((name) => [name, role])));
  return columns.map(({ name }) => roles.get(name) ?? 'unused');
}

function featuresOf(columns: TableColumn[], roles: Role[], target?: string): Features {
  const named = (role: Role): string[] =>
    columns.filter(({ name }, at) => roles[at] === role && name !== target).map(({ name }) => name);
  return Object.fromEntries(
    FEATURE_ROLES.map((role) => [role, named(role)]).filter(([, names]) => names.length > 0),
  );
}

/** The address's `features` for these roles. There is none when they are the inferred ones. */
export function featuresQuery(columns: TableColumn[], roles: Role[]): string | undefined {
  return columns.every(({ role }, at) => role === roles[at])
    ? undefined
    : JSON.stringify(featuresOf(columns, roles));
}

export const runNameOf = ({ source = '', target }: Query): string =>
  clip(`${target} from ${fileNameOf(source)}`);

export function specOf(columns: TableColumn[], choices: Query): object {
  const { source, target, task, effort = 'balanced', aim = '', model, name } = choices;
  // An empty list says that no feature was wanted, where no list would have them inferred.
  const listed = featuresOf(columns, rolesOf(columns, choices), target);
  const features = choices.features && (Object.keys(listed).length > 0 ? listed : { numeric: [] });
  return {
    name: name?.trim() || runNameOf(choices),
    source: { path: source },
    experiments: [
      {
        name: model?.trim() || undefined,
        target,
        task,
        ...(features || {}),
        effort,
        threshold: AIMS[aim]?.threshold,
      },
    ],
  };
}

/** Leads to the form when it can say all that the run's spec does, and to the spec's text when it cannot. */
export function editLink(runId: string, spec: Spec): string {
  const {
    name,
    source: { path, ...reading },
    experiments: [first, ...others],
    ...settings
  } = withoutDefaults(spec);
  const { name: model, target, task, effort, threshold, numeric, categorical, time, text, ...more } = first;
  const aim = Object.keys(AIMS).find(
    (key) => JSON.stringify(AIMS[key].threshold) === JSON.stringify(threshold),
  );
  if (
    !target ||
    (threshold !== undefined && !aim) ||
    [reading, others, settings, more].some((rest) => Object.keys(rest).length > 0)
  )
    return linkTo(['new', 'spec'], { run: runId });
  const features =
    (numeric ?? categorical ?? time ?? text) && JSON.stringify({ numeric, categorical, time, text });
  // A name that was made from the target must not stay when the target changes.
  const own = {
    name: name === runNameOf({ source: path, target }) ? undefined : name,
    model: model === target ? undefined : model,
  };
  return linkTo(['new'], { source: path, target, task, effort, aim, ...own, features });
}
