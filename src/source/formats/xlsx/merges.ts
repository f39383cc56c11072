// Merged cells. A sheet stores the value in the first cell of a range, and lists the ranges after all its rows.

import type { Cell } from '../../../model/values/cells.js';
import type { GridRow, Merge } from '../grid/shape.js';
import type { Archive } from './archive.js';

const MERGE = /<(?:\w+:)?mergeCell\s[^>]*?ref=["']([A-Z]{1,3})(\d+):([A-Z]{1,3})(\d+)["']/g;
const LONGEST_TAG = 200;

export function columnOf(reference: string): number {
  let column = 0;
  for (let at = 0; at < reference.length; at++) {
    const letter = (reference.charCodeAt(at) | 32) - 96;
    if (letter >= 1 && letter <= 26) column = column * 26 + letter;
  }
  return column - 1;
}

/** The ranges by their first line. A search for their tags costs far less than parsing the sheet once more. */
export async function readMerges(archive: Archive, part: string): Promise<Map<number, Merge[]>> {
  const merges = new Map<number, Merge[]>();
  let rest = '';
  for await (const slice of archive.text(part)) {
    const text = rest + slice;
    let end = 0;
    for (const match of text.includes('mergeCell') ? text.matchAll(MERGE) : []) {
      const [tag, left, top, right, bottom] = match;
      const onLine = merges.get(Number(top)) ?? [];
      onLine.push({
        column: columnOf(left),
        width: columnOf(right) - columnOf(left) + 1,
        lastLine: Number(bottom),
      });
      merges.set(Number(top), onLine);
      end = match.index + tag.length;
    }
    rest = text.slice(Math.max(end, text.length - LONGEST_TAG));
  }
  return merges;
}

/**
 * Gives each row the values that are merged down over it. A value merged across stays in its first column: such
 * merges are there to make room.
 */
export function mergeFiller(): (rows: GridRow[]) => GridRow[] {
  const open = new Map<number, { cell: Cell; lastLine: number }>();
  return (rows) =>
    rows.filter((row) => {
      const { line, cells, merges = [] } = row;
      const isOwnRow = open.size === 0 || cells.some((cell) => cell !== '');
      for (const [column, { cell, lastLine }] of open) {
        if (lastLine < line) open.delete(column);
        else if (isOwnRow) {
          while (cells.length < column) cells.push('');
          cells[column] ||= cell;
        }
      }
      for (const { column, lastLine } of merges)
        if (lastLine > line && cells[column]) open.set(column, { cell: cells[column], lastLine });
      // An empty row within a range only makes the row above it taller.
      return isOwnRow || open.size === 0;
    });
}
