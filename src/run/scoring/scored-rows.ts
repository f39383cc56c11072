// Scores each shard of a source to a file in the store.

import { readFile, stat } from 'node:fs/promises';
import { planFor } from '../../score/inputs.js';
import { layOut, sourceFor } from '../../score/layout.js';
import { joinForScoring, sourcesFor } from '../../score/related/table.js';
import type { ScoredShards } from '../../score/score-file.js';
import { scoreShards, sumUp } from '../../score/score-file.js';
import { withScratch } from '../../source/files/open.js';
import type { ShardPlan } from '../../source/typing/types.js';
import { InputError } from '../../support/errors.js';
import { formatBytes } from '../../support/format.js';
import { writeOutput } from '../../support/output-file.js';
import { tableFile } from '../../table/sql/write.js';
import type { Work } from './context.js';
import type { ScoringRecord, ScoringResult } from './scoring-records.js';
import { folderOf } from './scoring-records.js';

/** A part passes through memory on its way to the store. */
const MOST_PART_BYTES = 512 * 2 ** 20;

interface Outline extends Pick<ScoringResult, 'warnings' | 'related'> {
  shards: string[];
}

/** The names sort in the order of the input. */
const partName = ({ runId, outputFormat }: ScoringRecord, index: number): string =>
  `${folderOf(runId, 'rows')}/part-${String(index).padStart(5, '0')}.${outputFormat}`;

/** A task is one shard as the model sees it, and as it is copied. */
export const SCORED_ROWS: Work<Outline, { plan: ShardPlan; own: ShardPlan }, ScoredShards> = {
  async layOut({ model, scoring: { asking = {}, outputFormat } }, inspected) {
    const layout = await layOut(model, inspected);
    return {
      sources: sourcesFor(model, asking),
      async *begin(tables) {
        const { plans, warnings, related } = yield* joinForScoring(
          model,
          layout.table,
          tables,
          asking,
          'predict',
        );
        const [own, shards] = [layout.ownFor(outputFormat).plans, plans.map(({ shard }) => shard.name)];
        return {
          plan: { shards, warnings: [...layout.warnings, ...warnings], related },
          tasks: plans.map((plan, index) => ({ plan: planFor(model, plan), own: own[index] })),
        };
      },
    };
  },

  doShard: ({ store, scoring, model, access }, { plan, own }, index) =>
    withScratch(access, async (scratch) => {
      const path = await scratch.newPath(scoring.outputFormat);
      const source = sourceFor(model, scoring.source);
      const table = { source, plans: [plan], own: { columns: own.columns, plans: [own] } };
      const summary = await writeOutput(tableFile(path), (draft) =>
        scoreShards(model, table, model.outputsFor(scoring.options), draft, access),
      );
      if ((await stat(path)).size > MOST_PART_BYTES) {
        const problem = `The scored rows of ${plan.shard.name} take more than ${formatBytes(MOST_PART_BYTES)}.`;
        throw new InputError(
          'shard-too-large',
          `${problem} Split the file, or score it with "fanfold predict".`,
        );
      }
      await store.blobs.create(partName(scoring, index), await readFile(path));
      return summary;
    }),

  finish: async ({ store: { blobs }, scoring, model }, { shards, warnings, related }, summaries) => ({
    ...sumUp(model, warnings, summaries),
    related,
    output: blobs.uri(folderOf(scoring.runId, 'rows')),
    parts: shards.map((shard, at) => ({
      shard,
      uri: blobs.uri(partName(scoring, at)),
      rows: summaries[at].rows,
    })),
  }),
};
