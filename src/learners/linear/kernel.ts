import { loadKernel } from '../../support/kernels.js';

/** The functions of kernels/linear. Columns and tables are given by their addresses. */
export interface Kernel {
  fill(column: number, value: number, rows: number): void;
  centre(column: number, mean: number, rows: number): void;
  combineCodes(cells: number, codes: number, levels: number, rows: number): void;
  addScaled(totals: number, column: number, weight: number, rows: number): void;
  addLookups(totals: number, table: number, cells: number, rows: number): void;
  scatter(table: number, values: number, cells: number, rows: number): void;
  dot(a: number, b: number, rows: number): number;
  sum(values: number, rows: number): number;
  logisticLoss(margins: number, labels: number, scratch: number, rows: number): number;
  softmaxLoss(
    margins: number,
    stride: number,
    classes: number,
    labels: number,
    scratch: number,
    rows: number,
  ): number;
}

const PAGE_BYTES = 65_536;

/** The kernel's own constants lie below this address. */
export const FIRST_ADDRESS = PAGE_BYTES;

let instance: (Kernel & { memory: WebAssembly.Memory }) | undefined;

/** This thread's kernel, with at least `bytes` of memory. Growing it detaches the earlier buffer. */
export function linearKernel(bytes: number): { kernel: Kernel; buffer: ArrayBuffer } {
  if (!instance) {
    instance = new WebAssembly.Instance(loadKernel('linear')).exports as unknown as NonNullable<
      typeof instance
    >;
  }
  const lacking = bytes - instance.memory.buffer.byteLength;
  if (lacking > 0) instance.memory.grow(Math.ceil(lacking / PAGE_BYTES));
  return { kernel: instance, buffer: instance.memory.buffer };
}
