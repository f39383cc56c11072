import { nameKey } from '../../../model/values/names.js';
import { InputError } from '../../../support/errors.js';
import { checkColumnCount, shown } from '../../faults.js';
import type { Row } from '../reader.js';
import type { Cell } from '../text/cells.js';

export function cellOf(value: unknown): Cell {
  if (typeof value === 'string') return value;
  if (value === null || value === undefined) return '';
  if (typeof value === 'number') return Number.isFinite(value) ? { digits: String(value) } : '';
  if (value instanceof Date) return value.toJSON() ?? '';
  return typeof value === 'object' ? JSON.stringify(value) : String(value);
}

/** Lays objects out as cells, and adds each new key to `names`. */
export function objectReader(names: string[], where: string): (object: object, line: number) => Row {
  const positions = new Map<string, number>();
  const positionOf = (name: string): number => {
    let position = positions.get(name) ?? positions.get(nameKey(name));
    if (position === undefined) {
      position = names.push(name) - 1;
      checkColumnCount(names.length, where);
      positions.set(nameKey(name), position).set(name, position);
    }
    return position;
  };
  return (object, line) => {
    const cells: Cell[] = new Array(names.length).fill('');
    for (const [name, value] of Object.entries(object)) {
      const position = positionOf(name);
      const cell = cellOf(value);
      if (cells[position] && cell !== '') {
        const message = `${where}, line ${line}: two keys spell ${shown(name)}, but for case or spaces. Rename one.`;
        throw new InputError('duplicate-column', message);
      }
      cells[position] ||= cell;
    }
    return { line, cells };
  };
}
