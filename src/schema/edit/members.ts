import { branchesOf, jsonTypeOf, membersOf, unionKeyword } from '../inspect.js'
import { IDENTITY, type Schema, without } from '../schema.js'
import type { EditContext } from './fields.js'

type MemberMap = (member: unknown) => unknown[]

/** Rewrites the members of an enum, a constant, or a union of them. */
export function withMembers(schema: Schema, map: MemberMap, context: EditContext): Schema {
  if (membersOf(schema, context.lookup).length === 0) return schema
  const node = { ...context.open(schema) }
  const union = unionKeyword(node)
  if (node.allOf) node.allOf = node.allOf.map((member) => withMembers(member, map, context))
  if (union) {
    node[union] = branchesOf(node).flatMap((branch) => {
      if ('const' in branch) return map(branch.const).map((member) => literal(branch, member))
      const older = withMembers(branch, map, context)
      return older.enum?.length === 0 ? [] : [older]
    })
  }
  return withOwnMembers(node, map)
}

/** The same for one node's own `enum` or `const`. */
export function withOwnMembers(node: Schema, map: MemberMap): Schema {
  if (!node.enum && !('const' in node)) return node
  const members = (node.enum ?? [node.const]).flatMap(map)
  const constant = !node.enum && members.length === 1
  return typed(constant ? { ...node, const: members[0] } : { ...without(node, 'const'), enum: members }, members)
}

function literal(branch: Schema, member: unknown): Schema {
  if (member === branch.const) return branch
  return typed({ ...without(branch, 'title', 'description', IDENTITY), const: member }, [member])
}

/** A member of another type than its fellows widens `type`. */
function typed(node: Schema, members: unknown[]): Schema {
  if (node.type === undefined || members.length === 0) return node
  const stated = [node.type].flat()
  const typeOf = (member: unknown): string =>
    Number.isInteger(member) && stated.includes('integer') ? 'integer' : jsonTypeOf(member)
  if (members.every((member) => stated.includes(typeOf(member)))) return node
  const types = [...new Set(members.map(typeOf))]
  return { ...node, type: types.length === 1 ? types[0] : types }
}
