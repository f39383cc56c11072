// Cuts the body of a CSV file into blocks of whole lines, and has several read at once. A cut may fall inside
// quotes, so a block's digest counts only if the text before it proves to end with a whole row.
import { asText, type TextPart } from '../../bytes/text.js';
import type { BlockReader, Dialect, ReadBlock } from '../../reader.js';

const BLOCK_BYTES = 2 ** 20;
/** The end of a file is left as text, since notes and totals are looked for there. */
const TAIL_BYTES = 2 ** 16;
/** Small, since its rows are searched for subtotals one by one. */
const FIRST_BYTES = 2 ** 18;
const LINE_FEED = 10;

/** `dialectNow` gives nothing until the header has been read. `spare` has the memory of blocks that are done with. */
export async function* withBlocks(
  parts: AsyncIterable<TextPart>,
  reader: BlockReader,
  dialectNow: () => Dialect | undefined,
  spare: ArrayBuffer[],
): AsyncIterable<string | ReadBlock> {
  const queue: (string | Promise<ReadBlock>)[] = [];
  let dialect: Dialect | undefined;
  let held: Buffer = Buffer.alloc(0);
  let length = 0;
  let wanted = FIRST_BYTES;

  function hold(part: Buffer): void {
    if (length + part.length > held.length) {
      // With memory of its own, which can move to another thread.
      const size = Math.max(BLOCK_BYTES + 4 * TAIL_BYTES, length + part.length);
      const larger =
        spare[0]?.byteLength >= size
          ? Buffer.from(spare.shift() as ArrayBuffer)
          : Buffer.allocUnsafeSlow(size);
      held.copy(larger, 0, 0, length);
      held = larger;
    }
    length += part.copy(held, length);
  }

  function cut(known: Dialect): void {
    const bytes = held.subarray(0, length);
    const end = bytes.lastIndexOf(LINE_FEED, length - TAIL_BYTES) + 1;
    [held, length, wanted] = [Buffer.alloc(0), 0, BLOCK_BYTES];
    if (end > 0) hold(bytes.subarray(end));
    const next = end > 0 ? reader.read(bytes.subarray(0, end), known) : bytes.toString();
    // A failure is thrown in its turn.
    if (typeof next !== 'string') next.catch(() => {});
    queue.push(next);
  }

  for await (let part of parts) {
    if (!dialect) {
      const text = asText(part);
      dialect = text.includes('\n') ? dialectNow() : undefined;
      const end = dialect ? text.indexOf('\n') + 1 : text.length;
      yield text.slice(0, end);
      if (!dialect) continue;
      part = text.slice(end);
    }
    hold(typeof part === 'string' ? Buffer.from(part) : part);
    if (length >= wanted + TAIL_BYTES) cut(dialect);
    if (queue.length > reader.ahead) yield await queue.splice(0, 1)[0];
  }
  if (dialect && length >= 1.5 * TAIL_BYTES) cut(dialect);
  for (const next of queue) yield await next;
  yield held.toString('utf8', 0, length);
}
