import { fullFormats } from 'ajv-formats/dist/formats.js'
import { type Schema, without } from '../schema.js'
import { UNREADABLE } from './source.js'
import { standardJsonSchema } from './standard.js'
import type { ZodNode } from './zod-node.js'

/** The types that Zod has no JSON Schema for, and that have a form on the wire all the same. */
const ON_THE_WIRE: Readonly<Record<string, Schema>> = {
  date: { type: 'string', format: 'date-time' },
  undefined: { type: 'null' },
  void: { type: 'null' },
}

/** The JSON Schema of a Zod schema that holds no other, without its metadata. */
export function convertValue(node: ZodNode): Schema {
  const { type = '', coerce, checks = [] } = node._zod.def
  if (Object.hasOwn(ON_THE_WIRE, type)) return ON_THE_WIRE[type] as Schema
  if (type === 'bigint' && coerce) return { type: ['integer', 'string'], pattern: '^-?\\d+$' }
  if (!node['~standard'].jsonSchema) return { [UNREADABLE]: 'a schema of zod/mini, or of Zod before 4.2' }
  let schema: Schema
  try {
    schema = without(standardJsonSchema(node, 'input', { metadata: new Map() }), '$schema')
  } catch {
    return { [UNREADABLE]: `z.${type}()` }
  }
  // A pattern has no flags, and would refuse what `/a/i` takes.
  const hasFlags = [node, ...checks].some(({ _zod }) => /[ims]/.test((_zod.def.pattern as RegExp)?.flags ?? ''))
  // Ajv refuses a format that it does not know, and the pattern says as much.
  const isOwnFormat = (schema.pattern ?? schema.allOf) && !Object.hasOwn(fullFormats, String(schema.format))
  return without(schema, ...(hasFlags ? ['pattern', 'allOf'] : []), ...(isOwnFormat ? ['format'] : []))
}
