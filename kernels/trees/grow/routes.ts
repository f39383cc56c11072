// The splits of one level, as tables that send each row to a child.
//
// Most splits send one run of bins to the smaller child, if the run may wrap round from the last bin to the
// first. A level of such splits is routed 16 rows at a time, with table look-ups in vector registers.
// Any other level is routed row by row.
import { allocate, clear, get, ROUTES_ADDRESS, set } from '../base/arena';
import { binCount, isCategorical } from '../base/fit';
import { hasBin, Node } from '../base/node';

export const SIDES_BYTES = 256;
/** Past these, vectors lose to single rows. A place's children must also fit a byte. */
const MAX_VECTOR_PLACES = 128;
const MAX_VECTOR_FEATURES = 32;
const NO_RUN: u8 = 255;

/** Tables over the places of one level. */
@unmanaged
export class Routes {
  features: usize;
  /** A byte for each bin, which is 1 when it goes to the smaller child. */
  sides: usize;
  runStarts: usize;
  runLengths: usize;
  /** Each place's index in `usedFeatures`; or `NO_RUN` until `planRoutes`, if its bins are not one run. */
  slots: usize;
  usedFeatures: usize;
  /** 0 when the level is routed row by row. */
  usedFeatureCount: i32;
  places: i32;
}

export function currentRoutes(): Routes {
  return changetype<Routes>(ROUTES_ADDRESS);
}

export function allocateRoutes(places: i32): void {
  const routes = currentRoutes();
  routes.features = allocate(places, 4);
  routes.sides = allocate(places, SIDES_BYTES);
  routes.runStarts = allocate(places, 1);
  routes.runLengths = allocate(places, 1);
  routes.slots = allocate(places, 1);
  routes.usedFeatures = allocate(MAX_VECTOR_PLACES, 4);
}

export function leftIsSmaller(node: Node): bool {
  return node.left.count < node.right.count;
}

export function setRoute(place: i32, node: Node): void {
  const routes = currentRoutes();
  const sides = routes.sides + place * SIDES_BYTES;
  const flip = u32(!leftIsSmaller(node));
  // No training row has an unseen level.
  const last = binCount(node.feature) - i32(isCategorical(node.feature));
  let previous = hasBin(node.leftBins, last) ^ flip;
  let changes = 0;
  let start = 0;
  let end = 0;
  for (let bin = 0; bin <= last; bin++) {
    const side = hasBin(node.leftBins, bin) ^ flip;
    store<u8>(sides + bin, side);
    if (side === previous) continue;
    if (side) start = bin;
    else end = bin;
    changes++;
    previous = side;
  }
  set<i32>(routes.features, place, node.feature);
  set<u8>(routes.runStarts, place, u8(start));
  set<u8>(routes.runLengths, place, u8(end - start));
  set<u8>(routes.slots, place, changes === 2 ? 0 : NO_RUN);
}

/** Any rows at this place all go to its first child's place. */
export function setLeafRoute(place: i32): void {
  const routes = currentRoutes();
  clear(routes.sides + place * SIDES_BYTES, SIDES_BYTES);
  set<i32>(routes.features, place, 0);
  set<u8>(routes.runLengths, place, 0);
  set<u8>(routes.slots, place, 0);
}

/** Chooses how to route a level, once each of its places has a route. */
export function planRoutes(places: i32): void {
  const routes = currentRoutes();
  routes.places = places;
  routes.usedFeatureCount = 0;
  if (places > MAX_VECTOR_PLACES) return;
  let used = 0;
  for (let place = 0; place < places; place++) {
    if (get<u8>(routes.slots, place) === NO_RUN) return;
    const feature = get<i32>(routes.features, place);
    let slot = 0;
    while (slot < used && get<i32>(routes.usedFeatures, slot) !== feature) slot++;
    if (slot === used) set<i32>(routes.usedFeatures, used++, feature);
    set<u8>(routes.slots, place, u8(slot));
  }
  if (used <= MAX_VECTOR_FEATURES) routes.usedFeatureCount = used;
}
