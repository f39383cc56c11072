// The HTTP API, which the Functions app and `fanfold serve` both mount. Each host adds its own guard.

import { Hono } from 'hono';
import * as z from 'zod';
import { ModelCache } from '../score/cache.js';
import { InputError, redact } from '../support/errors.js';
import { machineBytes } from '../support/machine.js';
import { heavyLane } from './heavy/lane.js';
import { API_LIMITS } from './limits.js';
import { openApiDocument } from './openapi.js';
import { problemResponse } from './problem.js';
import { type ApiContext, type ApiOptions, type Route, route } from './route.js';
import { comparisonRoutes } from './routes/comparisons.js';
import { downloadRoutes } from './routes/downloads.js';
import { evaluationRoutes } from './routes/evaluations.js';
import { forecastRoutes } from './routes/forecasts.js';
import { healthRoutes } from './routes/health.js';
import { inputRoutes } from './routes/inputs.js';
import { modelRoutes } from './routes/models.js';
import { pageRoutes } from './routes/pages.js';
import { planRoutes } from './routes/plan.js';
import { predictRoutes } from './routes/predict.js';
import { runRoutes } from './routes/runs.js';
import { scheduleRoutes } from './routes/schedules.js';
import { scoringRoutes } from './routes/scorings.js';
import { settleRoutes } from './routes/settle.js';
import { sourceRoutes } from './routes/sources.js';
import { uploadRoutes } from './routes/uploads.js';

const ROUTE_GROUPS: ((context: ApiContext, models: ModelCache) => Route[])[] = [
  sourceRoutes,
  uploadRoutes,
  planRoutes,
  settleRoutes,
  runRoutes,
  comparisonRoutes,
  modelRoutes,
  downloadRoutes,
  forecastRoutes,
  scheduleRoutes,
  pageRoutes,
  healthRoutes,
  predictRoutes,
  inputRoutes,
  scoringRoutes,
  evaluationRoutes,
];

const HEADERS = {
  'Cache-Control': 'no-store',
  'Referrer-Policy': 'no-referrer',
  'X-Content-Type-Options': 'nosniff',
  'X-Frame-Options': 'DENY',
};

export function createApi(options: ApiOptions): Hono {
  const context: ApiContext = {
    ...options,
    access: { ...options.access, allow: options.access.allow ?? [] },
    maxConcurrentRuns: options.maxConcurrentRuns ?? API_LIMITS.concurrentRuns,
    machineBytes: options.machineBytes ?? machineBytes(),
    ownsRuns: options.ownsRuns ?? false,
    hasSecondThread: options.hasSecondThread ?? false,
    basePath: options.basePath ?? '/api',
    logError: options.logError ?? console.error,
  };
  const models = new ModelCache(context.store);
  const routes: Route[] = [
    ...ROUTE_GROUPS.flatMap((group) => group(context, models)),
    route({
      method: 'get',
      path: '/openapi.json',
      operationId: 'getOpenApi',
      summary: 'This document',
      reply: z.looseObject({ openapi: z.string() }),
      handle: async () => openApiDocument(routes, context.basePath),
    }),
  ];

  const app = new Hono({ strict: false });
  app.use(async (http, next) => {
    await next();
    // Whatever a client has changed or learnt through another route, its next prediction sees.
    if (!http.req.path.endsWith('/predict')) models.forgetReferences();
    for (const [name, value] of Object.entries(HEADERS)) http.res.headers.set(name, value);
  });
  const lane = context.hasSecondThread ? heavyLane(context) : undefined;
  for (const { method, path, respond } of routes) app[method](honoPath(path), (http) => respond(http, lane));
  for (const path of new Set(routes.map((route) => route.path))) {
    const Allow = routes
      .flatMap((route) => (route.path === path ? route.method.toUpperCase() : []))
      .join(', ');
    const error = new InputError('method-not-allowed', `${path} takes ${Allow}.`);
    app.all(honoPath(path), () => problemResponse(error, { Allow }));
  }
  app.notFound(() =>
    problemResponse(
      new InputError('not-found', `There is no such route. See ${context.basePath}/openapi.json.`),
    ),
  );
  app.onError((error, { req }) => {
    const response = problemResponse(error);
    if (response.status >= 500) context.logError(redact(`${req.method} ${req.path}: ${error.stack}`));
    return response;
  });
  return app;
}

const honoPath = (path: string): string => `/api${path.replace(/\{(\w+)\}/g, ':$1')}`;
