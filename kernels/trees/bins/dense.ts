// Turns the dense features' staged values into bins.
import { allocate, BATCH_ADDRESS, get, releaseFrom, set } from '../base/arena';
import { allocateColumns, columnOf } from '../base/columns';
import { binsAt, currentFit, TILE_ROWS } from '../base/fit';
import { inParallel } from '../base/team';
import { FOUND_BYTES, rankFound, searchTile } from './rank';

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
  /** A tile of words for each task. */
  found: usize;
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

function binTask(task: i32, _thread: i32): void {
  const fit = currentFit();
  const batch = currentBatch();
  const end = min((task + 1) * TASK_ROWS, batch.rows);
  const found = batch.found + task * FOUND_BYTES;
  const stride = fit.stripRows > 1 ? 1 : fit.rowBytes;
  for (let slot = 0; slot < fit.denseFeatures; slot++) {
    const column = columnOf(get<i32>(batch.features, slot));
    const table = batch.thresholds + slot * TABLE_SIZE * 8;
    for (let first = task * TASK_ROWS; first < end; first += TILE_ROWS) {
      const count = min(TILE_ROWS, end - first);
      const values = batch.values + (usize(slot * batch.stride + first) << 3);
      const out = binsAt(slot, batch.firstRow + first);
      if (column.categorical) {
        for (let i = 0; i < count; i++) store<u8>(out + i * stride, u8(get<f64>(values, i)));
        continue;
      }
      searchTile(values, count, table, 32 - clz(column.bins - 1), found);
      for (let i = 0; i < count; i++) store<u8>(out + i * stride, rankFound(values, found, i, column.bins));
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
  const tasks = (rows + TASK_ROWS - 1) / TASK_ROWS;
  batch.found = allocate(tasks, FOUND_BYTES);
  inParallel(binTask, tasks, threads);
  releaseFrom(batch.found);
}
