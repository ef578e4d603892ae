import { withOwnMembers } from '../../schema/edit/members.js'
import { branchesOf, unionKeyword } from '../../schema/inspect.js'
import { notesOf, own, type Schema, sameJson } from '../../schema/schema.js'
import { editChildren, nodesOf } from '../../schema/walk.js'
import type { Editor } from '../edit/editor.js'
import { ownersOf, withOwners } from '../owners.js'

/** A marked schema with each text in its enums replaced by those that `map` gives. The field `except` is left alone. */
export function withMembersMapped(
  root: Schema,
  map: (member: string) => string[],
  editor: Editor,
  except?: string,
): Schema {
  const mapped = (member: unknown): unknown[] => (typeof member === 'string' ? map(member) : [member])
  const changes = (node: Schema): boolean =>
    (node.enum ?? ('const' in node ? [node.const] : [])).some((member) => !sameJson(mapped(member), [member]))
  const edit = (schema: Schema, depth: number): Schema => {
    if (depth > 16 || !nodesOf(schema, editor.lookup).some(changes)) return schema
    const opened = editor.open(schema)
    const spared = except === undefined ? undefined : own(opened.properties, except)
    const node = withOwnMembers(
      editChildren(opened, (child) => (child === spared ? child : edit(child, depth + 1))),
      mapped,
    )
    const union = unionKeyword(node)
    const branches = branchesOf(node).filter((branch) => !isEmpty(branch))
    // Ajv refuses an enum or a union with nothing in it.
    if (node.enum?.length === 0 || (union && branches.length === 0)) {
      return withOwners({ ...notesOf(node), not: {} }, ownersOf(node))
    }
    return { ...node, ...(union && { [union]: branches }), ...(node.enum && { enum: [...new Set(node.enum)] }) }
  }
  return edit(root, 0)
}

function isEmpty(schema: Schema): boolean {
  return sameJson(schema.not, {})
}
