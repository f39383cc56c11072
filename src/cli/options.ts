import { type Command, InvalidArgumentError } from 'commander';

export interface StoreOptions {
  store?: string;
  json?: boolean;
}

export function withStoreOptions(command: Command): Command {
  return command
    .option('--store <where>', 'a folder (default: .fanfold), azurite, a connection string or an account URL')
    .option('--json', 'print one JSON value on stdout');
}

export function parseNumber(text: string): number {
  if (text.trim() === '' || !Number.isFinite(Number(text))) throw new InvalidArgumentError('Give a number.');
  return Number(text);
}

export function parseCount(text: string): number {
  if (!/^[1-9]\d{0,8}$/.test(text)) throw new InvalidArgumentError('Give a whole number, 1 or more.');
  return Number(text);
}

export const collect = (value: string, values: string[] = []): string[] => [...values, value];
