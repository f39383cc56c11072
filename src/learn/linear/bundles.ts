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
  /** For each member, the one-hot column that is 1 in each cell. */
  columns: Int32Array[];
}

export function bundlesOf({ categorical }: Design): Bundle[] {
  const groups: Pick<Bundle, 'members' | 'cells'>[] = [];
  for (const feature of categorical) {
    const open = groups.find((group) => group.cells * feature.levels <= MOST_CELLS);
    if (open) {
      open.members.push(feature);
      open.cells *= feature.levels;
    } else {
      groups.push({ members: [feature], cells: feature.levels });
    }
  }
  let total = 0;
  return groups.map((group) => {
    total += group.cells;
    return { ...group, firstCell: total - group.cells, columns: columnsOfCells(group) };
  });
}

function columnsOfCells({ members, cells }: Pick<Bundle, 'members' | 'cells'>): Int32Array[] {
  let period = cells;
  return members.map(({ column, levels }) => {
    period /= levels;
    return new Int32Array(cells).map((_, cell) => column + (Math.floor(cell / period) % levels));
  });
}

/** Visits each cell once for every one-hot column that is 1 in it. */
export function forEachLevel(bundles: Bundle[], visit: (cell: number, column: number) => void): void {
  for (const { columns, cells, firstCell } of bundles) {
    for (const columnOf of columns) {
      for (let cell = 0; cell < cells; cell++) visit(firstCell + cell, columnOf[cell]);
    }
  }
}
