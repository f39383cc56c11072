// Moves rows down one level. They never move in memory: each only changes its place.
import { clear, get, set } from '../base/arena';
import { columnOf, SPARSE } from '../base/columns';
import { binsAt, currentFit, STRIP_BYTES, TILE_ROWS } from '../base/fit';
import { hasBin, LEAF } from '../base/node';
import { currentBooster } from '../boost/booster';
import { nodeAt } from './places';
import { currentRoutes, Routes, SIDES_BYTES } from './routes';

function routeRowByRow(routes: Routes, bins: usize, places: usize): u64 {
  const slots = routes.slots;
  const sides = routes.sides;
  let smaller: u64 = 0;
  for (let row = TILE_ROWS - 1; row >= 0; row--) {
    const place = i32(get<u16>(places, row));
    const bin = load<u8>(bins + get<i32>(slots, place) * STRIP_BYTES + row);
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

/** Replaces each of a tile's picks with that row's bin of the picked slot. */
// @inline
function selectBins(routes: Routes, bins: usize, picks: usize): void {
  const picks0 = v128.load(picks);
  const picks1 = v128.load(picks, 16);
  const picks2 = v128.load(picks, 32);
  const picks3 = v128.load(picks, 48);
  let bins0 = i8x16.splat(0);
  let bins1 = bins0;
  let bins2 = bins0;
  let bins3 = bins0;
  const usedSlots = routes.usedSlots;
  for (let pick = routes.usedSlotCount - 1; pick >= 0; pick--) {
    const column = bins + get<i32>(usedSlots, pick) * STRIP_BYTES;
    const wanted = i8x16.splat(i8(pick));
    bins0 = v128.or(bins0, v128.and(v128.load(column), i8x16.eq(picks0, wanted)));
    bins1 = v128.or(bins1, v128.and(v128.load(column, 16), i8x16.eq(picks1, wanted)));
    bins2 = v128.or(bins2, v128.and(v128.load(column, 32), i8x16.eq(picks2, wanted)));
    bins3 = v128.or(bins3, v128.and(v128.load(column, 48), i8x16.eq(picks3, wanted)));
  }
  v128.store(picks, bins0);
  v128.store(picks, bins1, 16);
  v128.store(picks, bins2, 32);
  v128.store(picks, bins3, 48);
}

// @inline
function loadPlaces(places: usize): v128 {
  return i8x16.narrow_i16x8_u(v128.load(places), v128.load(places, 16));
}

/** Writes the side of four rows, whose places and bins are paired in `keys`. */
// @inline
function findSides(sides: usize, keys: usize, out: usize): void {
  store<u8>(out, load<u8>(sides + load<u16>(keys)));
  store<u8>(out, load<u8>(sides + load<u16>(keys, 2)), 1);
  store<u8>(out, load<u8>(sides + load<u16>(keys, 4)), 2);
  store<u8>(out, load<u8>(sides + load<u16>(keys, 6)), 3);
}

/** Each is a place times `SIDES_BYTES`, plus a bin. */
// @inline
function writeKeys(keys: usize, bins: v128, parents: v128): void {
  v128.store(keys, i8x16.shuffle(bins, parents, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23));
  v128.store(
    keys,
    i8x16.shuffle(bins, parents, 8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31),
    16,
  );
}

/** Moves 16 rows. At `found` are their sides; or their bins, run starts and run lengths, a tile apart. */
// @inline
function moveRows(parents: v128, found: usize, places: usize, byRuns: bool): u64 {
  const smaller = byRuns
    ? i8x16.lt_u(i8x16.sub(v128.load(found), v128.load(found, TILE_ROWS)), v128.load(found, 2 * TILE_ROWS))
    : i8x16.neg(v128.load(found));
  const children = i8x16.sub(i8x16.add(parents, parents), smaller);
  v128.store(places, i16x8.extend_low_i8x16_u(children));
  v128.store(places, i16x8.extend_high_i8x16_u(children), 16);
  return u64(i8x16.bitmask(smaller));
}

// @inline
function routeVectors(routes: Routes, bins: usize, places: usize, scratch: usize, byRuns: bool): u64 {
  const p0 = loadPlaces(places);
  const p1 = loadPlaces(places + 32);
  const p2 = loadPlaces(places + 64);
  const p3 = loadPlaces(places + 96);
  lookUp(routes.picks, routes.places, p0, p1, p2, p3, scratch);
  selectBins(routes, bins, scratch);
  const more = scratch + TILE_ROWS;
  if (byRuns) {
    lookUp(routes.runStarts, routes.places, p0, p1, p2, p3, more);
    lookUp(routes.runLengths, routes.places, p0, p1, p2, p3, more + TILE_ROWS);
  } else {
    writeKeys(more, v128.load(scratch), p0);
    writeKeys(more + 32, v128.load(scratch, 16), p1);
    writeKeys(more + 64, v128.load(scratch, 32), p2);
    writeKeys(more + 96, v128.load(scratch, 48), p3);
    for (let row = 0, sides = routes.sides; row < TILE_ROWS; row += 8) {
      findSides(sides, more + 2 * row, scratch + row);
      findSides(sides, more + 2 * row + 8, scratch + row + 4);
    }
  }
  return (
    moveRows(p0, scratch, places, byRuns) |
    (moveRows(p1, scratch + 16, places + 32, byRuns) << 16) |
    (moveRows(p2, scratch + 32, places + 64, byRuns) << 32) |
    (moveRows(p3, scratch + 48, places + 96, byRuns) << 48)
  );
}

export const ROUTE_SCRATCH_BYTES = 3 * TILE_ROWS;

/** For each tile from row `from` on, writes a word with a bit for each row that goes to a smaller child. */
export function routeRows(from: i32, to: i32, masks: usize, scratch: usize): void {
  const fit = currentFit();
  const routes = currentRoutes();
  for (let row = from; row < to; row += TILE_ROWS, masks += 8) {
    const bins = binsAt(0, row);
    const places = currentBooster().places + (row << 1);
    if (routes.usedSlotCount === 0) store<u64>(masks, routeRowByRow(routes, bins, places));
    else if (routes.allRuns) store<u64>(masks, routeVectors(routes, bins, places, scratch, true));
    else store<u64>(masks, routeVectors(routes, bins, places, scratch, false));
    if (fit.sparseCells > 0) clear(bins + fit.denseFeatures * STRIP_BYTES, TILE_ROWS);
  }
}

function flagRowsOf(feature: i32, depth: i32): void {
  const fit = currentFit();
  const column = columnOf(feature);
  for (let i = 0; i < column.entries; i++) {
    const row = get<u32>(column.entryRows, i);
    const node = nodeAt(depth, get<u16>(currentBooster().places, row));
    if (node === null || node.feature !== feature) continue;
    const differs =
      hasBin(node.leftBins, get<u8>(column.entryBins, i)) ^ hasBin(node.leftBins, column.commonBin);
    store<u8>(binsAt(fit.denseFeatures, row), differs);
  }
}

/** Reads each sparse feature that splits a level once, and flags the rows that leave its common bin's side. */
export function flagSparseRows(depth: i32): void {
  const pass = currentBooster().pass;
  for (let place = 0; place < 1 << depth; place++) {
    const node = nodeAt(depth, place);
    if (node === null || node.feature === LEAF) continue;
    const column = columnOf(node.feature);
    if (column.slot !== SPARSE || column.lastFlagging === pass) continue;
    column.lastFlagging = pass;
    flagRowsOf(node.feature, depth);
  }
}
