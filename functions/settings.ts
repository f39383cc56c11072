// The app settings that only the Functions app reads. An empty one takes its default.
import { InputError } from '../src/support/errors.js';

export interface AppSettings {
  store?: string;
  /** The client id of a user-assigned identity. */
  clientId?: string;
  /** True where the platform provides a managed identity. */
  hasManagedIdentity: boolean;
  hasSchedule: boolean;
  recipe?: string;
  recipeSource?: string;
  /** Set by hand: a Flex instance gets one core for each 2,048 MB, whatever machine it is on. */
  threads: number;
  /** The instance's memory. Default: what the machine reports. */
  memoryMB?: number;
  /** The host's `functionTimeout`, which a worker is not shown. */
  timeoutMinutes: number;
  retryMs: number;
}

export function readAppSettings(env: Record<string, string | undefined> = process.env): AppSettings {
  return {
    store: text(env.FANFOLD_STORE),
    clientId: text(env.AZURE_CLIENT_ID),
    hasManagedIdentity: text(env.IDENTITY_ENDPOINT) !== undefined,
    hasSchedule: text(env.FANFOLD_SCHEDULE) !== undefined,
    recipe: text(env.FANFOLD_RECIPE),
    recipeSource: text(env.FANFOLD_RECIPE_SOURCE),
    threads: wholeNumber('FANFOLD_THREADS', env.FANFOLD_THREADS, 64) ?? 1,
    memoryMB: wholeNumber('FANFOLD_MEMORY_MB', env.FANFOLD_MEMORY_MB, 1_000_000),
    timeoutMinutes: wholeNumber('FANFOLD_TIMEOUT_MINUTES', env.FANFOLD_TIMEOUT_MINUTES, 10_000) ?? 60,
    retryMs: wholeNumber('FANFOLD_RETRY_MS', env.FANFOLD_RETRY_MS, 600_000) ?? 5000,
  };
}

const text = (value: string | undefined): string | undefined => value?.trim() || undefined;

function wholeNumber(name: string, value: string | undefined, most: number): number | undefined {
  if (text(value) === undefined) return undefined;
  const number = Number(value);
  if (Number.isInteger(number) && number >= 1 && number <= most) return number;
  throw new InputError('bad-setting', `${name} must be a whole number from 1 to ${most}.`);
}
