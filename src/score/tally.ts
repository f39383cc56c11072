// Counts the values that a model had to do without: missing ones, and categories that it does not know.

import { columnsOfEncoders, type Encoder } from '../model/encoders/index.js';
import type { Frame } from '../model/frame.js';
import { shown } from '../read/faults.js';
import { counted, formatCount } from '../support/format.js';
import type { Warning } from '../support/warning.js';

const EXAMPLES = 3;

/** Plain data, so that the counts of shards can be stored and added up. */
export interface ColumnCount {
  column: string;
  missing: number;
  unseen: number;
  examples: string[];
}

export interface KnownLevels {
  levels: Set<string>;
  /** False when training kept only the commoner levels, so that another may have been seen after all. */
  isComplete: boolean;
}

export function knownLevelsOf(encoders: Encoder[]): Map<string, KnownLevels> {
  const known = new Map<string, KnownLevels>(
    columnsOfEncoders(encoders).categorical.map((column) => [
      column,
      { levels: new Set(), isComplete: false },
    ]),
  );
  for (const encoder of encoders) {
    if (encoder.kind === 'crossed') {
      for (const { column, level } of encoder.when) known.get(column)?.levels.add(level);
    } else if (encoder.kind === 'categorical') {
      const own = known.get(encoder.column) as KnownLevels;
      for (const level of encoder.levels) own.levels.add(level);
      own.isComplete = !encoder.pooled;
    }
  }
  return known;
}

export class Tally {
  private readonly known: Map<string, KnownLevels>;
  private readonly byColumn = new Map<string, ColumnCount>();

  constructor(known: Map<string, KnownLevels>) {
    this.known = known;
  }

  get counts(): ColumnCount[] {
    return [...this.byColumn.values()];
  }

  count({ rows, numbers, categories }: Frame): void {
    for (const [column, values] of numbers) {
      // A column in both roles is counted once, as a category.
      if (categories.has(column)) continue;
      let missing = 0;
      for (let row = 0; row < rows; row++) if (Number.isNaN(values[row])) missing++;
      this.add({ column, missing, unseen: 0, examples: [] });
    }
    for (const [column, { codes, dictionary }] of categories) {
      const { levels } = this.known.get(column) as KnownLevels;
      const isUnseen = dictionary.map((level) => !levels.has(level));
      let missing = 0;
      let unseen = 0;
      for (let row = 0; row < rows; row++) {
        if (codes[row] < 0) missing++;
        else if (isUnseen[codes[row]]) unseen++;
      }
      this.add({ column, missing, unseen, examples: dictionary.filter((_, code) => isUnseen[code]) });
    }
  }

  add({ column, missing, unseen, examples }: ColumnCount): void {
    const total = this.byColumn.get(column) ?? { column, missing: 0, unseen: 0, examples: [] };
    this.byColumn.set(column, total);
    total.missing += missing;
    total.unseen += unseen;
    if (total.examples.length < EXAMPLES)
      total.examples = [...new Set([...total.examples, ...examples])].slice(0, EXAMPLES);
  }

  warnings(rows: number): Warning[] {
    const share = (count: number): string => `${formatCount(count)} of ${counted(rows, 'row')}`;
    const warnings: Warning[] = [];
    for (const { column, missing, unseen, examples } of this.counts) {
      if (missing > 0) {
        const message = `"${column}" is missing in ${share(missing)}. They were scored without it.`;
        warnings.push({ code: 'missing-values', column, message, details: { rows: missing } });
      }
      if (unseen > 0) {
        const what = this.known.get(column)?.isComplete ? 'unseen in training' : 'unseen or rare in training';
        const message = `"${column}" has a value ${what} in ${share(unseen)}, such as ${examples.map(shown).join(', ')}. They were scored all the same.`;
        warnings.push({ code: 'unseen-values', column, message, details: { rows: unseen } });
      }
    }
    return warnings;
  }
}
