import type { TokenCredential } from '@azure/core-auth';
import { ACTIVITY_NAMES } from '../src/run/activities.js';
import { runPipeline } from '../src/run/run-pipeline.js';
import { SCORING_ACTIVITY_NAMES, scoringPipeline } from '../src/run/scoring/pipeline.js';
import type { StoreHandle } from '../src/store/handle.js';
import { InputError } from '../src/support/errors.js';
import { registerDurable } from './durable.js';
import { registerHttp } from './http.js';
import { createServices } from './services.js';
import { readAppSettings } from './settings.js';
import { registerTimers } from './timers.js';

export interface FunctionsOptions {
  /** An open store, an account URL, a connection string or `azurite`. Default: the setting FANFOLD_STORE. */
  store?: string | StoreHandle;
  /** Signs in to an account URL. Default: in Azure, the app's managed identity; elsewhere, the default chain. */
  credential?: TokenCredential;
  /**
   * Where the routes go, below the app's own prefix. The default, `fanfold`, gives `/api/fanfold/runs`.
   * With `''` they take every path, and may hide the app's own routes.
   */
  routePrefix?: string;
}

/**
 * Adds Fanfold's orchestrators, activities, HTTP routes and timers to an Azure Functions app.
 * Call it once, while the app loads. Every function's name starts with `fanfold-`.
 */
export function registerFunctions(options: FunctionsOptions = {}): void {
  const routePrefix = (options.routePrefix ?? 'fanfold').replace(/^\/|\/$/g, '');
  if (!/^([\w-]+(\/[\w-]+)*)?$/.test(routePrefix)) {
    throw new InputError('bad-option', 'routePrefix must be a plain path, such as "ml" or "tools/fanfold".');
  }
  const settings = readAppSettings();
  const services = createServices(settings, options);

  registerDurable({
    pipelines: { run: runPipeline, scoring: scoringPipeline },
    activityNames: [...ACTIVITY_NAMES, ...SCORING_ACTIVITY_NAMES],
    activities: services.activities,
    retryMs: settings.retryMs,
  });
  registerHttp(services, routePrefix);
  registerTimers(services, settings);
}
