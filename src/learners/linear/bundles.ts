// Categorical features with few levels are bundled into one, which has a cell for each mix of their levels.
// A row then costs one look-up for the whole bundle.
import type { Design } from './design.js';

const MOST_CELLS = 512;

export interface Bundle {
  /** The digits of a cell's number, the last changing fastest. */
  members: Design['categorical'];
  cells: number;
  /** How many cells the earlier bundles have. */
  firstCell: number;
}

export function bundlesOf({ categorical }: Design): Bundle[] {
  const bundles: Bundle[] = [];
  for (const feature of categorical) {
    const open = bundles.find((bundle) => bundle.cells * feature.levels <= MOST_CELLS);
    if (open) {
      open.members.push(feature);
      open.cells *= feature.levels;
    } else {
      bundles.push({ members: [feature], cells: feature.levels, firstCell: 0 });
    }
  }
  for (let i = 1; i < bundles.length; i++)
    bundles[i].firstCell = bundles[i - 1].firstCell + bundles[i - 1].cells;
  return bundles;
}

/** Visits each cell once for every one-hot column that is 1 in it. */
export function forEachLevel(bundles: Bundle[], visit: (cell: number, column: number) => void): void {
  for (const { members, cells, firstCell } of bundles) {
    let period = cells;
    for (const { column, levels } of members) {
      period /= levels;
      for (let cell = 0; cell < cells; cell++) {
        visit(firstCell + cell, column + (Math.floor(cell / period) % levels));
      }
    }
  }
}
