// Leaves out the rows inside a table that sum up the group above them, where the figures bear that out.
import { type Batch, type Findings, isBlock, type Row, rowsOf } from '../reader.js';
import { patternOf } from './footer.js';
import { textAt } from './shape.js';
import { isNear, NAMES_A_TOTAL, numberOf, Sums } from './totals.js';

/** A table that has had no subtotal by then is taken to have none, and is read at full speed. */
const SEARCHED = { rows: 4_000, cells: 40_000 };
/** The rows by which it is judged which columns hold figures. */
const PATTERN_ROWS = 200;
/** A total of totals reaches back over at most this many groups. */
const MOST_GROUPS = 500;
const EXACT = 1e-9;

/** The sums of the data rows above some row. */
interface Mark {
  rows: number;
  sums: number[];
}

class Groups {
  private readonly shape: Sums;
  /** Rows are added up only once one of them may be a subtotal, as few tables have any. */
  private readonly waiting: Row[] = [];
  private readonly total: Mark;
  private readonly starts: Mark[];
  private readonly worded: number[];

  constructor(rows: Row[], width: number) {
    this.shape = new Sums(patternOf(rows, width));
    const { columns } = this.shape;
    this.total = { rows: 0, sums: columns.map(() => 0) };
    this.starts = [structuredClone(this.total)];
    this.worded = Array.from({ length: width }, (_, at) => at).filter(
      (at) => at === 0 || !columns.some((column) => column.at === at),
    );
  }

  private figuresOf({ cells }: Row): number[] {
    return this.shape.columns.map(({ at, mark }) => numberOf(cells[at], mark));
  }

  /** A price or a mean does not add up, so one exact figure will do under a label. Without one, all must be exact. */
  private sumsUpFrom(start: Mark, figures: number[], isLabelled: boolean): boolean {
    const rows = this.total.rows - start.rows;
    const count = (share?: number): number =>
      figures.filter((value, at) => isNear(value, this.total.sums[at] - start.sums[at], share)).length;
    const [exact, given] = [count(EXACT), figures.filter(Boolean).length];
    if (isLabelled) return (exact > 0 && rows > 1) || (given > 1 ? count() > 1 : exact > 0);
    return exact === given && exact > 0 && rows >= (exact > 1 ? 2 : 4);
  }

  /** Takes each row in turn. */
  isSubtotal(row: Row): boolean {
    const isLabelled = this.worded.some((at) => NAMES_A_TOTAL.test(textAt(row, at)));
    const mayBe = isLabelled || this.shape.labels.some((at) => textAt(row, at) === '');
    if (mayBe || this.waiting.length > SEARCHED.rows) {
      for (const above of this.waiting.splice(0)) {
        for (const [at, value] of this.figuresOf(above).entries()) this.total.sums[at] += value || 0;
        this.total.rows++;
      }
    }
    const figures = mayBe ? this.figuresOf(row) : undefined;
    if (!figures || !this.starts.some((start) => this.sumsUpFrom(start, figures, isLabelled))) {
      this.waiting.push(row);
      return false;
    }
    if (this.starts.push(structuredClone(this.total)) > MOST_GROUPS) this.starts.splice(1, 1);
    return true;
  }
}

/** Adds each subtotal's line to `lines`. */
export async function* withoutSubtotals(
  batches: AsyncIterable<Batch>,
  found: Findings,
  lines: number[],
): AsyncIterable<Batch> {
  let groups: Groups | undefined;
  let seen = 0;
  const isSearched = (): boolean =>
    lines.length > 0 || seen < Math.min(SEARCHED.rows, SEARCHED.cells / found.names.length);
  const isData = (row: Row): boolean => {
    const isSubtotal = isSearched() && groups?.isSubtotal(row);
    if (isSubtotal) lines.push(row.line);
    seen++;
    return !isSubtotal;
  };
  let head: Row[] = [];
  /** A block that proves to have none stays a block, as its rows are slower to read. */
  function* flush(last?: Batch): Iterable<Batch> {
    if (head.length === 0) return;
    groups ??= new Groups(head.slice(0, PATTERN_ROWS), found.names.length);
    const rows = head.filter(isData);
    yield last && isBlock(last) && last.rows === head.length && rows.length === head.length ? last : rows;
    head = [];
  }
  for await (const batch of batches) {
    if (!isSearched()) {
      yield batch;
      continue;
    }
    head = head.concat(rowsOf(batch));
    if (groups || head.length >= PATTERN_ROWS) yield* flush(batch);
  }
  yield* flush();
}
