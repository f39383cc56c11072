/** Looks at the start of a stream, and gives the whole stream back. */
export async function peek<Part>(
  stream: AsyncIterable<Part>,
  isEnough: (head: Part[]) => boolean,
): Promise<{ head: Part[]; whole: AsyncIterable<Part> }> {
  const iterator = stream[Symbol.asyncIterator]();
  const head: Part[] = [];
  while (!isEnough(head)) {
    const next = await iterator.next();
    if (next.done) break;
    head.push(next.value);
  }
  async function* whole(): AsyncIterable<Part> {
    try {
      yield* head;
      yield* { [Symbol.asyncIterator]: () => iterator };
    } finally {
      await iterator.return?.();
    }
  }
  return { head, whole: whole() };
}

export const lengthOf = (parts: { length: number }[]): number =>
  parts.reduce((sum, part) => sum + part.length, 0);

export async function joined(stream: AsyncIterable<Buffer>): Promise<Buffer> {
  const parts: Buffer[] = [];
  for await (const part of stream) parts.push(part);
  return parts.length === 1 ? parts[0] : Buffer.concat(parts);
}

/** The first parts of a stream, until they have this length in all. The rest is not read. */
export async function firstOf<Part extends { length: number }>(
  stream: AsyncIterable<Part>,
  length: number,
): Promise<Part[]> {
  const parts: Part[] = [];
  for await (const part of stream) {
    parts.push(part);
    if (lengthOf(parts) >= length) break;
  }
  return parts;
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
