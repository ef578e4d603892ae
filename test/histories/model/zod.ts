import { z } from 'zod'
import { same } from './api.js'

const SCALARS = { string: z.string, integer: z.int, boolean: z.boolean, null: z.null }

/** Writes the usual spelling of head in Zod. `write` does the same for the schemas in instructions. */
export function inZod(schemas, random) {
  const named = {}
  let refines = true
  const byId = Object.fromEntries(schemas.map((schema) => [schema.$id, schema]))

  function write(schema) {
    const bare = writeBare(schema)
    return 'default' in schema ? bare.default(schema.default) : bare
  }

  function writeBare(schema) {
    const { $ref, type, allOf, anyOf, oneOf, items, properties, additionalProperties } = schema
    if ($ref) return named[$ref] ?? z.lazy(() => named[$ref])
    if (allOf) return allOf.map(write).reduce((left, right) => left.and(right))
    if (anyOf?.length === 2 && anyOf[1].type === 'null') return write(anyOf[0]).nullable()
    if (anyOf ?? oneOf) return writeUnion(anyOf ?? oneOf)
    if ('const' in schema) return z.literal(schema.const)
    if (schema.enum) return random.chance(0.7) ? z.enum(schema.enum) : z.literal(schema.enum)
    if (items) return z.array(write(items))
    if (properties) return writeObject(schema)
    if (additionalProperties) return z.record(z.string(), write(additionalProperties))
    if (type === undefined) return z.unknown()
    const scalar = SCALARS[type]()
    return refines && random.chance(0.2) ? scalar.refine(() => true) : scalar
  }

  function writeUnion(branches) {
    const options = branches.map((branch) => byId[branch.$ref]?.properties ?? {})
    const tag = Object.keys(options[0]).find((name) => options.every((fields) => 'const' in (fields[name] ?? {})))
    return tag ? z.discriminatedUnion(tag, branches.map(write)) : z.union(branches.map(write))
  }

  function writeObject({ properties, required = [] }) {
    const isBare = (name) => required.includes(name) || 'default' in properties[name]
    const fields = Object.entries(properties).map(([name, field]) => [
      name,
      isBare(name) ? write(field) : write(field).optional(),
    ])
    const object = z.object(Object.fromEntries(fields))
    // Zod has no other way to require an inherited field, or one with a default.
    const demanded = Object.keys(properties).filter(
      (name) => required.includes(name) && !('default' in properties[name]),
    )
    return same(demanded.toSorted(), required.toSorted()) ? object : object.meta({ required })
  }

  for (const schema of schemas) named[schema.$id] = write(schema).meta({ id: schema.$id })
  // The refinement of an older schema could not follow a later edit.
  refines = false
  return { named, write }
}
