// An ensemble asks the same question of a row in many splits. Each gets a number, so that it is answered once.
import type { Tree } from './fitted.js';
import type { Feature } from './matrix.js';
import { columnsOfFeatures } from './trees.js';

export interface SplitTest {
  /** As the trees number it. */
  column: number;
  missingLeft: number;
  threshold: number;
  /** In place of the threshold, for a category: those that go left. */
  levels?: number[];
}

export class SplitTests {
  readonly all: SplitTest[] = [];
  private readonly isLevel: (column: number) => boolean;
  /** For each column, and each side for missing values. */
  private readonly numbers: Map<number | string, number>[] = [];

  /** Only the features' kinds and widths are read. */
  constructor(features: Feature[]) {
    const [{ owners }, kinds] = [columnsOfFeatures(features), features.map(({ kind }) => kind)];
    this.isLevel = (column) => kinds[owners[column]] === 'categorical';
  }

  /** The number of each split's test. */
  of({ feature, threshold, missingLeft, leftLevels }: Tree): number[] {
    return feature.map((column, split) => {
      const place = 2 * column + missingLeft[split];
      const levels = this.isLevel(column) ? leftLevels[threshold[split]] : undefined;
      const key = levels ? levels.join() : threshold[split];
      this.numbers[place] ??= new Map();
      let number = this.numbers[place].get(key);
      if (number === undefined) {
        number = this.all.length;
        this.all.push({ column, missingLeft: missingLeft[split], threshold: threshold[split], levels });
        this.numbers[place].set(key, number);
      }
      return number;
    });
  }
}
