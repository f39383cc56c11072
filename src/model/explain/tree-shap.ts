// One tree's exact Shapley values, in the quadrature form of TreeSHAP.
//
// Let each feature be known with a chance t. A path is then taken with the chance ∏ q, over its features, where
// q = t·o + (1 − t)·z: o is 1 if the row passes all of the path's tests of that feature, and z is the share of
// training rows that do. A leaf adds to a feature's Shapley value the integral over t of value · ∏ q · (o − z) / q.
// That is a polynomial of a degree below the number of features, so half as many points integrate it exactly.
// A pass down the tree makes the products, and a pass up sums them under each edge. A second test of a feature
// replaces the first: its edge divides the earlier q out, and takes the earlier (o − z) / q back.
import { goesLeft, type TreeRow } from '../trees.js';
import { childAt, type Paths } from './paths.js';
import { quadratureRule } from './quadrature.js';

/** How a row can stand to an edge: 0 if it failed an earlier test of the feature, 1 if it fails this, else 2. */
const STATES = 3;

/** Works on one tree at a time, so that its tables stay in the processor's cache and need not be kept. */
export class TreeShap {
  private paths!: Paths;
  private points = 0;
  /** For each edge, state and point: what the edge multiplies the chance by, and the weight of its credit. */
  private readonly factors: Float64Array;
  private readonly credits: Float64Array;
  /** For each edge and point: the chance of reaching it, and then the sum of chance times value below it. */
  private readonly sums: Float64Array;
  private readonly states: Uint8Array;
  /** For each edge: its leaf's value, or 1 above a split. */
  private readonly values: Float64Array;
  /** Half of all splits have two leaves. For each, its left edge's state and each point: both edges' work at once. */
  private readonly twigFactors: Float64Array;
  private readonly twigCredits: Float64Array;
  private readonly isTwig: Uint8Array;

  constructor(all: Paths[]) {
    const edges = all.reduce((most, { shares }) => Math.max(most, shares.length), 0);
    const cells = all.reduce((most, paths) => Math.max(most, paths.shares.length * pointsFor(paths)), 0);
    this.factors = new Float64Array(STATES * cells);
    this.credits = new Float64Array(STATES * cells);
    this.sums = new Float64Array(cells);
    this.states = new Uint8Array(edges);
    this.values = new Float64Array(edges);
    this.twigFactors = new Float64Array(STATES * cells);
    this.twigCredits = new Float64Array(STATES * cells);
    this.isTwig = new Uint8Array(edges);
  }

  /** Turns to a tree. */
  load(paths: Paths): void {
    const { earlier, fractions, shares } = paths;
    const { factors, credits } = this;
    const count = pointsFor(paths);
    const { points, weights } = quadratureRule(count);
    [this.paths, this.points] = [paths, count];
    for (let edge = 0; edge < fractions.length; edge++) {
      const share = shares[edge];
      const shareBefore = shares[earlier[edge >> 1]];
      for (let k = 0, at = STATES * count * edge; k < count; k++, at++) {
        const t = points[k];
        const overBefore = 1 / (t + (1 - t) * shareBefore);
        const creditBefore = (1 - shareBefore) * overBefore;
        const passed = t + (1 - t) * share;
        factors[at] = fractions[edge];
        credits[at] = 0;
        factors[at + count] = (1 - t) * share * overBefore;
        credits[at + count] = weights[k] * (-1 / (1 - t) - creditBefore);
        factors[at + 2 * count] = passed * overBefore;
        credits[at + 2 * count] = weights[k] * ((1 - share) / passed - creditBefore);
      }
    }
  }

  /** Turns to one of the `stride` values that each leaf of the tree has. */
  loadLeaves(offset: number, stride: number): void {
    const { tree, fractions } = this.paths;
    for (let edge = 0; edge < fractions.length; edge++) {
      const child = childAt(tree, edge);
      this.values[edge] = child < 0 ? tree.leaves[~child * stride + offset] : 1;
    }
    for (let split = 0; split < tree.left.length; split++) {
      this.isTwig[split] = Number(tree.left[split] < 0 && tree.right[split] < 0);
      if (this.isTwig[split]) this.loadTwig(2 * split);
    }
  }

  private loadTwig(edge: number): void {
    const { factors, credits, values, points } = this;
    for (let state = 0; state < STATES; state++) {
      const left = (STATES * edge + state) * points;
      const right = (STATES * (edge + 1) + ((STATES - state) % STATES)) * points;
      for (let k = 0; k < points; k++) {
        const leftSum = factors[left + k] * values[edge];
        const rightSum = factors[right + k] * values[edge + 1];
        this.twigFactors[left + k] = leftSum + rightSum;
        this.twigCredits[left + k] = leftSum * credits[left + k] + rightSum * credits[right + k];
      }
    }
  }

  /** Adds `scale` times the row's Shapley values to `into`, whose places are those of the row's values. */
  add(row: TreeRow, scale: number, into: Float64Array): void {
    const { tree, above, earlier } = this.paths;
    const { factors, credits, sums, states, values, points, twigFactors, twigCredits, isTwig } = this;
    const splits = above.length;
    states[2 * splits] = 2;
    sums.fill(scale, 2 * splits * points, (2 * splits + 1) * points);
    for (let split = 0; split < splits; split++) {
      const edge = 2 * split;
      const isOpen = states[earlier[split]] >> 1;
      const isLeft = +goesLeft(tree, split, row);
      const leftState = isOpen << isLeft;
      const rightState = (isOpen << 1) >> isLeft;
      const left = (STATES * edge + leftState) * points;
      const from = above[split] * points;
      if (isTwig[split]) {
        let credit = 0;
        for (let k = 0; k < points; k++) {
          const chance = sums[from + k];
          credit += chance * twigCredits[left + k];
          sums[from + k] = chance * twigFactors[left + k];
        }
        into[tree.feature[split]] += credit;
        continue;
      }
      states[edge] = leftState;
      states[edge + 1] = rightState;
      const right = (STATES * (edge + 1) + rightState) * points;
      for (let k = 0, to = edge * points; k < points; k++, to++) {
        const chance = sums[from + k];
        sums[to] = chance * factors[left + k];
        sums[to + points] = chance * factors[right + k];
      }
    }
    for (let split = splits - 1; split >= 0; split--) {
      if (isTwig[split]) continue;
      const edge = 2 * split;
      const left = (STATES * edge + states[edge]) * points;
      const right = (STATES * (edge + 1) + states[edge + 1]) * points;
      const leftValue = values[edge];
      const rightValue = values[edge + 1];
      const to = above[split] * points;
      let credit = 0;
      for (let k = 0, from = edge * points; k < points; k++, from++) {
        const leftSum = sums[from] * leftValue;
        const rightSum = sums[from + points] * rightValue;
        credit += leftSum * credits[left + k] + rightSum * credits[right + k];
        sums[to + k] = leftSum + rightSum;
      }
      into[tree.feature[split]] += credit;
    }
  }
}

const pointsFor = ({ mostFeatures }: Paths): number => Math.ceil(mostFeatures / 2);
