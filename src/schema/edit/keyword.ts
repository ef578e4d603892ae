import { acceptsNull, branchesOf, dereference, unionKeyword } from '../inspect.js'
import { withoutNull } from '../nullable.js'
import { ANNOTATIONS, type Lookup, type Schema, sameJson } from '../schema.js'
import type { EditContext } from './fields.js'

/** Edits the node that holds a keyword. A constraint on a nullable or wrapped schema sits on the schema inside. */
export function editKeyword(
  schema: Schema,
  keyword: string,
  context: EditContext,
  edit: (holder: Schema) => Schema,
): Schema {
  if (ANNOTATIONS.has(keyword)) return edit(schema)
  const node = context.open(schema)
  if (keyword in node) return edit(node)
  const inner = (child: Schema): Schema => editKeyword(child, keyword, context, edit)
  const has = (member: Schema): boolean => keyword in dereference(member, context.lookup)
  if (node.allOf?.some(has)) {
    return { ...node, allOf: node.allOf.map((member) => (has(member) ? inner(member) : member)) }
  }
  const union = unionKeyword(node)
  const values = branchesOf(node).filter((branch) => branch.type !== 'null')
  if (!union || values.length !== 1) return edit(node)
  return { ...node, [union]: branchesOf(node).map((branch) => (branch === values[0] ? inner(branch) : branch)) }
}

/** Whether two schemas are written alike. Two references are alike only when they name one schema. */
export function isSame(a: Schema, b: Schema, lookup: Lookup): boolean {
  if (a.$ref !== undefined && b.$ref !== undefined) return sameJson(a, b)
  return sameJson(dereference(a, lookup), dereference(b, lookup))
}

/** Whether one schema can take another's place to no effect. A copy cannot take a named one's: older changes tell them apart. */
export function isInterchangeable(a: Schema, b: Schema, lookup: Lookup): boolean {
  return a.$ref === b.$ref && isSame(a, b, lookup)
}

/** A schema that no longer accepts null, wherever it said so. */
export function withoutNullIn(schema: Schema, context: EditContext): Schema {
  const node = withoutNull(context.open(schema))
  const inner = (each: Schema): Schema => (acceptsNull(each, context.lookup) ? withoutNullIn(each, context) : each)
  if (!acceptsNull(node, context.lookup)) return node
  const union = unionKeyword(node)
  return {
    ...node,
    ...(node.allOf && { allOf: node.allOf.map(inner) }),
    ...(union && { [union]: branchesOf(node).map(inner) }),
  }
}
