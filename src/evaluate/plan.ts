import { type Rounds, rowsOf, together } from '../features/related/rounds.js';
import type { RelatedSource } from '../features/related/sources.js';
import { nameKey } from '../model/values/names.js';
import { planFor } from '../score/inputs.js';
import { layOut } from '../score/layout.js';
import type { PreparedModel } from '../score/prepare.js';
import { type Asking, checkAsking, linksOf } from '../score/related/places.js';
import { type Inspected, type JoinedRows, joinForScoring, sourcesFor } from '../score/related/table.js';
import { narrowPlan } from '../source/typing/layout.js';
import type { ShardPlan } from '../source/typing/types.js';
import type { Spec } from '../spec/schema.js';
import { InputError } from '../support/errors.js';
import { distinctWarnings, type Warning } from '../support/warning.js';
import type { InspectedSource } from '../table/table.js';
import { type Contender, termsOf } from './contender.js';
import { outcomeSources } from './outcomes.js';
import { titleOf } from './summary.js';
import { sampledShare } from './tally.js';
import { layOutTruth, type TruthReading } from './truth.js';

export type Entrant = PreparedModel & Contender;

export interface Field {
  /** The first is the one that is evaluated, and the others are set against it. */
  models: Entrant[];
  versusColumn?: string;
  asking?: Asking;
}

/** Plain data, as is a shard's task. */
export interface EvaluationPlan {
  reading: TruthReading;
  share: number;
  warnings: Warning[];
}

export interface ShardTask {
  truth: ShardPlan;
  models: ShardPlan[];
}

/** Throws unless the models can be scored side by side. */
function checkField([first, ...others]: Entrant[]): void {
  const aimOf = ({ file: { task, target, input } }: Entrant): string =>
    `${task === 'regression' ? 'the amount' : 'the class'} "${target}"${input.schema ? ` of ${input.schema} rows` : ''}`;
  const odd = others.find((other) => nameKey(aimOf(other)) !== nameKey(aimOf(first)));
  if (!odd) return;
  throw new InputError(
    'bad-usage',
    `${titleOf(first)} predicts ${aimOf(first)}, and ${titleOf(odd)} ${aimOf(odd)}, so they cannot be compared. Evaluate each alone.`,
  );
}

/** Each model reads a related table as its own run did, so it has its own copy of each. */
const ownName = (model: number, table: string): string => `${model}/${table}`;

export function relatedOf({ models, asking = {} }: Field): RelatedSource[] {
  checkAsking(models, asking);
  return [
    ...models.flatMap((model, at) =>
      sourcesFor(model, asking).map((each) => ({ ...each, name: ownName(at, each.name) })),
    ),
    ...outcomeSources(models[0], asking),
  ];
}

/** `related` has the tables of `relatedOf`. */
export async function* planEvaluation(
  { models, versusColumn, asking = {} }: Field,
  inspected: InspectedSource,
  related: Inspected,
): Rounds<{ plan: EvaluationPlan; tasks: ShardTask[] }> {
  checkField(models);
  async function* joinedFor(model: Entrant, at: number): Rounds<JoinedRows> {
    const { table, warnings } = await layOut(model, inspected);
    const own = new Map(
      linksOf(model).map(({ name }) => [name, related.get(ownName(at, name)) as InspectedSource]),
    );
    const joined = yield* joinForScoring(model, table, own, asking, 'evaluate');
    return { ...joined, warnings: [...warnings, ...joined.warnings] };
  }
  const layouts = yield* together(models.map(joinedFor));
  const { reading, plans, warnings } = yield* layOutTruth(
    models[0],
    inspected,
    { related, asking },
    versusColumn,
  );
  const { filter = [] } = models[0].file.lineage.spec as Partial<Spec>;
  const message = `Its run kept only the rows that met its filter, and these are all scored, as they would be in service. To compare like with like, filter them first with "fanfold query".`;
  const all = [
    ...layouts.flatMap((layout) => layout.warnings),
    ...warnings,
    ...(filter.length > 0 ? [{ code: 'unfiltered', message }] : []),
  ];
  return {
    plan: {
      reading,
      share: sampledShare(termsOf(models[0].file), rowsOf(plans)),
      warnings: distinctWarnings(all, (warning) => warning.message),
    },
    tasks: plans.map((plan, shard) => ({
      truth: narrowPlan(plan, reading.needed),
      models: models.map((model, at) => planFor(model, layouts[at].plans[shard])),
    })),
  };
}
