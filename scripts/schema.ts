// Writes schema.json, which tells editors about the declaration.
import fs from 'node:fs';
import { DECLARATION, namesOfKey, type Shape } from '../src/catalog/native/schema.js';

function toJsonSchema({ type, description, choices, items, keys, values }: Shape, at: string): object {
  const properties = Object.entries(keys ?? {}).flatMap(([name, shape]) =>
    namesOfKey(name, shape).map((spelling) => [
      spelling,
      spelling === name ? toJsonSchema(shape, `${at}/properties/${name}`) : { $ref: `${at}/properties/${name}` },
    ]),
  );
  return {
    description,
    type: type.length === 1 ? type[0] : type,
    ...(choices && (items ? { anyOf: [{ enum: choices }, { type: 'array' }] } : { enum: choices })),
    ...(items && { items: toJsonSchema(items, `${at}/items`) }),
    ...(values && { additionalProperties: toJsonSchema(values, `${at}/additionalProperties`) }),
    ...(keys && {
      additionalProperties: false,
      properties: { $schema: { type: 'string' }, ...Object.fromEntries(properties) },
    }),
  };
}

const wheelpack = { $ref: '#/definitions/wheelpack' };
export const SCHEMA = `${JSON.stringify(
  {
    $schema: 'http://json-schema.org/draft-07/schema#',
    title: "wheelpack's declaration, in a package.json or a pyproject.toml",
    type: 'object',
    properties: { wheelpack, tool: { properties: { wheelpack } } },
    definitions: {
      wheelpack: toJsonSchema(DECLARATION, wheelpack.$ref),
      artifact: { $ref: `${wheelpack.$ref}/properties/artifacts/additionalProperties` },
    },
  },
  null,
  2,
)}\n`;

if (process.argv[1]?.endsWith('schema.ts')) fs.writeFileSync(new URL('../schema.json', import.meta.url), SCHEMA);
