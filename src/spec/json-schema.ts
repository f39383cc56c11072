import * as z from 'zod';
import { LEARNER_NAMES, learnerNamed } from '../learn/index.js';
import { rangeSchema, specSchema } from './schema.js';

type JsonSchema = z.core.JSONSchema.JSONSchema;

const describe = (schema: z.ZodType): JsonSchema => {
  const { $schema: _, ...rest } = z.toJSONSchema(schema, { io: 'input', target: 'draft-7' });
  return rest;
};

/** The spec's JSON Schema for editors, with each learner's own parameters. */
export function specJsonSchema(): JsonSchema {
  const schema = describe(specSchema);
  const itemsOf = (parent: JsonSchema, field: string): JsonSchema =>
    (parent.properties as Record<string, JsonSchema>)[field].items as JsonSchema;
  itemsOf(itemsOf(schema, 'experiments'), 'models').allOf = LEARNER_NAMES.map((learner) => ({
    if: { properties: { learner: { const: learner } } },
    // biome-ignore lint/suspicious/noThenProperty: it is JSON Schema's keyword
    then: { properties: { params: paramsSchema(describe(learnerNamed(learner).params)) } },
  }));
  return {
    $schema: 'http://json-schema.org/draft-07/schema#',
    title: 'Fanfold run spec',
    ...schema,
    definitions: { range: describe(rangeSchema) },
  };
}

/** Each parameter may be a value, a list of values, or if it is a number, a range. */
function paramsSchema({ properties = {} }: JsonSchema): JsonSchema {
  const axes = Object.entries(properties as Record<string, JsonSchema>).map(
    ([name, { description, default: usual, ...value }]) => {
      const range =
        value.type === 'number' || value.type === 'integer' ? [{ $ref: '#/definitions/range' }] : [];
      return [
        name,
        {
          description,
          default: usual,
          anyOf: [value, { type: 'array', items: value, minItems: 1 }, ...range],
        },
      ];
    },
  );
  return { type: 'object', properties: Object.fromEntries(axes), additionalProperties: false };
}
