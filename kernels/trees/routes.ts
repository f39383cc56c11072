// Moves rows down one level. They never move in memory: each only changes its place.
import { clear, get, set } from './arena';
import { currentBooster } from './booster';
import { binCount, currentFit } from './fit';
import { hasBin, Node } from './node';

export const ROUTE_BYTES = 256;

export function leftIsSmaller(node: Node): bool {
  return node.left.count < node.right.count;
}

export function setRoute(place: i32, node: Node): void {
  const booster = currentBooster();
  const route = booster.routes + place * ROUTE_BYTES;
  const flip = u32(!leftIsSmaller(node));
  set<i32>(booster.routeFeatures, place, node.feature);
  for (let bin = 0, last = binCount(node.feature); bin <= last; bin++) {
    store<u8>(route + bin, hasBin(node.leftBins, bin) ^ flip);
  }
}

/** The rows of a leaf all go to its first child's place. */
export function setLeafRoute(place: i32): void {
  const booster = currentBooster();
  set<i32>(booster.routeFeatures, place, 0);
  clear(booster.routes + place * ROUTE_BYTES, ROUTE_BYTES);
}

/** Lists the rows that go to a smaller child, and returns their number. */
export function routeRows(from: i32, to: i32, list: usize): i32 {
  const booster = currentBooster();
  const features = currentFit().features;
  const places = booster.places;
  const routeFeatures = booster.routeFeatures;
  const routes = booster.routes;
  let listed = list;
  for (let row = from, bins = currentFit().bins + usize(from) * features; row < to; row++, bins += features) {
    const place = i32(get<u16>(places, row));
    const smaller = i32(
      load<u8>(routes + place * ROUTE_BYTES + load<u8>(bins + get<i32>(routeFeatures, place))),
    );
    set<u16>(places, row, u16(2 * place + smaller));
    store<i32>(listed, row);
    listed += smaller << 2;
  }
  return i32((listed - list) >> 2);
}
