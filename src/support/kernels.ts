import { readFileSync } from 'node:fs';
import { builtFile } from './package.js';

/** The WebAssembly module that the build made from kernels/NAME/. */
export function loadKernel(name: string): WebAssembly.Module {
  return new WebAssembly.Module(readFileSync(builtFile('kernels', `${name}.wasm`)));
}

const PAGE_BYTES = 65_536;

/** A kernel's own constants lie below this address. */
export const FIRST_ADDRESS = PAGE_BYTES;

/**
 * Returns a function that gives this thread's instance of a kernel, with at least `bytes` of memory.
 * Growing the memory detaches the earlier buffer.
 */
export function kernelOnDemand<Kernel>(
  name: string,
): (bytes: number) => { kernel: Kernel; buffer: ArrayBuffer } {
  let instance: WebAssembly.Exports | undefined;
  return (bytes) => {
    instance ??= new WebAssembly.Instance(loadKernel(name)).exports;
    const memory = instance.memory as WebAssembly.Memory;
    const lacking = bytes - memory.buffer.byteLength;
    if (lacking > 0) memory.grow(Math.ceil(lacking / PAGE_BYTES));
    return { kernel: instance as Kernel, buffer: memory.buffer };
  };
}
