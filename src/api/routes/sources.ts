// Looking at the allowed sources before a run: their folders, and one table's columns.

import pLimit from 'p-limit';
import * as z from 'zod';
import { sourceSchema } from '../../source/source.js';
import { ROLES } from '../../spec/infer.js';
import { API_LIMITS } from '../limits.js';
import { type ApiContext, type Route, route } from '../route.js';
import { taskSchema, warningsSchema } from '../schemas.js';
import { UPLOADS } from '../settings.js';
import { browse, rootsOf } from '../sources/browse.js';
import { checkUntrustedSource } from '../untrusted.js';
import { takesUploads } from './uploads.js';

const listingSchema = z.object({
  path: z.string().optional().describe('Absent for the list of allowed sources.'),
  parent: z.string().optional().describe('Absent when the folder above is not allowed.'),
  entries: z.array(
    z.object({
      name: z.string(),
      path: z.string(),
      kind: z.enum(['folder', 'file', 'account']).describe("An account's containers cannot be listed."),
      bytes: z.int().optional(),
    }),
  ),
  leftOut: z.int().describe('Entries past the limit.'),
  uploads: z.string().optional().describe('The folder of uploads, when the server takes them.'),
});

const descriptionSchema = z.object({
  files: z.int(),
  isPartial: z.boolean().describe('True when the figures are of the leading files only.'),
  rows: z.int(),
  columns: z.array(
    z.object({
      name: z.string(),
      kind: z.string(),
      type: z.string(),
      nulls: z.int(),
      distinct: z.int(),
      min: z.unknown(),
      max: z.unknown(),
      role: z.enum([...ROLES, 'unused']).describe('What a run would make of it as a feature.'),
      why: z.string().optional().describe('Why it would be unused.'),
      task: taskSchema.optional().describe('Absent if it cannot be a target.'),
    }),
  ),
  firstRows: z.array(z.array(z.string().nullable())).describe('As text, in the order of the columns.'),
  warnings: warningsSchema,
});

export type Listing = z.infer<typeof listingSchema>;
export type Description = z.infer<typeof descriptionSchema>;

export function sourceRoutes(context: ApiContext): Route[] {
  const { access, store } = context;
  /** Each one holds a table in memory. */
  const inTurn = pLimit(1);
  return [
    route({
      method: 'get',
      path: '/sources',
      operationId: 'listSources',
      summary: 'The allowed sources, or what lies in a folder of one',
      query: z.object({ path: sourceSchema.shape.path.optional() }),
      reply: listingSchema,
      async handle({ query: { path } }): Promise<Listing> {
        const uploads = takesUploads(context) ? store.blobs.uri(UPLOADS) : undefined;
        const listing = path
          ? await browse(path, access, API_LIMITS.folderEntries)
          : { entries: await rootsOf(access), leftOut: 0 };
        return { ...listing, uploads };
      },
    }),
    route({
      method: 'post',
      path: '/sources/describe',
      operationId: 'describeSource',
      summary: "A source's columns with their types and roles, its first rows, and the reader's warnings",
      body: { schema: sourceSchema },
      reply: descriptionSchema,
      heavy: true,
      async handle({ body, http }): Promise<Description> {
        const source = await checkUntrustedSource(body, access);
        const { describeSource } = await import('../sources/describe.js');
        return inTurn(() => describeSource(source, { ...access, signal: http.req.raw.signal }));
      },
    }),
  ];
}
