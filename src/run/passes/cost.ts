// What training in passes would take.

import { drawnShare, drawsOf, grovesOf, sumsOf } from '../../passes/methods.js';
import { fullParams } from '../../spec/candidates.js';
import { sumOver } from '../../support/arrays.js';
import type { StageCost } from '../estimate/azure.js';
import { expectedMembers, expectedSplit, familyCosts } from '../estimate/fits.js';
import { type Load, outputsOf, searchLoad } from '../estimate/load.js';
import { groupRows } from './pieces.js';

/** Measured on one core, for each value of a row: to fetch and check a piece, and to hand it to a thread. */
const SECONDS_PER_PASSED_CELL = 8e-9;
const SECONDS_PER_TREE_ROW = 1.2e-8;
/** For a linear model's loss, slopes and curvature. */
const SECONDS_PER_SUMMED_OUTPUT = 1.3e-7;
const LINEAR_ROUNDS = { direct: 2, guided: 6 };

export interface PassesCost {
  rounds: number;
  storedBytes: number;
  stages: StageCost[];
}

/** As if each experiment's dearest candidate won, or with a blend its two dearest. */
export function passesCost(load: Load, share: number): PassesCost {
  const { spec, binding, rows, rowBytes, textBytes } = load;
  const outputs = outputsOf(load);
  const fetching = ((rows * (rowBytes + textBytes)) / 4) * SECONDS_PER_PASSED_CELL;
  const { trainRows } = expectedSplit(binding, rows);
  const drawn = drawnShare(share, trainRows / rows);
  const groups = Math.ceil(rows / groupRows(rowBytes, outputs, drawn));
  const tracks = spec.experiments.flatMap((experiment, index) =>
    familyCosts(searchLoad(load, share), index, rows * share)
      .sort((a, b) => b.aloneSeconds - a.aloneSeconds)
      .slice(0, expectedMembers(experiment))
      .map(({ last, size, aloneSeconds, rowSeconds }) => {
        const draws = drawsOf(last);
        const isGuided = !draws && !sumsOf(last).isDirect?.(fullParams(last), size);
        const rounds = grovesOf(last, drawn).length || LINEAR_ROUNDS[isGuided ? 'guided' : 'direct'];
        const summing = isGuided ? trainRows * outputs * SECONDS_PER_SUMMED_OUTPUT : 0;
        const encoding = trainRows * rowSeconds;
        const scoring = trainRows * (draws?.trees(fullParams(last), outputs) ?? 0) * SECONDS_PER_TREE_ROW;
        const drawnBytes = drawn * (rowBytes + textBytes + 8 + 4 * outputs);
        return {
          rounds,
          pass: fetching + encoding + summing + (draws?.pull ? scoring / rounds : 0),
          // A guided step is a whole fit of the sample.
          step: aloneSeconds / (isGuided ? 1 : rounds) + share * (4 * fetching + encoding),
          // The sample's own model is scored too.
          holdout: 2 * (rows / trainRows - 1) * (encoding + scoring),
          bytes: draws ? rounds * trainRows * (drawnBytes + (draws.pull ? 4 * outputs : 0)) : 0,
        };
      }),
  );
  const rounds = Math.max(...tracks.map((track) => track.rounds));
  const stages = Array.from({ length: rounds }, (_, round): StageCost[] => {
    const going = tracks.filter((track) => track.rounds > round);
    return [
      {
        stage: `pass-${round + 1}`,
        tasks: groups * going.length,
        coreSeconds: sumOver(going, ({ pass }) => pass),
      },
      { stage: `step-${round + 1}`, tasks: going.length, coreSeconds: sumOver(going, ({ step }) => step) },
    ];
  }).flat();
  const { length } = spec.experiments;
  const scoring = sumOver(tracks, ({ holdout }) => holdout);
  stages.push(
    { stage: 'join', tasks: length, coreSeconds: length },
    { stage: 'holdout', tasks: groups * length, coreSeconds: length * fetching + scoring },
  );
  const pieceBytes = rows * (rowBytes + textBytes + 4) * (1 + share);
  return { rounds, stages, storedBytes: Math.round(pieceBytes + sumOver(tracks, ({ bytes }) => bytes)) };
}
