/** A number that its file marks as one, so that no decimal mark is in doubt. */
export interface MarkedNumber {
  digits: string;
}

/** Empty text is a missing value. */
export type Cell = string | MarkedNumber;

export const textOf = (cell: Cell | undefined): string =>
  typeof cell === 'object' ? cell.digits : (cell ?? '');
