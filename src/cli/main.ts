#!/usr/bin/env node
import { setFlagsFromString } from 'node:v8';
import { Command, CommanderError } from 'commander';
import { FanfoldError, InputError, messageOf, redact } from '../support/errors.js';
import { FANFOLD_VERSION } from '../support/package.js';
import { printNote } from './output.js';

const COMMANDS = [
  'run',
  'recipes',
  'plan',
  'init',
  'describe',
  'query',
  'report',
  'runs',
  'models',
  'predict',
  'forecast',
  'evaluate',
  'export',
  'schedules',
  'serve',
  'gc',
];

// Node 20 has only its costliest compiler, and calls it so early that compiling takes a third of a short run's CPU time.
if (process.versions.node.startsWith('20.')) setFlagsFromString('--interrupt-budget=400000');

const EXIT = { done: 0, failed: 1, badInput: 2 };

// A reader such as `head` may close the pipe early, and that is no failure.
process.stdout.on('error', (error: NodeJS.ErrnoException) =>
  process.exit(error.code === 'EPIPE' ? EXIT.done : EXIT.failed),
);

const program = new Command('fanfold')
  .description('Cross-validated model training, from a table to a versioned model.')
  .version(FANFOLD_VERSION)
  .showSuggestionAfterError()
  .configureOutput({ outputError: (text, write) => write(redact(text)) })
  .exitOverride();

// Only the command that was asked for is loaded, because start-up is a good part of a one-second run.
for (const name of COMMANDS.includes(process.argv[2]) ? [process.argv[2]] : COMMANDS) {
  const { register }: { register(program: Command): void } = await import(`./commands/${name}.js`);
  register(program);
}

try {
  await program.parseAsync();
} catch (error) {
  process.exitCode = report(error);
}

function report(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.done : EXIT.badInput;
  const showsFrames = process.env.FANFOLD_DEBUG && error instanceof Error && !(error instanceof FanfoldError);
  printNote(`error: ${messageOf(showsFrames ? error.stack : error)}`);
  return error instanceof InputError ? EXIT.badInput : EXIT.failed;
}
