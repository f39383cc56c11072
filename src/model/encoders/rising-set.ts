const lowestBit = (word: number): number => 31 - Math.clz32(word & -word);

/** Puts a few small whole numbers in order, each once, several times as fast as sorting them. */
export class RisingSet {
  /** Since it was last drained, with any repeats. */
  added = 0;
  /** A bit for each number, and a bit for each of those words that is not 0. */
  private readonly words: Int32Array;
  private readonly filled: Int32Array;

  /** Every number is below `limit`. */
  constructor(limit: number) {
    this.words = new Int32Array((limit >> 5) + 1);
    this.filled = new Int32Array((limit >> 10) + 1);
  }

  add(number: number): void {
    this.added++;
    this.words[number >> 5] |= 1 << (number & 31);
    this.filled[number >> 10] |= 1 << ((number >> 5) & 31);
  }

  /** Moves the numbers to `into`, from `start` on, and returns where they end. */
  drain(into: Int32Array, start: number): number {
    const { words, filled } = this;
    let end = start;
    for (let high = 0; high < filled.length; high++) {
      for (let some = filled[high]; some !== 0; some &= some - 1) {
        const at = 32 * high + lowestBit(some);
        for (let word = words[at]; word !== 0; word &= word - 1) into[end++] = 32 * at + lowestBit(word);
        words[at] = 0;
      }
      filled[high] = 0;
    }
    this.added = 0;
    return end;
  }
}
