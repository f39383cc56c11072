// Feeds a design to the kernel a block of rows at a time, so that memory is bounded however many rows there are.
import { readNumbers } from '../../columns/column.js';
import type { NumberColumn } from '../../model/matrix.js';
import { FIRST_ADDRESS } from '../../support/kernels.js';
import { type Bundle, bundlesOf } from './bundles.js';
import type { Design } from './design.js';
import { type Kernel, linearKernel } from './kernel.js';

/** The kernel takes at most 2,046 rows for a logistic loss. */
export const BLOCK_ROWS = 1024;
export const COLUMN_BYTES = BLOCK_ROWS * 8;
const CELLS_BYTES = BLOCK_ROWS * 2;
/** Blocks stay loaded from one pass to the next, up to this much. The rest are loaded anew each time. */
export const KEPT_BYTES = 64 * 2 ** 20;

/** The addresses of some loaded rows. */
export interface Block {
  firstRow: number;
  rows: number;
  /** The centred numeric columns, one after another, and then the target. */
  columns: number;
  target: number;
  /** Each bundle's cell numbers. */
  cells: number[];
}

/** Whose blocks this thread's kernel holds. A token, so that the rows themselves can be collected. */
let holder: symbol | undefined;

export class Blocks {
  readonly bundles: Bundle[];
  /** The number of cells in all the bundles. */
  readonly cellCount: number;
  /** The addresses of a working column for each output, and of one more. */
  readonly margins = FIRST_ADDRESS;
  readonly scratch: number;
  /** The addresses of two tables with a number for each output and cell. */
  readonly cellWeights: number;
  readonly cellSums: number;
  kernel!: Kernel;
  doubles = new Float64Array();
  private shorts = new Int16Array();
  private readonly token = Symbol();
  private readonly firstSlot: number;
  private readonly slotBytes: number;
  private readonly slots: (Block | undefined)[];

  /** `passes: 'one'` keeps no block, and `targetMean` is taken from the target. */
  constructor(
    readonly design: Design,
    readonly outputs: number,
    passes: 'one' | 'many',
    private readonly targetMean = 0,
  ) {
    this.bundles = bundlesOf(design);
    this.cellCount = this.bundles.reduce((total, bundle) => total + bundle.cells, 0);
    this.scratch = this.margins + outputs * COLUMN_BYTES;
    this.cellWeights = this.scratch + COLUMN_BYTES;
    this.cellSums = this.cellWeights + outputs * this.cellCount * 8;
    this.firstSlot = Math.ceil((this.cellSums + outputs * this.cellCount * 8) / 64) * 64;
    this.slotBytes = (design.numeric.length + 1) * COLUMN_BYTES + this.bundles.length * CELLS_BYTES;
    const kept = passes === 'one' ? 1 : Math.ceil(KEPT_BYTES / this.slotBytes);
    this.slots = new Array(Math.min(kept, Math.ceil(design.train.rows / BLOCK_ROWS)));
  }

  /** Takes over the kernel's memory. Call it before each pass, as another fit may have run since the last. */
  claim(): void {
    if (holder === this.token) return;
    const { kernel, buffer } = linearKernel(this.firstSlot + this.slots.length * this.slotBytes);
    this.kernel = kernel;
    this.doubles = new Float64Array(buffer);
    this.shorts = new Int16Array(buffer);
    this.slots.fill(undefined);
    holder = this.token;
  }

  /** A view of `length` numbers at an address, good until the next claim. */
  view(address: number, length: number): Float64Array {
    return this.doubles.subarray(address / 8, address / 8 + length);
  }

  forEach(visit: (block: Block) => void): void {
    for (let firstRow = 0; firstRow < this.design.train.rows; firstRow += BLOCK_ROWS) {
      const slot = Math.min(firstRow / BLOCK_ROWS, this.slots.length - 1);
      let block = this.slots[slot];
      if (block?.firstRow !== firstRow) block = this.load(firstRow, this.firstSlot + slot * this.slotBytes);
      this.slots[slot] = block;
      visit(block);
    }
  }

  private load(firstRow: number, columns: number): Block {
    const { train, numeric, means } = this.design;
    const rows = Math.min(BLOCK_ROWS, train.rows - firstRow);
    const loadColumn = (index: number, values: NumberColumn, mean: number): void => {
      const address = columns + index * COLUMN_BYTES;
      readNumbers(values, firstRow, firstRow + rows, this.doubles, address / 8);
      this.kernel.centre(address, mean, rows);
    };
    for (const [index, { column, values }] of numeric.entries()) loadColumn(index, values, means[column]);
    loadColumn(numeric.length, train.target, this.targetMean);

    const target = columns + numeric.length * COLUMN_BYTES;
    const cells = this.bundles.map(({ members }, index) => {
      const address = target + COLUMN_BYTES + index * CELLS_BYTES;
      for (const [position, { codes, levels }] of members.entries()) {
        this.shorts.set(codes.subarray(firstRow, firstRow + rows), (position ? this.scratch : address) / 2);
        if (position) this.kernel.combineCodes(address, this.scratch, levels, rows);
      }
      return address;
    });
    return { firstRow, rows, columns, target, cells };
  }
}
