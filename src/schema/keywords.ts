import { ANNOTATIONS, type Schema } from './schema.js'

/** The keywords of JSON Schema and OpenAPI. Any other may be the app's own, with code behind it. */
const STANDARD: ReadonlySet<string> = new Set([
  ...ANNOTATIONS,
  ...['$id', '$ref', '$schema', '$async', '$defs', 'definitions', 'type', 'nullable', 'enum', 'const'],
  ...['minimum', 'maximum', 'exclusiveMinimum', 'exclusiveMaximum', 'multipleOf'],
  ...['minLength', 'maxLength', 'pattern', 'format', 'contentEncoding', 'contentMediaType'],
  ...['items', 'prefixItems', 'additionalItems', 'unevaluatedItems', 'minItems', 'maxItems', 'uniqueItems'],
  ...['contains', 'minContains', 'maxContains'],
  ...['properties', 'patternProperties', 'additionalProperties', 'unevaluatedProperties', 'propertyNames'],
  ...['required', 'minProperties', 'maxProperties', 'dependencies', 'dependentRequired', 'dependentSchemas'],
  ...['allOf', 'anyOf', 'oneOf', 'not', 'if', 'then', 'else', 'discriminator'],
])

export function customKeywords(node: Schema): string[] {
  return Object.keys(node).filter((keyword) => !STANDARD.has(keyword))
}
