import { type Command, InvalidArgumentError } from 'commander';
import { isLoopback } from '../../api/protocol.js';
import { InputError } from '../../support/errors.js';
import { collect, parseCount, type StoreOptions, withStoreOptions } from '../options.js';
import { printJson, printNote, printText } from '../output.js';

interface ServeOptions extends StoreOptions {
  port: number;
  host: string;
  allow?: string[];
  threads?: number;
}

const DEFAULT_PORT = 7070;

function parsePort(text: string): number {
  if (!/^\d{1,5}$/.test(text) || Number(text) > 65_535) throw new InvalidArgumentError('Give 0 to 65535.');
  return Number(text);
}

export function register(program: Command): void {
  withStoreOptions(program.command('serve'))
    .description('serve the HTTP API and the dashboard, and train on this machine')
    .option('--port <n>', 'the port, or 0 for a free one', parsePort, DEFAULT_PORT)
    .option('--host <address>', 'where to listen; beyond loopback it needs FANFOLD_KEY', '127.0.0.1')
    .option('--allow <source>', 'a folder or URL prefix that specs may read (repeatable)', collect)
    .option('--threads <n>', 'threads for training (default: one for each core)', parseCount)
    .action(serve);
}

async function serve(options: ServeOptions): Promise<void> {
  const { port, host, allow = [], threads, store: location, json } = options;
  const key = keyFor(host);
  if (allow.includes('')) throw new InputError('bad-usage', '--allow is empty. Give it a folder or a URL.');
  const [{ openStore }, { readSettings }, { startService }] = await Promise.all([
    import('../../store/open.js'),
    import('../../api/settings.js'),
    import('../../api/local-service.js'),
  ]);
  const settings = readSettings();
  settings.allowedSources.push(...allow);
  const store = await openStore(location);
  const { url, allowed, close } = await startService({
    store,
    location,
    settings,
    threads,
    host,
    port,
    key,
    log: printNote,
  });

  const stopped = new Promise((resolve) => process.once('SIGINT', resolve).once('SIGTERM', resolve));
  if (json) printJson({ url, store: store.location, allowedSources: allowed });
  else printText(`Fanfold is serving at ${url}`);
  printNote(`Store: ${store.location}\nSources: ${allowed.join(', ')}`);
  if (allow.length === 0) printNote('To train on local files, start it with --allow FOLDER.');
  await stopped;
  await close();
}

function keyFor(host: string): string | undefined {
  const key = process.env.FANFOLD_KEY?.trim() || undefined;
  if (key || isLoopback(host)) return key;
  throw new InputError(
    'bad-usage',
    `Other machines can reach --host ${host}. Set FANFOLD_KEY to a long random text that they must send.`,
  );
}
