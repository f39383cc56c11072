import * as z from 'zod';
import { API_LIMITS } from './limits.js';

const wholeNumber = z.preprocess(
  (text) => (typeof text === 'string' && /^-?\d+$/.test(text) ? Number(text) : text),
  z.int().min(1).max(API_LIMITS.pageSize),
);

/** The query of a list whose cursors look like `cursor`. */
export function pageQuery(cursor: RegExp) {
  return z.object({
    limit: wholeNumber.default(50).describe('The most items in a page.'),
    cursor: z
      .string()
      .regex(cursor, 'must be the "next" value of the page before.')
      .optional()
      .describe('The "next" value of the page before.'),
  });
}

export const nextSchema = z.string().optional().describe('The cursor of the next page, when there is one.');

/** Asks for one item too many, to learn whether another page follows. */
export async function onePage<T>(
  limit: number,
  list: (limit: number) => Promise<T[]>,
  cursorOf: (item: T) => string,
): Promise<{ items: T[]; next?: string }> {
  const items = await list(limit + 1);
  return items.length > limit
    ? { items: items.slice(0, limit), next: cursorOf(items[limit - 1]) }
    : { items };
}
