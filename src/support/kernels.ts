import { readFileSync } from 'node:fs';
import { builtFile } from './package.js';

/** The WebAssembly module that the build made from kernels/NAME/. */
export function loadKernel(name: string): WebAssembly.Module {
  return new WebAssembly.Module(readFileSync(builtFile('kernels', `${name}.wasm`)));
}
