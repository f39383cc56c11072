import { app, type InvocationContext } from '@azure/functions';
import * as df from 'durable-functions';
import { RunRecords } from '../src/run/records/run-records.js';
import { ScoringRecords } from '../src/run/scoring/scoring-records.js';
import { messageOf } from '../src/support/errors.js';
import { counted } from '../src/support/format.js';
import { purgeEnded, startPipeline } from './instances.js';
import { reconcileRuns } from './reconcile.js';
import type { Services } from './services.js';
import type { AppSettings } from './settings.js';

const DAILY = '0 0 2 * * *';
const EVERY_FIVE_MINUTES = '0 */5 * * * *';
const EVERY_SIX_HOURS = '0 32 */6 * * *';

export function registerTimers(services: Services, settings: AppSettings): void {
  async function reconcile(context: InvocationContext): Promise<void> {
    const { store } = await services.host();
    for (const records of [new RunRecords(store), new ScoringRecords(store)]) {
      for (const action of await reconcileRuns(records, df.getClient(context))) context.warn(action);
    }
  }

  async function purge(context: InvocationContext): Promise<void> {
    // A run whose history went before its end was recorded would be taken for one that never started.
    await reconcile(context);
    context.log(`Purged ${counted(await purgeEnded(df.getClient(context)), 'ended orchestration')}.`);
  }

  async function tick(context: InvocationContext): Promise<void> {
    const { store, access } = await services.host();
    const [{ checkUntrustedSpec }, { parseRequest }, { tickSchedule }, { Schedules }] = await Promise.all([
      import('../src/api/untrusted.js'),
      import('../src/spec/request.js'),
      import('../src/run/retrain/schedule-tick.js'),
      import('../src/run/records/schedules.js'),
    ]);
    const { recipe, recipeSource: source } = settings;
    const stored = await new Schedules(store).list();
    const isOverridden = stored.some(({ name }) => name === recipe);
    const schedules = [
      ...stored,
      ...(recipe && !isOverridden ? [{ name: recipe, spec: { recipe, source } }] : []),
    ];
    if (schedules.length === 0) return context.log('There is no schedule, and FANFOLD_RECIPE is empty.');
    // A dead run that is still recorded as running would hold its schedule up.
    await reconcile(context);
    const launch = (runId: string) => startPipeline(df.getClient(context), 'run', runId);
    // One schedule's fault must not keep the others from running.
    const faults: string[] = [];
    for (const schedule of schedules) {
      const { name } = schedule;
      try {
        const spec = await checkUntrustedSpec(parseRequest(schedule.spec), access);
        const result = await tickSchedule({ ...schedule, spec }, { store, access, launch });
        context.log(
          result.started ? `Started ${name} as run ${result.runId}.` : `Skipped ${name}: ${result.reason}.`,
        );
      } catch (error) {
        faults.push(`Schedule ${name}: ${messageOf(error)}`);
      }
    }
    if (faults.length > 0) throw new Error(faults.join('\n'));
  }

  registerTimer('fanfold-timer-schedule', settings.hasSchedule ? '%FANFOLD_SCHEDULE%' : DAILY, tick);
  registerTimer('fanfold-timer-reconcile', EVERY_FIVE_MINUTES, reconcile);
  registerTimer('fanfold-timer-purge', EVERY_SIX_HOURS, purge);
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
