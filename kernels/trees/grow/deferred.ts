// Shares a boosted tree that one thread grows whole: the nodes that it hands to the depth-first grower need nothing
// from each other, so they wait until the rest is grown, and then go to all threads.
import { allocate } from '../base/arena';
import { currentFit } from '../base/fit';
import { Node } from '../base/node';
import { inParallel } from '../base/team';
import { Workspace, workspaceOf } from '../base/workspace';
import { currentBooster } from '../boost/booster';
import { growDepthFirst } from './depth-first';

@unmanaged
class Subtree {
  node: Node;
  entries: usize;
  spare: usize;
  count: i32;
}

function subtreeAt(space: Workspace, index: i32): Subtree {
  return changetype<Subtree>(space.deferred + index * offsetof<Subtree>());
}

export function equipToDefer(space: Workspace): void {
  space.deferred = allocate(currentFit().maxNodes, offsetof<Subtree>());
}

export function growOrDefer(
  space: Workspace,
  node: Node,
  pool: usize,
  entries: usize,
  spare: usize,
  count: i32,
): void {
  if (!space.deferred) {
    growDepthFirst(space, node, pool, entries, spare, count);
    return;
  }
  const subtree = subtreeAt(space, space.deferredCount++);
  subtree.node = node;
  subtree.entries = entries;
  subtree.spare = spare;
  subtree.count = count;
}

function growSubtree(index: i32, thread: i32): void {
  const subtree = subtreeAt(workspaceOf(0), index);
  growDepthFirst(
    workspaceOf(thread),
    subtree.node,
    currentBooster().pool,
    subtree.entries,
    subtree.spare,
    subtree.count,
  );
}

export function growDeferred(threads: i32): void {
  inParallel(growSubtree, workspaceOf(0).deferredCount, threads);
  workspaceOf(0).deferredCount = 0;
}
