import { instantiate } from './kernels.js';

/** The constants of kernels/trees/layout.ts. Offsets count bytes. */
export type Layout = Record<
  | `TEAM_${'SIGNAL' | 'SEATS' | 'HELPED'}`
  | `NODE_${'FEATURE' | 'BIN' | 'LEFT' | 'COVER' | 'VALUE' | 'GAIN' | 'LEFT_BINS' | 'CLASS_COUNTS'}`
  | `PACKED_${'MASK' | 'THRESHOLD' | 'RUN' | 'OTHERWISE' | 'ABOVE' | 'LEAF_VALUES' | 'NODE_BYTES' | 'TREE_BYTES'}`
  | `SCORE_${'TILE_ROWS' | 'RUN_BYTES' | 'WORDS' | 'MASK_CHOICE' | 'FIRST_LEVEL_BIT'}`,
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
