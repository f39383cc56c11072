// A route is declared once. The same schemas check its requests and describe it in the OpenAPI document.

import { Readable } from 'node:stream';
import type { Context } from 'hono';
import type * as z from 'zod';
import type { SourceAccess } from '../source/files/types.js';
import { parseAs } from '../spec/issues.js';
import type { Store } from '../store/store.js';
import { type BodyFormat, parseBody, readBody } from './body.js';
import { FILE_TYPE } from './protocol.js';

export interface ApiOptions {
  store: Store;
  /** With no `allow` list, no source is allowed. */
  access: SourceAccess;
  /** Starts the pipeline of a run that is already recorded. It may be called twice for one run. */
  launch(runId: string): Promise<void>;
  /** The same for a scoring or an evaluation. */
  launchScoring(runId: string): Promise<void>;
  maxConcurrentRuns?: number;
  /** The memory of a machine that trains, for estimates. Default: this one's. */
  machineBytes?: number;
  /** True when `launch` drives runs in this process, so that they are failed if it dies. */
  ownsRuns?: boolean;
  /** Answers heavy requests on a thread of their own, which opens the store again by its location. */
  hasSecondThread?: boolean;
  /** Where clients see the routes, for links. Requests always arrive under `/api`. */
  basePath?: string;
  /** Hears of the faults behind a 5xx, with secrets hidden. Default: `console.error`. */
  logError?(message: string): void;
}

export type ApiContext = Required<ApiOptions>;

/** A file as a reply. Its parts are fetched as they are sent. */
export class Download {
  constructor(
    readonly name: string,
    readonly bytes: number,
    readonly parts: Iterable<Uint8Array> | AsyncIterable<Uint8Array>,
  ) {}
}

interface Description<Query, Shape, Body> {
  method: 'get' | 'post';
  /** Below `/api`, with parameters in braces: `/runs/{id}`. */
  path: string;
  operationId: string;
  summary: string;
  query?: z.ZodObject & z.ZodType<Query>;
  headers?: z.ZodObject;
  /** `parse` stands in for a plain check against `schema`, where there are more rules. */
  body?: BodyFormat & { schema: z.ZodType<Shape>; parse?(value: unknown): Body };
  /** The body is a file, which the handler reads. */
  takesFile?: boolean;
  /** The schema of the JSON reply, or its kind. */
  reply: z.ZodType | 'html' | 'file';
  status?: 200 | 202;
  /** Needs no function key. */
  anonymous?: boolean;
  /** It may compute for long, so it is answered on a second thread, which can launch no run or scoring. */
  heavy?: true | ((body: Buffer) => boolean);
}

interface Input<Query, Body> {
  params: Record<string, string>;
  query: Query;
  body: Body;
  /** For headers, in and out. */
  http: Context;
  isHeavy: boolean;
}

export type Lane = (request: Request, body?: Buffer<ArrayBuffer>) => Promise<Response>;

export interface Route extends Description<unknown, unknown, unknown> {
  /** `lane` takes a heavy request over, once its body has been read. */
  respond(http: Context, lane?: Lane): Promise<Response>;
}

/** `handle` gets checked input, and returns the reply's value: an object, the text of a page, or a `Download`. */
export function route<Query, Shape, Body = Shape>(
  declaration: Description<Query, Shape, Body> & {
    handle(input: Input<Query, NoInfer<Body>>): Promise<object | string>;
  },
): Route {
  const { handle, ...description } = declaration;
  const { query, headers, body, heavy, status = 200 } = declaration;
  const checkBody = body && (body.parse ?? ((value: unknown) => parseAs('bad-request', body.schema, value)));
  return {
    ...description,
    async respond(http, lane) {
      const bytes = body && (await readBody(http.req.raw, body));
      const isHeavy = heavy === true || Boolean(bytes && heavy?.(bytes));
      if (isHeavy && lane) return lane(http.req.raw, bytes);
      if (headers) parseAs('bad-request', headers, http.req.header());
      const reply = await handle({
        params: http.req.param(),
        query: (query && parseAs('bad-request', query, http.req.query())) as Query,
        body: (bytes && checkBody?.(await parseBody(http.req.raw, body, bytes))) as Body,
        http,
        isHeavy,
      });
      if (reply instanceof Download) {
        const stream = Readable.toWeb(Readable.from(reply.parts, { highWaterMark: 1 })) as ReadableStream;
        return http.body(stream, status, {
          'Content-Type': FILE_TYPE,
          'Content-Length': String(reply.bytes),
          'Content-Disposition': `attachment; filename="${reply.name}"`,
        });
      }
      return typeof reply === 'string' ? http.html(reply, status) : http.json(reply, status);
    },
  };
}
