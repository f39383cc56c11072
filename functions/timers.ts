import { app, type InvocationContext } from '@azure/functions';
import * as df from 'durable-functions';
import { messageOf } from '../src/support/errors.js';
import { startPipeline } from './instances.js';
import { reconcileRuns } from './reconcile.js';
import type { Services } from './services.js';
import type { AppSettings } from './settings.js';

const DAILY = '0 0 2 * * *';
const EVERY_FIVE_MINUTES = '0 */5 * * * *';

export function registerTimers(services: Services, settings: AppSettings): void {
  async function reconcile(context: InvocationContext): Promise<void> {
    const { RunBook } = await import('../src/runs/run-book.js');
    const { store } = await services.host();
    for (const { runId, error } of await reconcileRuns(new RunBook(store), df.getClient(context))) {
      context.warn(`Run ${runId} is now recorded as failed: ${error?.message}`);
    }
  }

  async function tick(context: InvocationContext): Promise<void> {
    const { recipe, recipeSource } = settings;
    if (!recipe) return context.log('FANFOLD_RECIPE is empty, so the timer has nothing to run.');
    const [{ store, access }, { checkUntrustedSpec }, { parseRequest }, { tickSchedule }] = await Promise.all(
      [
        services.host(),
        import('../src/api/untrusted.js'),
        import('../src/spec/request.js'),
        import('../src/pipeline/schedule-tick.js'),
      ],
    );
    const spec = await checkUntrustedSpec(parseRequest({ recipe, source: recipeSource }), access);
    // A dead run that is still recorded as running would hold the schedule up.
    await reconcile(context);
    const launch = (runId: string) => startPipeline(df.getClient(context), 'run', runId);
    const result = await tickSchedule({ name: recipe, spec }, { store, launch });
    context.log(
      result.started ? `Started ${recipe} as run ${result.runId}.` : `Skipped ${recipe}: ${result.reason}.`,
    );
  }

  registerTimer('fanfold-timer-schedule', settings.hasSchedule ? '%FANFOLD_SCHEDULE%' : DAILY, tick);
  registerTimer('fanfold-timer-reconcile', EVERY_FIVE_MINUTES, reconcile);
}

function registerTimer(
  name: string,
  schedule: string,
  work: (context: InvocationContext) => Promise<void>,
): void {
  app.timer(name, {
    schedule,
    extraInputs: [df.input.durableClient()],
    // The host logs what is thrown, so only the redacted message goes on.
    handler: (_timer, context) => work(context).catch((error) => Promise.reject(new Error(messageOf(error)))),
  });
}
