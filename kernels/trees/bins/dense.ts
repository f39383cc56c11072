// Turns the dense features' staged values into bins.
import { allocate, BATCH_ADDRESS, get, set } from '../base/arena';
import { allocateColumns, columnOf } from '../base/columns';
import { binsAt, currentFit, TILE_ROWS } from '../base/fit';
import { inParallel } from '../base/team';

const TASK_ROWS = 1024;
const TABLE_SIZE = 256;

@unmanaged
class Batch {
  /** For each slot: its feature, and its thresholds in order, padded with infinities. */
  features: usize;
  thresholds: usize;
  /** Doubles, slot after slot, `stride` apart. */
  values: usize;
  stride: i32;
  firstRow: i32;
  rows: i32;
}

function currentBatch(): Batch {
  return changetype<Batch>(BATCH_ADDRESS);
}

export function beginBinning(): void {
  allocateColumns();
  currentBatch().features = allocate(currentFit().denseFeatures, 4);
  currentBatch().thresholds = allocate(currentFit().denseFeatures, TABLE_SIZE * 8);
}

/** Returns the address where the host puts a numeric feature's `bins - 1` thresholds. */
export function placeDense(feature: i32, slot: i32): usize {
  const batch = currentBatch();
  columnOf(feature).slot = slot;
  set<i32>(batch.features, slot, feature);
  const table = batch.thresholds + slot * TABLE_SIZE * 8;
  for (let i = 0; i < TABLE_SIZE; i++) set<f64>(table, i, Infinity);
  return table;
}

// @inline
function advance(at: usize, step: usize, value: f64): usize {
  return at + (step & -usize(load<f64>(at + step - 8) < value));
}

// @inline
function binAt(table: usize, at: usize, value: f64, missing: i32): u8 {
  return u8(select<i32>(missing, i32((at - table) >> 3), isNaN(value)));
}

/** A binary search without branches, for four values at once so that their loads overlap. */
function binNumbers(values: usize, count: i32, table: usize, bins: i32, out: usize, stride: usize): void {
  const firstStep = usize(4) << (32 - clz(bins - 1));
  for (let i = 0; i < count; i += 4) {
    const i1 = min(i + 1, count - 1);
    const i2 = min(i + 2, count - 1);
    const i3 = min(i + 3, count - 1);
    const value0 = get<f64>(values, i);
    const value1 = get<f64>(values, i1);
    const value2 = get<f64>(values, i2);
    const value3 = get<f64>(values, i3);
    let at0 = table;
    let at1 = table;
    let at2 = table;
    let at3 = table;
    for (let step = firstStep; step >= 8; step >>= 1) {
      at0 = advance(at0, step, value0);
      at1 = advance(at1, step, value1);
      at2 = advance(at2, step, value2);
      at3 = advance(at3, step, value3);
    }
    store<u8>(out + i * stride, binAt(table, at0, value0, bins));
    store<u8>(out + i1 * stride, binAt(table, at1, value1, bins));
    store<u8>(out + i2 * stride, binAt(table, at2, value2, bins));
    store<u8>(out + i3 * stride, binAt(table, at3, value3, bins));
  }
}

function binTask(task: i32, _thread: i32): void {
  const fit = currentFit();
  const batch = currentBatch();
  const end = min((task + 1) * TASK_ROWS, batch.rows);
  const stride = fit.stripRows > 1 ? 1 : fit.rowBytes;
  for (let slot = 0; slot < fit.denseFeatures; slot++) {
    const column = columnOf(get<i32>(batch.features, slot));
    const table = batch.thresholds + slot * TABLE_SIZE * 8;
    for (let first = task * TASK_ROWS; first < end; first += TILE_ROWS) {
      const count = min(TILE_ROWS, end - first);
      const values = batch.values + (usize(slot * batch.stride + first) << 3);
      const out = binsAt(slot, batch.firstRow + first);
      if (!column.categorical) binNumbers(values, count, table, column.bins, out, stride);
      else for (let i = 0; i < count; i++) store<u8>(out + i * stride, u8(get<f64>(values, i)));
    }
  }
}

/** `firstRow` must start a tile. */
export function binBatch(values: usize, stride: i32, firstRow: i32, rows: i32, threads: i32): void {
  const batch = currentBatch();
  batch.values = values;
  batch.stride = stride;
  batch.firstRow = firstRow;
  batch.rows = rows;
  inParallel(binTask, (rows + TASK_ROWS - 1) / TASK_ROWS, threads);
}
