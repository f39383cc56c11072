// The streamed levels of a tree, as a heap of places.
import { get, set } from '../base/arena';
import { histogramBytes } from '../base/columns';
import { LEAF, Node } from '../base/node';
import { currentBooster } from '../boost/booster';

function heapIndex(depth: i32, place: i32): i32 {
  return (1 << depth) + place;
}

/** The node at a place. Below a leaf, the first child's place repeats that leaf and the other has none. */
export function nodeAt(depth: i32, place: i32): Node | null {
  return changetype<Node | null>(get<usize>(currentBooster().nodes, heapIndex(depth, place)));
}

export function setNode(depth: i32, place: i32, node: Node | null): void {
  set<usize>(currentBooster().nodes, heapIndex(depth, place), changetype<usize>(node));
}

export function isSplit(node: Node | null): bool {
  return node !== null && node.feature !== LEAF;
}

/** The histogram of the node at a place, or 0 when it has none or will not be split. */
export function histogramAt(depth: i32, place: i32): usize {
  return get<usize>(currentBooster().nodeHistograms, heapIndex(depth, place));
}

export function setHistogram(depth: i32, place: i32, histogram: usize): void {
  set<usize>(currentBooster().nodeHistograms, heapIndex(depth, place), histogram);
}

/** Each split has room for its smaller child's histogram. The larger child takes over its parent's. */
export function smallerHistogram(depth: i32, place: i32): usize {
  return currentBooster().histograms + heapIndex(depth, place) * histogramBytes();
}
