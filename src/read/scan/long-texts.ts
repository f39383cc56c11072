// Reads the strings that DuckDB holds by pointer. Fetching one takes a microsecond, and a file without dictionaries
// has another pointer in every row. So neighbours are fetched together, and each spelling is decoded once.
import { FIRST_ADDRESS, kernelOnDemand } from '../../support/kernels.js';
import { duckdbBindings } from '../sql/duckdb-library.js';

/** A DuckDB string is four words: its length, then either its bytes or a prefix and a pointer. */
export const STRING_WORDS = 4;
const INLINE_BYTES = 12;
const [LENGTH, LOW, HIGH] = [0, 2, 3];

/** Less than a page, so every byte between two strings lies in a page of one of them, and may be read. */
const WIDEST_GAP = 2048;
const MOST_RUN_BYTES = 2 ** 20;

interface Kernel {
  findFirsts(entries: number, count: number, bytes: number): void;
}

// An instance of its own, since it grows while the words lie in the other's memory.
const textKernel = kernelOnDemand<Kernel>('vectors');

/** The text of each long string, by its place among the words. */
export function longTextsOf({ buffer, byteOffset, length }: Int32Array): (string | undefined)[] {
  const words = new Uint32Array(buffer, byteOffset, length);
  const texts = new Array<string | undefined>(length / STRING_WORDS);
  const long: number[] = [];
  for (let at = 0; at < length; at += STRING_WORDS) if (words[at + LENGTH] > INLINE_BYTES) long.push(at);
  const compare = (a: number, b: number): number =>
    words[a + HIGH] - words[b + HIGH] || words[a + LOW] - words[b + LOW];
  if (long.some((at, i) => i > 0 && compare(long[i - 1], at) > 0)) long.sort(compare);
  for (let from = 0, to = 0; from < long.length; from = to) {
    const first = long[from];
    let span = 0;
    for (; to < long.length && span < MOST_RUN_BYTES; to++) {
      const offset = words[long[to] + LOW] - words[first + LOW];
      if (words[long[to] + HIGH] !== words[first + HIGH] || offset > span + WIDEST_GAP) break;
      span = Math.max(span, offset + words[long[to] + LENGTH]);
    }
    readRun(words, long.slice(from, to), span, texts);
  }
  return texts;
}

/** The strings that start at these words lie within `span` bytes of the first one's pointer. */
function readRun(words: Uint32Array, run: number[], span: number, texts: (string | undefined)[]): void {
  const bytesAt = FIRST_ADDRESS + 12 * run.length;
  const { kernel, buffer } = textKernel(bytesAt + span);
  const entries = new Int32Array(buffer, FIRST_ADDRESS, 3 * run.length);
  for (let i = 0; i < run.length; i++) {
    entries[3 * i] = words[run[i] + LOW] - words[run[0] + LOW];
    entries[3 * i + 1] = words[run[i] + LENGTH];
  }
  const pointerAt = words.byteOffset + 4 * (run[0] + LOW);
  const bytes = Buffer.from(buffer, bytesAt, span);
  bytes.set(duckdbBindings().get_data_from_pointer(words.buffer as ArrayBuffer, pointerAt, span));
  kernel.findFirsts(FIRST_ADDRESS, run.length, bytesAt);
  for (let i = 0; i < run.length; i++) {
    const start = entries[3 * i];
    const twin = entries[3 * i + 2];
    texts[run[i] / STRING_WORDS] =
      twin < i ? texts[run[twin] / STRING_WORDS] : bytes.toString('utf8', start, start + entries[3 * i + 1]);
  }
}
