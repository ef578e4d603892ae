import { branchesOf, itemsOf, membersOf } from './inspect.js'
import { defaultName } from './library.js'
import { jsonSchemaOf } from './standard/convert.js'

/** A schema's type in a few words, such as `list of User` or `string or null`. */
export function describeType(written: object): string {
  const schema = jsonSchemaOf(written) ?? {}
  const id = schema.$ref ?? schema.$id
  if (typeof id === 'string') return defaultName(id)
  const members = membersOf(schema, () => undefined)
  const branches = branchesOf(schema)
  if (branches.length > 0) return branches.map(describeType).join(' or ')
  if (members.length > 0) return members.map((member) => JSON.stringify(member)).join(' or ')
  if (schema.allOf) return schema.allOf.map(describeType).join(' and ')
  const { rest } = itemsOf(schema)
  const words = [schema.type ?? (schema.properties ? 'object' : 'any value')].flat().map((type) => {
    if (type === 'array') return rest ? `list of ${describeType(rest)}` : 'list'
    return type === 'string' && typeof schema.format === 'string' ? `${schema.format} string` : type
  })
  return words.join(' or ')
}
