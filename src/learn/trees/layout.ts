import { instantiate } from './kernels.js';

/** The constants of kernels/trees/layout.ts. Offsets count bytes. */
export type Layout = Record<
  | `TEAM_${'SIGNAL' | 'SEATS' | 'HELPED'}`
  | `NODE_${'FEATURE' | 'BIN' | 'LEFT' | 'COVER' | 'VALUE' | 'GAIN' | 'LEFT_BINS' | 'CLASS_COUNTS'}`
  | `SCORE_${'TOP_LEVELS' | 'MASK_BYTES' | 'ANSWERS'}`,
  number
>;

let known: Layout | undefined;

function readLayout(): Layout {
  const exported = Object.entries(
    instantiate(new WebAssembly.Memory({ initial: 1, maximum: 1, shared: true })),
  );
  return Object.fromEntries(
    exported.flatMap(([name, item]) => (item instanceof WebAssembly.Global ? [[name, item.value]] : [])),
  ) as Layout;
}

export function layout(): Layout {
  known ??= readLayout();
  return known;
}
