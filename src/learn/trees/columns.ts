import type { Feature } from '../../model/matrix.js';

export const widthOf = (feature: Feature): number => (feature.kind === 'sparse' ? feature.width : 1);

/** For each column that a split can name, its feature. A sparse feature has many columns, and others one. */
export function featuresOfColumns(features: Feature[]): Int32Array {
  const owners = new Int32Array(features.reduce((columns, feature) => columns + widthOf(feature), 0));
  let first = 0;
  for (const [index, feature] of features.entries()) {
    owners.fill(index, first, first + widthOf(feature));
    first += widthOf(feature);
  }
  return owners;
}
