import { STATUS_CODES } from 'node:http';
import * as z from 'zod';
import { FANFOLD_VERSION } from '../support/package.js';
import { PROBLEM_TYPE, problemSchema } from './problem.js';
import { FILE_TYPE, KEY_HEADER } from './protocol.js';
import type { Route } from './route.js';

const MEDIA = { html: { 'text/html': { schema: { type: 'string' } } }, file: { [FILE_TYPE]: {} } };

export function openApiDocument(routes: Route[], basePath: string): object {
  const paths: Record<string, object> = {};
  for (const route of routes) paths[route.path] = { ...paths[route.path], [route.method]: operation(route) };
  return {
    openapi: '3.1.0',
    info: { title: 'Fanfold', version: FANFOLD_VERSION },
    servers: [{ url: basePath }],
    security: [{ functionKey: [] }],
    paths,
    components: {
      securitySchemes: { functionKey: { type: 'apiKey', in: 'header', name: KEY_HEADER } },
      schemas: { Problem: jsonSchema(problemSchema) },
    },
  };
}

function jsonSchema(schema: z.ZodType, io: 'input' | 'output' = 'input'): z.core.JSONSchema.BaseSchema {
  const { $schema: _, ...rest } = z.toJSONSchema(schema, { io, unrepresentable: 'any' });
  return rest;
}

function operation(route: Route): object {
  const { operationId, summary, reply, status = 200 } = route;
  const inPath = [...route.path.matchAll(/\{(\w+)\}/g)].map(([, name]) => [name, z.string()]);
  return {
    operationId,
    summary,
    ...(route.anonymous && { security: [] }),
    parameters: [
      ...parameters('path', z.object(Object.fromEntries(inPath))),
      ...parameters('query', route.query),
      ...parameters('header', route.headers),
    ],
    requestBody: route.takesFile
      ? { required: true, content: MEDIA.file }
      : route.body && requestBody(route.body),
    responses: {
      [status]: {
        description: STATUS_CODES[status],
        content:
          typeof reply === 'string' ? MEDIA[reply] : { 'application/json': { schema: jsonSchema(reply) } },
      },
      default: {
        description: 'The request failed.',
        content: { [PROBLEM_TYPE]: { schema: { $ref: '#/components/schemas/Problem' } } },
      },
    },
  };
}

function parameters(place: string, fields?: z.ZodObject): object[] {
  return Object.entries<z.ZodType>(fields?.shape ?? {}).map(([name, field]) => ({
    name,
    in: place,
    required: !field.safeParse(undefined).success,
    // The output side, since a query's number arrives as text.
    schema: jsonSchema(field, 'output'),
  }));
}

function requestBody({ schema, yaml }: NonNullable<Route['body']>): object {
  const media = { schema: jsonSchema(schema) };
  return {
    required: !schema.safeParse({}).success,
    content: { 'application/json': media, ...(yaml && { 'application/yaml': media }) },
  };
}
