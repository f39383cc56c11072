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

/** The same bytes in slices of about one length, however they happened to arrive. None ends inside a character of UTF-8. */
export async function* inSlices(stream: AsyncIterable<Buffer>, length: number): AsyncIterable<Buffer> {
  let rest: Buffer = Buffer.alloc(0);
  for await (const part of stream) {
    rest = rest.length > 0 ? Buffer.concat([rest, part]) : part;
    while (rest.length >= length) {
      const end = rest.subarray(0, length).findLastIndex((byte) => byte < 0x80) + 1 || length;
      yield rest.subarray(0, end);
      rest = rest.subarray(end);
    }
  }
  if (rest.length > 0) yield rest;
}
