import { InputError } from '../support/errors.js';
import { DATA_LIMITS } from './limits.js';

/** A truncated or corrupt file: the one kind of fault that `skipBroken` passes over. */
export class BrokenShardError extends InputError {
  readonly reason: string;

  constructor(name: string, reason: string) {
    super(
      'broken-shard',
      `${name} is broken: ${reason}. Mend or remove it, or set source.skipBroken (--skip-broken) to skip it.`,
    );
    this.reason = reason;
  }
}

export function changedError(name: string): InputError {
  return new InputError('source-changed', `${name} changed while it was being read. Run again.`);
}

export function checkColumnCount(count: number, where: string): void {
  if (count <= DATA_LIMITS.columns) return;
  throw new InputError(
    'too-many-columns',
    `${where} has more than ${DATA_LIMITS.columns} columns, which is the limit. Keep only those you need.`,
  );
}

/** A user's value, cut short and quoted for a message. */
export function shown(value: string): string {
  return JSON.stringify(value.length > 60 ? `${value.slice(0, 60)}…` : value);
}

/** The first few names of a list, for a message. */
export function someOf(names: readonly string[]): string {
  return names.slice(0, 3).join(', ') + (names.length > 3 ? ` and ${names.length - 3} more` : '');
}
