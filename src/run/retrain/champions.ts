// The models in service when a run begins, and whether they can be scored on its rows.

import type { Contender } from '../../evaluate/contender.js';
import type { Binding } from '../../experiment/binding.js';
import { ingredientsOf } from '../../experiment/model-input.js';
import type { Experiment } from '../../experiment/settle.js';
import { Columns } from '../../experiment/table-columns.js';
import { columnsOfEncoders } from '../../model/encoders/index.js';
import { encodersOf, type ModelFile, type Task } from '../../model/model.js';
import { allLinks, type Link } from '../../model/related.js';
import { nameKey } from '../../model/values/names.js';
import { Aliases } from '../../publish/aliases.js';
import { type ModelVersion, Registry } from '../../publish/registry.js';
import { currentVersion } from '../../publish/resolve.js';
import { readTrainingNotes, type TrainingNotes } from '../../publish/training-notes.js';
import { ZONED } from '../../source/typing/column-types.js';
import { keyPairs, relatedTables } from '../../spec/related.js';
import type { ExperimentSpec, Spec } from '../../spec/schema.js';
import type { Store } from '../../store/store.js';
import { InputError, unlessDamaged } from '../../support/errors.js';
import { fingerprint } from '../../support/hash.js';
import { mapSettled } from '../../support/parallel.js';
import type { RunContext } from '../stages/context.js';

/** The version in service when the run began. `obstacle` says why it cannot be scored on this run's rows. */
export interface ChampionVersion {
  version: number;
  checksum: string;
  task: Task;
  classes?: string[];
  obstacle?: string;
}

/** Finds each experiment's champion, and widens the extraction by the columns that those need. */
export async function findChampions(
  context: RunContext,
  binding: Binding,
): Promise<{ binding: Binding; champions: (ChampionVersion | null)[] }> {
  const { store, spec } = context;
  const extraction = { ...binding.extraction };

  async function championOf(index: number): Promise<ChampionVersion | null> {
    const stored = await versionInService(context, spec.experiments[index].name);
    if (!stored) return null;
    const { version, checksum, task, forecast } = stored;
    const found = { version, checksum, task };
    // A forecast's champion reads the run's series, so it needs nothing of the extraction.
    if (binding.forecasts) return { ...found, obstacle: forecast ? undefined : 'it is not a forecast' };
    if (forecast) return { ...found, obstacle: 'it is a forecast' };
    const model = await new Registry(store).read(stored).catch((error) => {
      if (!(error instanceof InputError) || error.code !== 'damaged-model') throw error;
    });
    if (!model) return { ...found, obstacle: 'its file is damaged' };
    const obstacle = otherRelations(model, spec) ?? (await findObstacle(model, binding, index));
    if (!obstacle) {
      const { numeric, categorical } = columnsOfEncoders(encodersOf(model));
      const time = new Columns(binding.columns).find(model.lineage.trainedThrough?.column ?? '');
      if (time && time.kind !== 'text') numeric.push(time.name);
      extraction.numbers = [...new Set([...extraction.numbers, ...numeric])].sort();
      extraction.categories = [...new Set([...extraction.categories, ...categorical])].sort();
    }
    return { ...found, classes: model.classes?.labels, obstacle };
  }

  const champions = await mapSettled([...spec.experiments.keys()], 1, championOf);
  return { binding: { ...binding, extraction }, champions };
}

/** What the run's alias points at. A schedule that promotes nothing still watches what the bare name means. */
async function versionInService(
  { store, spec, run }: RunContext,
  name: string,
): Promise<ModelVersion | undefined> {
  if (!spec.promote)
    return run.trigger === 'timer' ? currentVersion(name, store).catch(unlessDamaged) : undefined;
  const alias = await new Aliases(store).get(name, spec.promote.alias);
  return alias && new Registry(store).get(name, alias.version);
}

/** Adds the obstacles that show only once an experiment's task and classes have been inferred from its rows. */
export function facing(
  inService: ChampionVersion | null,
  { task, goal }: Experiment,
  { positiveClass }: ExperimentSpec,
): ChampionVersion | null {
  if (!inService) return null;
  if (inService.task !== task) return { ...inService, obstacle: `its task is ${inService.task}` };
  const [before, now] = [inService.classes, goal.classes?.labels];
  // Callers would read `probability` the wrong way round, and nobody has asked for that.
  const hasFlipped =
    positiveClass === undefined && before?.length === 2 && now?.length === 2 && before[1] !== now[1];
  return hasFlipped
    ? { ...inService, obstacle: `its positive class is "${before[1]}", which the spec does not state` }
    : inService;
}

/** Summaries and outcomes of one name mean the same only while they are made from the same rows. */
function otherRelations({ target, input, lineage }: ModelFile, spec: Spec): string | undefined {
  const linksIn = ({ related, asOf }: Spec, name: string): unknown =>
    relatedTables(related).flatMap((each) =>
      each.name === name ? [keyPairs(each.table), each.table.time, asOf] : [],
    );
  const own = lineage.spec as Spec;
  if (fingerprint([own.outcomes?.[target]]) !== fingerprint([spec.outcomes?.[target]]))
    return `its outcome "${target}" is not that of this spec`;
  const changed = allLinks(input.related?.links).find(
    ({ name }) => fingerprint(linksIn(own, name)) !== fingerprint(linksIn(spec, name)),
  );
  return changed && `it links "${changed.name}" in another way than this spec does`;
}

/** The related tables of the models in service. A run makes their summaries too, since its own may have other windows. */
export async function linksInService(context: RunContext): Promise<Link[]> {
  const links: Link[] = [];
  for (const { name } of context.spec.experiments) {
    const stored = await versionInService(context, name);
    const model =
      stored && !stored.forecast && (await new Registry(context.store).read(stored).catch(unlessDamaged));
    if (model) links.push(...(model.input.related?.links ?? []));
  }
  return links;
}

async function findObstacle(
  { target, input, members, lineage }: ModelFile,
  binding: Binding,
  experiment: number,
): Promise<string | undefined> {
  if (target !== binding.experiments[experiment].target.column) return `it predicts "${target}"`;
  const lowered = (derive: Spec['derive']): Map<string, string> =>
    new Map(Object.entries(derive).map(([name, sql]) => [nameKey(name), sql]));
  const own = (lineage.spec as Spec).derive;
  const [before, now] = [
    lowered({ ...binding.relations?.derive, ...own }),
    lowered(binding.extraction.derive),
  ];
  const outcome = [target, lineage.trainedThrough?.column ?? target].filter(
    (name) => before.has(nameKey(name)) || name === target,
  );
  const changed = [
    ...outcome,
    ...(await ingredientsOf(outcome, own)),
    ...Object.keys(input.derive),
    ...input.columns.map(({ name }) => name),
  ].find((name) => before.get(nameKey(name)) !== now.get(nameKey(name)));
  if (changed) return `it derives "${changed}" in another way than this spec does`;
  const { numeric, categorical } = columnsOfEncoders(encodersOf({ members }));
  const columns = new Columns(binding.columns);
  const retyped = input.columns.find(({ name, kind }) => kind === 'text' && columns.find(name)?.mayBeText);
  if (retyped) return `it read "${retyped.name}" as text and this run did not, which source.types can change`;
  const retimed = input.columns.find(({ name, kind, type }) => {
    const now = columns.find(name);
    return now && (kind === 'time' ? type === ZONED && now.type !== ZONED : now.kind === 'time');
  });
  if (retimed) return `it read the times in "${retimed.name}" in another way than this run does`;
  const lost = [...numeric, ...categorical].find(
    (name) => !columns.find(name) || (numeric.includes(name) && columns.find(name)?.kind === 'text'),
  );
  return lost && `it needs "${lost}", which the source no longer supplies`;
}

export interface Champion extends Contender {
  version: number;
  file: ModelFile;
  notes?: TrainingNotes;
}

export async function loadChampion(store: Store, name: string, version: number): Promise<Champion> {
  const registry = new Registry(store);
  const stored = await registry.get(name, version);
  const [file, notes] = await Promise.all([registry.read(stored), readTrainingNotes(store, stored)]);
  return { name, version, file, notes, trainedRows: notes?.rows };
}
