// Encoders turn a frame's columns into a learner's features. They are fitted on training rows alone.
import { selectNumbers } from '../columns/column.js';
import {
  type Categories,
  categoriesOf,
  compareText,
  type Frame,
  numbersOf,
  type Selection,
} from '../columns/frame.js';
import { countCodes, recode } from '../columns/pick.js';
import { type Feature, type FeatureLabel, type FeatureMatrix, UNSEEN } from '../model/matrix.js';

/** The level of a missing category. The reader never yields empty text. */
export const MISSING_LEVEL = '';

/** An interaction is one dense column for each combination of levels, so only the commonest get one. */
export const MAX_COMBINATIONS = 64;

export interface NumericEncoder {
  kind: 'numeric';
  column: string;
}

/** A value's code is its index in `levels`. Any other value gets `levels.length` when `pooled`, else `UNSEEN`. */
export interface CategoricalEncoder {
  kind: 'categorical';
  column: string;
  levels: string[];
  pooled: boolean;
}

/** A numeric feature: the product of the `numeric` columns where every `when` holds, and 0 elsewhere. */
export interface CrossedEncoder {
  kind: 'crossed';
  numeric: string[];
  when: { column: string; level: string }[];
}

/** Makes one feature. */
export type Encoder = NumericEncoder | CategoricalEncoder | CrossedEncoder;

export interface ColumnsByRole {
  numeric: string[];
  categorical: string[];
}

export interface FeatureSet extends ColumnsByRole {
  interactions: ColumnsByRole[];
}

export function fitEncoders(
  frame: Frame,
  rows: Selection,
  features: FeatureSet,
  maxLevels: number,
): Encoder[] {
  return [
    ...features.numeric.map((column): Encoder => ({ kind: 'numeric', column })),
    ...features.categorical.map((column) => fitLevels(frame, rows, column, maxLevels)),
    ...features.interactions.flatMap((interaction) => fitInteraction(frame, rows, interaction)),
  ];
}

/** The levels that occur in these rows, most frequent first and ties in alphabetical order, as Spark indexes them. */
export function countLevels(
  { codes, dictionary }: Categories,
  rows: Selection,
): { level: string; rows: number }[] {
  const counts = countCodes(codes, rows, dictionary.length);
  return [MISSING_LEVEL, ...dictionary]
    .map((level, slot) => ({ level, rows: counts[slot] }))
    .filter((entry) => entry.rows > 0)
    .sort((a, b) => b.rows - a.rows || compareText(a.level, b.level));
}

function fitLevels(frame: Frame, rows: Selection, column: string, maxLevels: number): CategoricalEncoder {
  const seen = countLevels(categoriesOf(frame, column), rows).map((entry) => entry.level);
  const pooled = seen.length > maxLevels;
  return { kind: 'categorical', column, levels: pooled ? seen.slice(0, maxLevels - 1) : seen, pooled };
}

function fitInteraction(
  frame: Frame,
  rows: Selection,
  { numeric, categorical }: ColumnsByRole,
): CrossedEncoder[] {
  if (categorical.length === 0) return [{ kind: 'crossed', numeric, when: [] }];
  const columns = categorical.map((column) => categoriesOf(frame, column));
  const combinations = new Map<string, { row: number; count: number }>();
  for (const row of rows) {
    const key = columns.map(({ codes }) => codes[row]).join();
    const seen = combinations.get(key);
    if (seen) seen.count++;
    else combinations.set(key, { row, count: 1 });
  }
  return [...combinations.values()]
    .map(({ row, count }) => ({
      count,
      levels: columns.map(({ codes, dictionary }) => dictionary[codes[row]] ?? MISSING_LEVEL),
    }))
    .sort((a, b) => b.count - a.count || compareText(a.levels.join('\0'), b.levels.join('\0')))
    .slice(0, MAX_COMBINATIONS)
    .map(({ levels }) => ({
      kind: 'crossed',
      numeric,
      when: categorical.map((column, i) => ({ column, level: levels[i] })),
    }));
}

export function encode(frame: Frame, rows: Selection, encoders: Encoder[]): FeatureMatrix {
  const features = encoders.map((encoder): Feature => {
    if (encoder.kind === 'categorical') return encodeLevels(frame, rows, encoder);
    if (encoder.kind === 'crossed') return { kind: 'numeric', values: encodeCrossed(frame, rows, encoder) };
    return { kind: 'numeric', values: selectNumbers(numbersOf(frame, encoder.column), rows) };
  });
  return { rows: rows.length, features };
}

function encodeLevels(
  frame: Frame,
  rows: Selection,
  { column, levels, pooled }: CategoricalEncoder,
): Feature {
  const { codes, dictionary } = categoriesOf(frame, column);
  const indexOf = new Map(levels.map((level, index) => [level, index]));
  const other = pooled ? levels.length : UNSEEN;
  const recoded = Int16Array.from([MISSING_LEVEL, ...dictionary], (level) => indexOf.get(level) ?? other);
  return {
    kind: 'categorical',
    codes: recode(codes, rows, recoded, new Int16Array(rows.length)),
    levels: levels.length + Number(pooled),
  };
}

function encodeCrossed(frame: Frame, rows: Selection, { numeric, when }: CrossedEncoder): Float64Array {
  const product = new Float64Array(rows.length).fill(1);
  for (const column of numeric) {
    const values = numbersOf(frame, column);
    for (let i = 0; i < rows.length; i++) product[i] *= values[rows[i]];
  }
  for (let i = 0; i < rows.length; i++) if (!Number.isFinite(product[i])) product[i] = Number.NaN;
  for (const { column, level } of when) {
    const { codes, dictionary } = categoriesOf(frame, column);
    const wanted = [MISSING_LEVEL, ...dictionary].indexOf(level);
    for (let i = 0; i < rows.length; i++) if (codes[rows[i]] + 1 !== wanted) product[i] = 0;
  }
  return product;
}

export const levelLabel = (level: string): string => (level === MISSING_LEVEL ? '(missing)' : level);

export function featureLabels(encoders: Encoder[]): FeatureLabel[] {
  return encoders.map((encoder) => {
    if (encoder.kind === 'numeric') return { name: encoder.column };
    if (encoder.kind === 'categorical') {
      return {
        name: encoder.column,
        levels: [...encoder.levels.map(levelLabel), ...(encoder.pooled ? ['(other)'] : [])],
      };
    }
    const conditions = encoder.when.map(({ column, level }) => `${column}=${levelLabel(level)}`);
    return { name: [...encoder.numeric, ...conditions].join(':') };
  });
}

function distinctColumns(groups: ColumnsByRole[]): ColumnsByRole {
  return {
    numeric: [...new Set(groups.flatMap((group) => group.numeric))],
    categorical: [...new Set(groups.flatMap((group) => group.categorical))],
  };
}

/** The frame columns that a feature set reads, each once. */
export function columnsOfFeatures(features: FeatureSet): ColumnsByRole {
  return distinctColumns([features, ...features.interactions]);
}

/** The frame columns that fitted encoders read, each once. */
export function columnsOfEncoders(encoders: Encoder[]): ColumnsByRole {
  return distinctColumns(
    encoders.map((encoder) => {
      if (encoder.kind === 'numeric') return { numeric: [encoder.column], categorical: [] };
      if (encoder.kind === 'categorical') return { numeric: [], categorical: [encoder.column] };
      return { numeric: encoder.numeric, categorical: encoder.when.map(({ column }) => column) };
    }),
  );
}

export function withoutColumns(features: FeatureSet, columns: string[]): FeatureSet {
  const stays = (column: string): boolean => !columns.includes(column);
  return {
    numeric: features.numeric.filter(stays),
    categorical: features.categorical.filter(stays),
    interactions: features.interactions.filter(({ numeric, categorical }) =>
      [...numeric, ...categorical].every(stays),
    ),
  };
}
