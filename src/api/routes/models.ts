import * as z from 'zod';
import { Aliases } from '../../publish/aliases.js';
import { compareVersions } from '../../publish/compare.js';
import { deleteModel } from '../../publish/delete-model.js';
import { type ModelVersion, Registry } from '../../publish/registry.js';
import { currentVersion, resolveVersion } from '../../publish/resolve.js';
import { ALIAS_PATTERN, DEFAULT_ALIAS } from '../../spec/names.js';
import { MODEL_NAME } from '../../spec/schema.js';
import { unlessDamaged } from '../../support/errors.js';
import { nextSchema, onePage, pageQuery } from '../paging.js';
import { type ApiContext, type Route, route } from '../route.js';
import { score, scores, taskSchema } from '../schemas.js';

const versionNumber = z.int().min(1).max(999_999_999);
const versionsQuery = pageQuery(/^\d{1,9}$/);

const versionSchema = z.object({
  name: z.string(),
  version: versionNumber,
  runId: z.string(),
  createdAt: z.iso.datetime(),
  task: taskSchema,
  target: z.string(),
  learner: z.string(),
  params: z.looseObject({}),
  metric: z.string(),
  crossValidated: score,
  holdout: scores,
  trainRows: z.int(),
  sourceVersion: z.string(),
  fanfoldVersion: z.string(),
  checksum: z.string(),
  uri: z.string(),
});
const fullVersionSchema = versionSchema.extend({ spec: z.looseObject({}) });
const versionsSchema = z.object({ versions: z.array(versionSchema), next: nextSchema });
const targetsSchema = z.record(z.string(), versionNumber).describe('The version that each alias points at.');

const currentSchema = versionNumber
  .optional()
  .describe('What the bare name means. Absent when every version was refused.');

const aliasSchema = z.object({
  name: z.string(),
  alias: z.string(),
  version: versionNumber,
  history: z.array(
    z.object({
      action: z.enum(['promote', 'rollback']),
      version: versionNumber,
      from: versionNumber.nullable(),
      at: z.iso.datetime(),
      reason: z.string().optional(),
      runId: z.string().optional(),
    }),
  ),
});

const aliasChange = z.strictObject({
  alias: z
    .string()
    .regex(
      ALIAS_PATTERN,
      'Use lower-case letters, digits and dashes, start with a letter, and avoid "latest".',
    )
    .default(DEFAULT_ALIAS),
  expect: versionNumber
    .nullable()
    .optional()
    .describe('Change the alias only if it points at this version. Null means only if it is not set.'),
  reason: z.string().max(1000).optional().describe("Kept in the alias's history."),
});

const versionLabel = z.string().min(1).max(100).describe('A version number, an alias, or latest.');

export function modelRoutes({ store }: ApiContext): Route[] {
  const registry = new Registry(store);
  const aliases = new Aliases(store);

  const full = (version: ModelVersion) => ({ ...version, uri: registry.uri(version) });
  const brief = (version: ModelVersion) => ({ ...full(version), spec: undefined });
  const labelled = (name: string, label: string) => resolveVersion(`${name}@${label}`, store);

  async function aliasTargets(name: string): Promise<Record<string, number>> {
    return Object.fromEntries((await aliases.list(name)).map(({ alias, version }) => [alias, version]));
  }

  async function versionsPage(name: string, query: z.infer<typeof versionsQuery>): Promise<object> {
    const below = query.cursor === undefined ? undefined : Number(query.cursor);
    const list = (limit: number) => registry.versions(name, { below, limit });
    const { items, next } = await onePage(query.limit, list, ({ version }) => String(version));
    return { versions: items.map(brief), next };
  }

  return [
    route({
      method: 'get',
      path: '/models',
      operationId: 'listModels',
      summary: 'List models by name, each with its newest version and those that aliases point at',
      query: pageQuery(MODEL_NAME),
      reply: z.object({
        models: z.array(
          z.object({
            name: z.string(),
            latest: versionSchema,
            current: currentSchema,
            aliases: targetsSchema,
            aliased: z.array(versionSchema).describe('The versions that aliases point at.'),
          }),
        ),
        next: nextSchema,
      }),
      async handle({ query }) {
        const list = (limit: number) => registry.list({ after: query.cursor, limit });
        const { items, next } = await onePage(query.limit, list, ({ name }) => name);
        const models = items.map(async ({ name, latest }) => {
          const targets = await aliasTargets(name);
          const aliased = [...new Set(Object.values(targets))].map((version) =>
            registry.get(name, version).then(brief, unlessDamaged),
          );
          return {
            name,
            latest: brief(latest),
            current: (await currentVersion(name, store).catch(unlessDamaged))?.version,
            aliases: targets,
            aliased: (await Promise.all(aliased)).filter(Boolean),
          };
        });
        return { models: await Promise.all(models), next };
      },
    }),
    route({
      method: 'get',
      path: '/models/{name}',
      operationId: 'getModel',
      summary: 'The version that NAME, NAME@3 or NAME@ALIAS means, with its aliases and other versions',
      query: versionsQuery,
      reply: fullVersionSchema.extend({ aliases: targetsSchema, ...versionsSchema.shape }),
      async handle({ params, query }) {
        const version = await resolveVersion(params.name, store);
        const { name } = version;
        return { ...full(version), aliases: await aliasTargets(name), ...(await versionsPage(name, query)) };
      },
    }),
    route({
      method: 'get',
      path: '/models/{name}/versions',
      operationId: 'listVersions',
      summary: "List a model's versions, newest first",
      query: versionsQuery,
      reply: versionsSchema,
      handle: async ({ params, query }) => versionsPage((await registry.get(params.name)).name, query),
    }),
    route({
      method: 'get',
      path: '/models/{name}/versions/{version}',
      operationId: 'getVersion',
      summary: 'One version, by its number or an alias',
      reply: fullVersionSchema,
      handle: async ({ params }) => full(await labelled(params.name, params.version)),
    }),
    route({
      method: 'get',
      path: '/models/{name}/compare',
      operationId: 'compareVersions',
      summary: 'Two versions side by side',
      query: z.object({ a: versionLabel, b: versionLabel.default('latest') }),
      reply: z.object({
        a: versionSchema,
        b: versionSchema,
        change: z.record(z.string(), z.number()).describe("For each holdout score, b's minus a's."),
        sameSource: z.boolean().describe('False when they were trained on different files.'),
        sameHoldout: z.boolean().describe('False when they were scored on different rows.'),
      }),
      async handle({ params, query }) {
        const [a, b] = await Promise.all([labelled(params.name, query.a), labelled(params.name, query.b)]);
        return { ...compareVersions(a, b), a: brief(a), b: brief(b) };
      },
    }),
    route({
      method: 'get',
      path: '/models/{name}/aliases',
      operationId: 'listAliases',
      summary: "A model's aliases, each with its history",
      reply: z.object({ aliases: z.array(aliasSchema) }),
      handle: async ({ params }) => ({ aliases: await aliases.list((await registry.get(params.name)).name) }),
    }),
    route({
      method: 'post',
      path: '/models/{name}/promote',
      operationId: 'promoteVersion',
      summary: 'Point an alias at a version',
      body: { schema: aliasChange.extend({ version: versionNumber }) },
      reply: aliasSchema,
      handle: ({ params, body: { version, alias, ...options } }) =>
        aliases.promote(params.name, version, alias, options),
    }),
    route({
      method: 'post',
      path: '/models/{name}/rollback',
      operationId: 'rollBackAlias',
      summary: 'Undo the last promotion of an alias',
      body: {
        schema: aliasChange.extend({
          to: versionNumber.optional().describe('Roll back only if it lands on this version.'),
        }),
      },
      reply: aliasSchema,
      handle: ({ params, body: { alias, ...options } }) => aliases.rollback(params.name, alias, options),
    }),
    route({
      method: 'post',
      path: '/models/{name}/delete',
      operationId: 'deleteModel',
      summary: 'Delete the version NAME@3, or by a bare name every version',
      body: {
        schema: z.strictObject({
          force: z.boolean().optional().describe('Delete a whole model even if it has aliases.'),
        }),
      },
      reply: z.object({ name: z.string(), versions: z.array(versionNumber), bytes: z.int() }),
      handle: ({ params, body }) => deleteModel(store, params.name, body.force),
    }),
  ];
}
