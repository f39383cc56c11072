// One block of CSV text in the memory of kernels/csv, cut into cells.

import { nameKey } from '../../../../model/values/names.js';
import { FIRST_ADDRESS, kernelOnDemand } from '../../../../support/kernels.js';
import type { Dialect } from '../../reader.js';
import { tokenize, unwrapCodes } from '../tokenizer.js';

interface Kernel {
  prepare(address: number): number;
  beginColumn(): void;
  split(...addressesAndSizes: number[]): number;
  survey(cells: number, first: number, rows: number, known: number, counts: number): number;
  keepCounts(cell: number, counts: number): void;
  convertCells(...addressesAndSizes: number[]): number;
  keepConverted(cell: number, row: number, present: number, length: number): void;
  encodeValues(...addressesAndSizes: number[]): number;
  output: WebAssembly.Global;
  entriesEnd: WebAssembly.Global;
  entryCount: WebAssembly.Global;
  TABLE_BYTES: WebAssembly.Global;
}

/** The kernel reads and writes a little past the end of a cell. */
const SLACK_BYTES = 128;
const AWKWARD = 2 ** 31;

const csvKernel = kernelOnDemand<Kernel>('csv');
const aligned = (address: number): number => 16 * Math.ceil(address / 16);

/** Valid until the next is made on this thread. */
export class SplitBlock {
  readonly kernel = csvKernel(0).kernel;
  /** 0 when some row is not plain. */
  readonly rows: number;
  readonly textBytes: number;
  /** The first address that the block does not use. */
  readonly free: number;
  /** All of the kernel's memory. */
  memory: Buffer = Buffer.alloc(0);
  private readonly dialect: Dialect;
  private readonly cells: number;
  private readonly stride: number;
  private readonly lines: number;

  constructor(bytes: Uint8Array, dialect: Dialect) {
    const { delimiter, names, nullValues } = dialect;
    // Each cell takes a byte at least.
    const mostRows = Math.ceil(bytes.length / names.length) + 1;
    const nullLengths = this.kernel.prepare(FIRST_ADDRESS);
    const initials = nullLengths + 4 * 256;
    const text = aligned(initials + names.length);
    const textEnd = text + bytes.length;
    this.dialect = dialect;
    this.textBytes = bytes.length;
    this.lines = aligned(textEnd + SLACK_BYTES);
    this.cells = aligned(this.lines + 4 * mostRows);
    this.stride = 8 * mostRows;
    this.free = this.cells + this.stride * names.length;

    const memory = this.reserve(this.free).fill(0, nullLengths, text).fill(0, textEnd, this.lines);
    memory.set(bytes, text);
    for (const [at, name] of names.entries()) memory[initials + at] = nameKey(name).charCodeAt(0) | 32;
    const lengths = new Int32Array(memory.buffer, nullLengths, 256);
    for (const spelling of nullValues.map((each) => Buffer.from(each)))
      lengths[spelling[0]] |= 1 << spelling.length;
    const form = [delimiter.charCodeAt(0), names.length, initials, nullLengths];
    this.rows = this.kernel.split(text, textEnd, ...form, this.cells, this.stride, this.lines);
  }

  /** Grows the memory to reach this address. */
  reserve(address: number): Buffer {
    if (this.memory.length < address + SLACK_BYTES)
      this.memory = Buffer.from(csvKernel(address + SLACK_BYTES).buffer);
    return this.memory;
  }

  cellAt(column: number, row: number): number {
    return this.cells + column * this.stride + 8 * row;
  }

  /** How many of the block's lines come before a row, or before its end. */
  linesBefore(row: number): number {
    return this.memory.readInt32LE(this.lines + 4 * row);
  }

  /** Empty if the user has said that it means missing. */
  textAt(cell: number): string {
    const text = this.writtenAt(cell);
    return this.dialect.nullValues.includes(text.trim()) ? '' : text;
  }

  /** The cell as any other row would have it. */
  writtenAt(cell: number): string {
    const { memory, dialect } = this;
    const end = memory.readUInt32LE(cell + 4);
    const written = memory.toString('utf8', memory.readUInt32LE(cell), end % AWKWARD);
    if (end < AWKWARD) return written;
    const { rows } = tokenize(written, dialect.delimiter, 1, true);
    unwrapCodes(rows);
    return (rows[0].cells[0] ?? '') as string;
  }
}
