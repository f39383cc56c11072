// The splits of one level, as tables that send each row to a child.
//
// Most splits send one run of bins to the smaller child, if the run may wrap round from the last bin to the
// first. A level of such splits is routed 16 rows at a time, with table look-ups in vector registers.
// Any other level looks up each row's side in memory, and one with many places or features goes row by row.
import { allocate, clear, get, ROUTES_ADDRESS, set } from '../base/arena';
import { columnOf, SPARSE } from '../base/columns';
import { currentFit } from '../base/fit';
import { hasBin, Node, spreadBins } from '../base/node';

export const SIDES_BYTES = 256;
/** Past these, vectors lose to single rows. A place's children must also fit a byte. */
const MAX_VECTOR_PLACES = 128;
const MAX_VECTOR_SLOTS = 32;
const NO_RUN: u8 = 255;

/** Tables over the places of one level. */
@unmanaged
export class Routes {
  /** The slot that a place reads. */
  slots: usize;
  /** A byte for each bin, which is 1 when it goes to the smaller child. */
  sides: usize;
  runStarts: usize;
  runLengths: usize;
  /** Each place's index in `usedSlots`; or `NO_RUN` until `planRoutes`, if its bins are not one run. */
  picks: usize;
  usedSlots: usize;
  /** 0 when the level is routed row by row. */
  usedSlotCount: i32;
  allRuns: bool;
  places: i32;
}

export function currentRoutes(): Routes {
  return changetype<Routes>(ROUTES_ADDRESS);
}

export function allocateRoutes(places: i32): void {
  const routes = currentRoutes();
  routes.slots = allocate(places, 4);
  routes.sides = allocate(places, SIDES_BYTES);
  routes.runStarts = allocate(places, 1);
  routes.runLengths = allocate(places, 1);
  routes.picks = allocate(places, 1);
  routes.usedSlots = allocate(MAX_VECTOR_PLACES, 4);
}

export function leftIsSmaller(node: Node): bool {
  return node.left.count < node.right.count;
}

/** The last slot holds 1 for a row that `flagSparseRows` sends the other way than the common bin, and otherwise 0. */
function setSparseRoute(place: i32, commonSide: u32): void {
  const routes = currentRoutes();
  store<u8>(routes.sides + place * SIDES_BYTES, commonSide);
  store<u8>(routes.sides + place * SIDES_BYTES, 1 - commonSide, 1);
  set<i32>(routes.slots, place, currentFit().denseFeatures);
  set<u8>(routes.runStarts, place, u8(1 - commonSide));
  set<u8>(routes.runLengths, place, 1);
  set<u8>(routes.picks, place, 0);
}

export function setRoute(place: i32, node: Node): void {
  const routes = currentRoutes();
  const sides = routes.sides + place * SIDES_BYTES;
  const flip = u32(!leftIsSmaller(node));
  const column = columnOf(node.feature);
  if (column.slot === SPARSE) {
    setSparseRoute(place, hasBin(node.leftBins, column.commonBin) ^ flip);
    return;
  }
  // No training row has an unseen level.
  const last = column.bins - i32(column.categorical);
  spreadBins(sides, node.leftBins, last, flip, 1);
  let previous = u64(hasBin(node.leftBins, last) ^ flip);
  let changes = 0;
  let start = 0;
  let end = 0;
  for (let first = 0; first <= last; first += 64) {
    const bits = load<u64>(node.leftBins + (first >> 3)) ^ -u64(flip);
    const changed = (bits ^ ((bits << 1) | previous)) & (u64.MAX_VALUE >> u64(max(0, first + 63 - last)));
    if (changed & bits) start = first + i32(ctz(changed & bits));
    if (changed & ~bits) end = first + i32(ctz(changed & ~bits));
    changes += i32(popcnt(changed));
    previous = bits >> 63;
  }
  set<i32>(routes.slots, place, column.slot);
  set<u8>(routes.runStarts, place, u8(start));
  set<u8>(routes.runLengths, place, u8(end - start));
  set<u8>(routes.picks, place, changes === 2 ? 0 : NO_RUN);
}

/** Any rows at this place all go to its first child's place. */
export function setLeafRoute(place: i32): void {
  const routes = currentRoutes();
  clear(routes.sides + place * SIDES_BYTES, SIDES_BYTES);
  set<i32>(routes.slots, place, 0);
  set<u8>(routes.runLengths, place, 0);
  set<u8>(routes.picks, place, 0);
}

/** Chooses how to route a level, once each of its places has a route. */
export function planRoutes(places: i32): void {
  const routes = currentRoutes();
  routes.places = places;
  routes.usedSlotCount = 0;
  if (places > MAX_VECTOR_PLACES) return;
  routes.allRuns = true;
  let used = 0;
  for (let place = 0; place < places; place++) {
    if (get<u8>(routes.picks, place) === NO_RUN) routes.allRuns = false;
    const slot = get<i32>(routes.slots, place);
    let pick = 0;
    while (pick < used && get<i32>(routes.usedSlots, pick) !== slot) pick++;
    if (pick === used) set<i32>(routes.usedSlots, used++, slot);
    set<u8>(routes.picks, place, u8(pick));
  }
  if (used <= MAX_VECTOR_SLOTS) routes.usedSlotCount = used;
}
