// Finds labels that differ only in case, which are taken for different things and seldom are.

import { countLevels } from '../../columns/levels.js';
import { categoriesOf } from '../../model/frame.js';
import type { Warning } from '../../support/warning.js';
import type { ExperimentData } from '../sweep/experiment-data.js';

const NAMED_SETS = 3;

export function levelCaseWarnings({ frame, features, train }: ExperimentData): Warning[] {
  return features.categorical.flatMap((column) => {
    const categories = categoriesOf(frame, column);
    // The dictionary also has the levels of rows that were dropped, but rules out most columns without a pass.
    if (sameButForCase(categories.dictionary).length === 0) return [];
    return caseWarnings(
      column,
      countLevels(categories, train).map(({ level }) => level),
      'levels',
    );
  });
}

export function caseWarnings(column: string, labels: string[], takenAs: 'levels' | 'classes'): Warning[] {
  const sets = sameButForCase(labels);
  if (sets.length === 0) return [];
  const named = sets.slice(0, NAMED_SETS).map((set) =>
    set
      .slice(0, NAMED_SETS)
      .map((label) => `"${label}"`)
      .join(' and '),
  );
  const more = sets.length > NAMED_SETS ? `; and ${sets.length - NAMED_SETS} more` : '';
  return [
    {
      code: 'case-variants',
      column,
      message: `"${column}" has values that differ only in case, and they count as separate ${takenAs}: ${named.join('; ')}${more}. If they mean the same, derive "${column}" as lower("${column.replaceAll('"', '""')}"), which replaces the column.`,
    },
  ];
}

function sameButForCase(labels: string[]): string[][] {
  const spellings = new Map<string, string[]>();
  for (const label of labels) {
    // Through upper case, so that ß meets SS.
    const key = label.toUpperCase().toLowerCase();
    if (spellings.get(key)?.push(label) === undefined) spellings.set(key, [label]);
  }
  return [...spellings.values()].filter((set) => set.length > 1);
}
