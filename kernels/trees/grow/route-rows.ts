// Moves rows down one level. They never move in memory: each only changes its place.
import { get, set } from '../base/arena';
import { currentFit, TILE_ROWS } from '../base/fit';
import { currentBooster } from '../boost/booster';
import { currentRoutes, Routes, SIDES_BYTES } from './routes';

function routeRowByRow(routes: Routes, bins: usize, places: usize): u64 {
  const features = routes.features;
  const sides = routes.sides;
  let smaller: u64 = 0;
  for (let row = TILE_ROWS - 1; row >= 0; row--) {
    const place = i32(get<u16>(places, row));
    const bin = load<u8>(bins + get<i32>(features, place) * TILE_ROWS + row);
    const side = i32(load<u8>(sides + place * SIDES_BYTES + bin));
    set<u16>(places, row, u16(2 * place + side));
    smaller = 2 * smaller + u64(side);
  }
  return smaller;
}

/** Writes `table[place]` for each of a tile's 64 places. A swizzle reads 16 entries, and gives 0 past them. */
// @inline
function lookUp(table: usize, size: i32, p0: v128, p1: v128, p2: v128, p3: v128, out: usize): void {
  let entries = v128.load(table);
  let found0 = i8x16.swizzle(entries, p0);
  let found1 = i8x16.swizzle(entries, p1);
  let found2 = i8x16.swizzle(entries, p2);
  let found3 = i8x16.swizzle(entries, p3);
  for (let first = 16; first < size; first += 16) {
    const offset = i8x16.splat(i8(first));
    entries = v128.load(table + first);
    found0 = v128.or(found0, i8x16.swizzle(entries, i8x16.sub(p0, offset)));
    found1 = v128.or(found1, i8x16.swizzle(entries, i8x16.sub(p1, offset)));
    found2 = v128.or(found2, i8x16.swizzle(entries, i8x16.sub(p2, offset)));
    found3 = v128.or(found3, i8x16.swizzle(entries, i8x16.sub(p3, offset)));
  }
  v128.store(out, found0);
  v128.store(out, found1, 16);
  v128.store(out, found2, 32);
  v128.store(out, found3, 48);
}

/** Replaces each of a tile's slots with that row's bin of the slot's feature. */
// @inline
function selectBins(routes: Routes, bins: usize, slots: usize): void {
  const slots0 = v128.load(slots);
  const slots1 = v128.load(slots, 16);
  const slots2 = v128.load(slots, 32);
  const slots3 = v128.load(slots, 48);
  let bins0 = i8x16.splat(0);
  let bins1 = bins0;
  let bins2 = bins0;
  let bins3 = bins0;
  const usedFeatures = routes.usedFeatures;
  for (let slot = routes.usedFeatureCount - 1; slot >= 0; slot--) {
    const column = bins + get<i32>(usedFeatures, slot) * TILE_ROWS;
    const wanted = i8x16.splat(i8(slot));
    bins0 = v128.or(bins0, v128.and(v128.load(column), i8x16.eq(slots0, wanted)));
    bins1 = v128.or(bins1, v128.and(v128.load(column, 16), i8x16.eq(slots1, wanted)));
    bins2 = v128.or(bins2, v128.and(v128.load(column, 32), i8x16.eq(slots2, wanted)));
    bins3 = v128.or(bins3, v128.and(v128.load(column, 48), i8x16.eq(slots3, wanted)));
  }
  v128.store(slots, bins0);
  v128.store(slots, bins1, 16);
  v128.store(slots, bins2, 32);
  v128.store(slots, bins3, 48);
}

// @inline
function loadPlaces(places: usize): v128 {
  return i8x16.narrow_i16x8_u(v128.load(places), v128.load(places, 16));
}

/** Moves 16 rows, whose bins, run starts and run lengths are a tile apart at `found`. */
// @inline
function moveRows(parents: v128, found: usize, places: usize): u64 {
  const intoRun = i8x16.sub(v128.load(found), v128.load(found, TILE_ROWS));
  const smaller = i8x16.lt_u(intoRun, v128.load(found, 2 * TILE_ROWS));
  const children = i8x16.sub(i8x16.add(parents, parents), smaller);
  v128.store(places, i16x8.extend_low_i8x16_u(children));
  v128.store(places, i16x8.extend_high_i8x16_u(children), 16);
  return u64(i8x16.bitmask(smaller));
}

// @inline
function routeVectors(routes: Routes, bins: usize, places: usize, scratch: usize): u64 {
  const p0 = loadPlaces(places);
  const p1 = loadPlaces(places + 32);
  const p2 = loadPlaces(places + 64);
  const p3 = loadPlaces(places + 96);
  lookUp(routes.slots, routes.places, p0, p1, p2, p3, scratch);
  lookUp(routes.runStarts, routes.places, p0, p1, p2, p3, scratch + TILE_ROWS);
  lookUp(routes.runLengths, routes.places, p0, p1, p2, p3, scratch + 2 * TILE_ROWS);
  selectBins(routes, bins, scratch);
  return (
    moveRows(p0, scratch, places) |
    (moveRows(p1, scratch + 16, places + 32) << 16) |
    (moveRows(p2, scratch + 32, places + 64) << 32) |
    (moveRows(p3, scratch + 48, places + 96) << 48)
  );
}

export const ROUTE_SCRATCH_BYTES = 3 * TILE_ROWS;

/** For each tile from row `from` on, writes a word with a bit for each row that goes to a smaller child. */
export function routeRows(from: i32, to: i32, masks: usize, scratch: usize): void {
  const fit = currentFit();
  const routes = currentRoutes();
  for (let row = from; row < to; row += TILE_ROWS, masks += 8) {
    const bins = fit.bins + usize(row) * fit.features;
    const places = currentBooster().places + (row << 1);
    if (routes.usedFeatureCount > 0) store<u64>(masks, routeVectors(routes, bins, places, scratch));
    else store<u64>(masks, routeRowByRow(routes, bins, places));
  }
}
