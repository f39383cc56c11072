// What readers do about a row that cannot be read.
import { UnreadableRow } from './format.js';
import type { ListOptions, Row, Table } from './store.js';

/** For a list's `catch`: hands an unreadable row to whoever asked to hear of them, and lets any other error go on. */
export function handOver(error: unknown, { onUnreadable }: ListOptions): undefined {
  if (!onUnreadable || !(error instanceof UnreadableRow)) throw error;
  onUnreadable(error);
}

const named = new Set<string>();

/** What a list for people does with an unreadable row: leaves it out, and names it once on standard error. */
export function passOver({ code, message }: UnreadableRow): void {
  if (!named.has(message)) console.warn(`warning [${code}] Passed over a row. ${message}`);
  named.add(message);
}

/** For a row that only coordinates: one that is damaged is named and deleted, so that it can be begun again. */
export async function getOrReset<T extends object>(
  table: Table<T>,
  partition: string,
  key: string,
): Promise<Row<T> | undefined> {
  try {
    return await table.get(partition, key);
  } catch (error) {
    if (!(error instanceof UnreadableRow) || error.code === 'newer-format') throw error;
    passOver(error);
    await table.delete(partition, key);
    return undefined;
  }
}
