// One split for all nodes of a level: the one whose gains have the largest sum. A node that it would not
// improve, or leave too small a side, stays whole.
import { mix } from '../../common/mix';
import { clear, get, set } from '../base/arena';
import { addCells } from '../base/cells';
import { cellsOf, columnOf } from '../base/columns';
import { currentFit } from '../base/fit';
import { hasBin, Node, rootOf, writeTotals } from '../base/node';
import { drawItems } from '../base/random';
import { inParallel } from '../base/team';
import { Workspace, workspaceOf } from '../base/workspace';
import { currentBooster } from '../boost/booster';
import { histogramAt, nodeAt } from '../grow/places';
import { Offer, offerLevels, offerOf, offerThreshold, placeMissing } from './offers';
import { endSearch } from './search';
import { beginSums, bestPrefix } from './sum-splits';

function levelKey(): u32 {
  return mix(rootOf(currentBooster().pool).key, 4 + currentBooster().depth);
}

function makeOffer(index: i32, thread: i32): void {
  const feature = get<i32>(workspaceOf(0).nodeFeatures, index);
  const offer = offerOf(index);
  offer.gain = 0;
  if (columnOf(feature).categorical) offerLevels(workspaceOf(thread), offer, feature, mix(levelKey(), 1));
  else offerThreshold(workspaceOf(thread), offer, feature, mix(levelKey(), 1));
}

/** The index of the best offer, or -1. */
function bestOffer(count: i32): i32 {
  let best = -1;
  for (let i = 0; i < count; i++) if (offerOf(i).gain > (best < 0 ? 0 : offerOf(best).gain)) best = i;
  return best;
}

function takeOffer(space: Workspace, node: Node, histogram: usize, feature: i32, offer: Offer): void {
  const cellBytes = currentFit().cellBytes;
  const column = columnOf(feature);
  const cells = cellsOf(histogram, column);
  clear(space.halves, cellBytes);
  if (!column.categorical) addCells(space.halves, cells, offer.bin + 1);
  for (let bin = column.categorical ? 0 : column.bins; bin <= column.bins; bin++) {
    if (hasBin(offer.leftBins, bin)) addCells(space.halves, cells + bin * cellBytes, 1);
  }
  writeTotals(node, space.total);
  beginSums(space, node);
  if (bestPrefix(space, node, space.halves, 1, 0, column.monotone) < 0) return;
  node.feature = feature;
  node.bin = offer.bin;
  v128.store(node.leftBins, v128.load(offer.leftBins));
  v128.store(node.leftBins, v128.load(offer.leftBins, 16), 16);
  endSearch(space, node, currentBooster().pool);
}

/** Splits the open nodes of the level that the rows are in. */
export function splitLevel(threads: i32): void {
  const fit = currentFit();
  const space = workspaceOf(0);
  const depth = currentBooster().depth;
  for (let i = 0; i < fit.treeFeatureCount; i++)
    set<i32>(space.nodeFeatures, i, get<i32>(fit.treeFeatures, i));
  drawItems(space.nodeFeatures, fit.treeFeatureCount, 0, fit.nodeFeatureCount, mix(levelKey(), 0));
  inParallel(makeOffer, fit.nodeFeatureCount, threads);
  const best = bestOffer(fit.nodeFeatureCount);
  if (best < 0) return;
  placeMissing(space, offerOf(best), columnOf(get<i32>(space.nodeFeatures, best)));
  for (let place = 0; place < 1 << depth; place++) {
    const histogram = histogramAt(depth, place);
    const node = changetype<Node>(nodeAt(depth, place));
    if (histogram) takeOffer(space, node, histogram, get<i32>(space.nodeFeatures, best), offerOf(best));
  }
}
