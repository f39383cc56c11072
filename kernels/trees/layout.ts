// What the host must know to read and write the kernels' memory. It reads these from the compiled module.
import { BIN_SET_BYTES, Node } from './base/node';
import { HELPED, SEATS, SIGNAL } from './base/team';
import { FIRST_LEVEL_BIT, MASK_CHOICE, PackedNode, PackedTree, RUN_BYTES, WALK_ROWS, WORDS } from './score';

export const TEAM_SIGNAL = SIGNAL;
export const TEAM_SEATS = SEATS;
export const TEAM_HELPED = HELPED;

export const NODE_FEATURE = offsetof<Node>('feature');
export const NODE_BIN = offsetof<Node>('bin');
export const NODE_LEFT = offsetof<Node>('left');
export const NODE_COVER = offsetof<Node>('cover');
export const NODE_VALUE = offsetof<Node>('value');
export const NODE_GAIN = offsetof<Node>('gain');
export const NODE_LEFT_BINS = offsetof<Node>();
export const NODE_CLASS_COUNTS = offsetof<Node>() + BIN_SET_BYTES;

export const PACKED_MASK = offsetof<PackedNode>('mask');
export const PACKED_THRESHOLD = offsetof<PackedNode>('threshold');
export const PACKED_RUN = offsetof<PackedNode>('run');
export const PACKED_OTHERWISE = offsetof<PackedNode>('otherwise');
export const PACKED_ABOVE = offsetof<PackedNode>('above');
export const PACKED_LEAF_VALUES = offsetof<PackedNode>('leafValues');
export const PACKED_NODE_BYTES = offsetof<PackedNode>();
export const PACKED_TREE_BYTES = offsetof<PackedTree>();
export const SCORE_TILE_ROWS = WALK_ROWS;
export const SCORE_RUN_BYTES = RUN_BYTES;
export const SCORE_WORDS = WORDS;
export const SCORE_MASK_CHOICE = MASK_CHOICE;
export const SCORE_FIRST_LEVEL_BIT = FIRST_LEVEL_BIT;
