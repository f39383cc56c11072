// An ensemble's Shapley values are the sums of its trees'.
import type { Tree, TreeEnsemble } from '../fitted.js';
import type { FeatureMatrix } from '../matrix.js';
import { SplitTests } from '../split-tests.js';
import { columnsOfFeatures, scaleSums, treeRows } from '../trees.js';
import { branchesOf } from './branches.js';
import { leafChances, pathsOf } from './paths.js';
import type { RawExplainer } from './raw-explainer.js';
import { answerTests, Groups } from './tests.js';
import { passesFor, TreeShap } from './tree-shap.js';

/** The rows that are explained together, and the most that their answers or their values may take. */
const SLAB = { rows: 2048, bytes: 2 ** 24 };

const hasCovers = (tree: Tree): tree is Required<Tree> => tree.covers !== undefined;

const outputsOf = ({ output }: Tree, base: number[]): number[] =>
  output === undefined ? [...base.keys()] : [output];

/** The places that `spread` takes at once. */
const LANES = 4;

/** Adds what was `found` for each row's group, which has `width` values, to the sums of four places from `slot` on. */
function spread(
  sums: Float64Array[],
  slot: number,
  scales: Float64Array,
  groups: Int32Array,
  found: Float64Array,
  width: number,
): void {
  const [a, b, c, d] = [sums[slot], sums[slot + 1], sums[slot + 2], sums[slot + 3]];
  for (let row = 0; row < scales.length; row++) {
    const at = (Math.imul(groups[row], width) + slot) | 0;
    const scale = scales[row];
    a[row] += scale * found[at];
    b[row] += scale * found[at + 1];
    c[row] += scale * found[at + 2];
    d[row] += scale * found[at + 3];
  }
}

function prepareContributions(
  trees: Required<Tree>[],
  { base, scale }: TreeEnsemble,
  { features }: FeatureMatrix,
): RawExplainer['contributions'] {
  const tests = new SplitTests(features);
  const { owners } = columnsOfFeatures(features);
  const branches = trees.flatMap((tree) =>
    branchesOf(tree, tests.of(tree)).map((branch) => {
      // A text's words all add to one feature.
      const places = [...new Set(branch.feature.map((column) => owners[column]))];
      while (places.length % LANES > 0) places.push(places[0]);
      return {
        paths: pathsOf(branch, branch.covers),
        outputs: outputsOf(tree, base),
        own: Int32Array.from(branch.tests),
        distinct: [...new Set(branch.tests)],
        places,
        slots: Int32Array.from(branch.feature, (column) => places.indexOf(owners[column])),
      };
    }),
  );
  const shap = new TreeShap(branches.map(({ paths }) => paths));
  const columns = new Set(tests.all.map(({ column }) => column)).size;
  const mostPlaces = branches.reduce((most, { places }) => Math.max(most, places.length), 0);
  const slabRows = Math.min(SLAB.rows, SLAB.bytes / Math.max(tests.all.length, 8 * columns));

  return (matrix: FeatureMatrix, slopes: Float64Array) => {
    const byFeature = matrix.features.map(() => new Float64Array(matrix.rows));
    const rowAt = treeRows(matrix);
    const stride = 4 * Math.ceil(Math.min(slabRows, matrix.rows) / 4);
    const answers = new Uint8Array(tests.all.length * stride);
    const groups = new Groups(answers, stride);
    const found = new Float64Array(mostPlaces * stride);
    for (let start = 0; start < matrix.rows; start += stride) {
      const rows = Math.min(stride, matrix.rows - start);
      answerTests(tests.all, rows, (row) => rowAt(start + row), answers, stride);
      const sumsOf = byFeature.map((sums) => sums.subarray(start));
      const scalesOf = base.map((_, output) =>
        new Float64Array(rows).map((_, row) => scale * slopes[(start + row) * base.length + output]),
      );
      for (const { paths, outputs, own, distinct, places, slots } of branches) {
        const [sums, width] = [places.map((place) => sumsOf[place]), places.length];
        for (let offset = 0; offset < outputs.length; offset++) {
          const scales = scalesOf[outputs[offset]];
          const count = groups.sort(distinct, scales);
          if (count === 0) continue;
          found.fill(0, 0, count * width);
          for (let pass = 0; pass < passesFor(paths); pass++) {
            shap.load(paths, pass, offset, outputs.length);
            for (let group = 0; group < count; group++)
              shap.add(answers, own, stride, groups.firsts[group], found, slots, width * group);
          }
          for (let slot = 0; slot < width; slot += LANES) spread(sums, slot, scales, groups.of, found, width);
        }
      }
    }
    return byFeature;
  };
}

/** Undefined when a tree lacks its covers. */
export function treeExplainer(model: TreeEnsemble): RawExplainer | undefined {
  const { trees, base } = model;
  if (!trees.every(hasCovers)) return undefined;
  const means = new Float64Array(base.length);
  for (const tree of trees) {
    const outputs = outputsOf(tree, base);
    leafChances(pathsOf(tree, tree.covers)).forEach((chance, leaf) => {
      for (const [offset, output] of outputs.entries())
        means[output] += chance * tree.leaves[leaf * outputs.length + offset];
    });
  }
  let contribute: RawExplainer['contributions'] | undefined;
  return {
    expected: scaleSums(means, model),
    contributions(matrix, slopes) {
      contribute ??= prepareContributions(trees, model, matrix);
      return contribute(matrix, slopes);
    },
  };
}
