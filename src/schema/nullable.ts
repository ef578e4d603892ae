import { branchesOf, unionKeyword } from './inspect.js'
import { ANNOTATIONS, notesOf, type Schema, without } from './schema.js'

/** `schema`, also accepting null. A list of types is preferred, as Ajv coerces null inside an `anyOf`. */
export function withNull(schema: Schema): Schema {
  const keyword = unionKeyword(schema)
  const branches = branchesOf(schema)
  if (schema.$ref !== undefined || schema.allOf || 'const' in schema || (keyword && schema.type !== undefined)) {
    return { ...notesOf(schema), anyOf: [without(schema, ...ANNOTATIONS), { type: 'null' }] }
  }
  if (keyword) {
    return branches.some((branch) => branch.type === 'null')
      ? schema
      : { ...schema, [keyword]: [...branches, { type: 'null' }] }
  }
  const result = { ...schema }
  if (schema.type !== undefined) result.type = [...new Set([schema.type, 'null'].flat())]
  if (schema.enum && !schema.enum.includes(null)) result.enum = [...schema.enum, null]
  return result
}

/** `schema`, no longer accepting null. */
export function withoutNull(schema: Schema): Schema {
  const result = { ...schema }
  if (Array.isArray(schema.type)) {
    const types = schema.type.filter((type) => type !== 'null')
    result.type = types.length === 1 ? types[0] : types
  }
  if (schema.enum) result.enum = schema.enum.filter((member) => member !== null)
  const keyword = unionKeyword(schema)
  if (!keyword) return result
  const branches = branchesOf(schema)
    .filter((branch) => branch.type !== 'null' && branch.const !== null)
    .map(withoutNull)
  return { ...result, [keyword]: branches }
}
