// Models and scored rows as files.

import { readFile, stat } from 'node:fs/promises';
import * as z from 'zod';
import { asRowModel } from '../../model/forecast/kind.js';
import { type ModelVersion, Registry } from '../../publish/registry.js';
import { resolveVersion } from '../../publish/resolve.js';
import { folderOf, ScoringRecords } from '../../run/scoring/scoring-records.js';
import { locate, streamBytes, withScratch } from '../../source/files/open.js';
import type { Store } from '../../store/store.js';
import { InputError } from '../../support/errors.js';
import { formatCount } from '../../support/format.js';
import { API_LIMITS } from '../limits.js';
import { type ApiContext, Download, type Route, route } from '../route.js';

const formatSchema = z.enum(['json', 'onnx', 'js', 'd.ts']);

export type ModelFormat = z.infer<typeof formatSchema>;

const rangeQuery = z.object({
  from: z.coerce
    .number()
    .int()
    .min(0)
    .optional()
    .describe(
      `Gives the ${formatCount(API_LIMITS.rangeBytes)} bytes from this one on. A shorter range is the last.`,
    ),
});

/** A whole blob that a reply can hold, or one range of any. */
async function storedFile(
  store: Store,
  name: string,
  savedAs: string,
  from?: number,
): Promise<Download | undefined> {
  const access = { own: store.account };
  const { files, path } = await locate(store.blobs.uri(name), access);
  const file = await files.file(path);
  if (!file) return undefined;
  if (from === undefined && file.bytes > API_LIMITS.downloadBytes) {
    throw new InputError(
      'too-large-to-download',
      `This file is larger than the limit of ${formatCount(API_LIMITS.downloadBytes)} bytes. Ask for it in ranges, starting with from=0, or copy it from ${file.uri}.`,
    );
  }
  const start = Math.min(from ?? 0, file.bytes);
  const end = from === undefined ? file.bytes : Math.min(file.bytes, start + API_LIMITS.rangeBytes);
  return new Download(
    savedAs,
    end - start,
    streamBytes({ ...file, name, identity: name }, access, start, end),
  );
}

export function downloadRoutes({ store, access }: ApiContext): Route[] {
  const registry = new Registry(store);
  const scorings = new ScoringRecords(store);

  async function contentOf(version: ModelVersion, format: ModelFormat): Promise<Uint8Array | string> {
    // Read first in any case, so that a damaged file is never handed out.
    const model = await registry.readAny(version);
    if (format === 'json') return (await store.blobs.read(version.blob)) as Uint8Array;
    if (format === 'onnx') return (await import('../../publish/onnx/onnx.js')).toOnnx(asRowModel(model));
    const { code, types } = await (await import('../../publish/js/module.js')).toJsModule(asRowModel(model));
    return format === 'js' ? code : types;
  }

  return [
    route({
      method: 'get',
      path: '/models/{name}/versions/{version}/file',
      operationId: 'downloadModel',
      summary: "A version's own file, or what fanfold export writes",
      query: z.object({ format: formatSchema.default('json') }),
      reply: 'file',
      heavy: true,
      async handle({ params, query: { format } }) {
        const version = await resolveVersion(`${params.name}@${params.version}`, store);
        const content = await contentOf(version, format);
        const bytes = typeof content === 'string' ? Buffer.from(content) : content;
        return new Download(`${version.name}-${version.version}.${format}`, bytes.length, [bytes]);
      },
    }),
    route({
      method: 'get',
      path: '/runs/{id}/predictions',
      operationId: 'downloadPredictions',
      summary: "A run's rows, each with its prediction out of fold or on the holdout",
      query: z.object({
        experiment: z.string().max(100).optional().describe('Needed when the run has several.'),
        format: z.enum(['csv', 'parquet']).default('csv'),
      }),
      reply: 'file',
      heavy: true,
      async handle({ params: { id }, query: { experiment, format } }) {
        const { writePredictions } = await import('../../run/predictions/write.js');
        return withScratch(access, async (scratch) => {
          const path = await scratch.newPath(format);
          await writePredictions(store, { runId: id, experiment }, path, access);
          if ((await stat(path)).size > API_LIMITS.downloadBytes) {
            throw new InputError(
              'too-large-to-download',
              `These rows take more than ${formatCount(API_LIMITS.downloadBytes)} bytes. Ask for parquet, or write them with "fanfold runs predictions" on the store.`,
            );
          }
          const bytes = await readFile(path);
          return new Download(`predictions-${id}.${format}`, bytes.length, [bytes]);
        });
      },
    }),
    route({
      method: 'get',
      path: '/scorings/{id}/parts/{index}',
      operationId: 'downloadScoredPart',
      summary: 'One file of a scoring that has succeeded, by its place among the parts, from 0',
      query: rangeQuery,
      reply: 'file',
      async handle({ params: { id, index }, query }) {
        const { status, model, outputFormat, evaluation } = await scorings.get(id);
        if (status !== 'succeeded')
          throw new InputError('conflict', `Scoring ${id} has no files: its status is ${status}.`);
        const missing = new InputError('not-found', `Scoring ${id} has no part "${index.slice(0, 20)}".`);
        const part = /^\d+$/.test(index) && !evaluation && (await scorings.result(id)).parts[Number(index)];
        if (!part) throw missing;
        // By its name alone, as the store may have moved since.
        const fileName = part.uri.replace(/^.*[\\/]/s, '');
        const savedAs = `${model.name}-scored-${index}.${outputFormat}`;
        const file = await storedFile(store, `${folderOf(id, 'rows')}/${fileName}`, savedAs, query.from);
        if (!file) throw missing;
        return file;
      },
    }),
  ];
}
