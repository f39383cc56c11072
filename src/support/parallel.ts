import pLimit from 'p-limit';

/**
 * Maps with bounded concurrency. After a failure it starts nothing new, waits for the work under way, and throws
 * the failure of the earliest item: so the message never depends on timing, and nothing outlives a clean-up.
 */
export async function mapSettled<Item, Result>(
  items: readonly Item[],
  concurrency: number,
  work: (item: Item) => Promise<Result>,
): Promise<Result[]> {
  const results: Result[] = [];
  let failure: { index: number; error: unknown } | undefined;
  await pLimit(concurrency).map(items, async (item, index) => {
    if (failure) return;
    try {
      results[index] = await work(item);
    } catch (error) {
      const earlier = failure as { index: number } | undefined;
      if (!earlier || index < earlier.index) failure = { index, error };
    }
  });
  if (failure) throw failure.error;
  return results;
}

/** Has the stream make each part while the caller works on the one before. */
export async function* readAhead<Part>(stream: AsyncIterable<Part>): AsyncIterable<Part> {
  const iterator = stream[Symbol.asyncIterator]();
  try {
    for (let next = await iterator.next(); !next.done; ) {
      const ahead = iterator.next();
      // A failure is thrown in its turn.
      ahead.catch(() => {});
      yield next.value;
      next = await ahead;
    }
  } finally {
    await iterator.return?.();
  }
}
