// What the host must know to read and write the kernels' memory. It reads these from the compiled module.
import { BIN_SET_BYTES, Node } from './base/node';
import { HELPED, SEATS, SIGNAL } from './base/team';
import { ANSWERS, MASK_BYTES, TOP_LEVELS } from './score';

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

export const SCORE_TOP_LEVELS = TOP_LEVELS;
export const SCORE_MASK_BYTES = MASK_BYTES;
export const SCORE_ANSWERS = ANSWERS;
