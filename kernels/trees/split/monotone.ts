// Monotone constraints. Below a split on a constrained feature, every value on one side stays on its own side of
// the middle of the two children's values. So no later split, on any feature, can undo the order.
import { columnOf } from '../base/columns';
import { Node, withinBounds } from '../base/node';

/** Narrows the bounds of a split's children, and moves their values within them. */
export function boundChildren(node: Node): void {
  const sign = columnOf(node.feature).monotone;
  const low = sign < 0 ? node.right : node.left;
  const high = sign < 0 ? node.left : node.right;
  const middle = withinBounds(node, low.value / 2 + high.value / 2);
  low.lower = node.lower;
  low.upper = sign ? middle : node.upper;
  high.lower = sign ? middle : node.lower;
  high.upper = node.upper;
  low.value = withinBounds(low, low.value);
  high.value = withinBounds(high, high.value);
}

/** Whether two sides' values still differ within the node's bounds, and in the order that `sign` asks for. */
export function keepsOrder(node: Node, left: f64, right: f64, sign: i32): bool {
  const rise = withinBounds(node, right) - withinBounds(node, left);
  return sign ? rise * f64(sign) > 0 : rise !== 0;
}
