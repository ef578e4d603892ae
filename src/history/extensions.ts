import { cached } from '../cached.js'
import { conjuncts, isContainer } from '../schema/inspect.js'
import { ANNOTATIONS, type Schema } from '../schema/schema.js'
import { childrenOf, editChildren } from '../schema/walk.js'
import type { Edit, Editor } from './editor.js'
import { type FieldFate, updateField } from './object-fields.js'
import { ownersOf } from './owners.js'

/*
 * A schema can extend a named one with rules about its fields, as `{ allOf: [User, { required: ['email'] }] }` does.
 * The named schema's steps move the whole object's data, so those rules must follow its changes.
 */

function extendsAnother(node: Schema): boolean {
  if (node.allOf) return true
  return node.$ref !== undefined && Object.keys(node).some((keyword) => keyword !== '$ref' && !ANNOTATIONS.has(keyword))
}

const holding = new WeakMap<Schema, boolean>()

export function holdsExtension(node: Schema): boolean {
  if (!isContainer(node)) return false
  return cached(holding, node, () => extendsAnother(node) || childrenOf(node).some(holdsExtension))
}

/** What an edit of an object did to its own fields. */
export function fatesOf({ down }: Edit): [name: string, fate: FieldFate][] {
  const derived = down.some(({ op }) => op === 'derive')
  return down.flatMap((step): [string, FieldFate][] => {
    if (step.op === 'drop') return step.keys.map((key) => [key, derived ? 'elsewhere' : 'remove'])
    if (step.op !== 'move' || step.from.length > 1) return []
    return [[step.from[0] as string, step.to.length === 1 ? { name: step.to[0] } : 'elsewhere']]
  })
}

/** `root` with a field's fate applied wherever it extends the schema `id`. `required` hears where that loses a demand. */
export function followInExtensions(
  root: Schema,
  id: string,
  [name, fate]: [string, FieldFate],
  editor: Editor,
  required: () => void,
): Schema {
  const follow = (schema: Schema): Schema => {
    if (!holdsExtension(schema)) return schema
    const node = editChildren(schema, follow)
    const [, ...bases] = extendsAnother(node) ? conjuncts(node, editor.lookup) : []
    const has = (each: Schema): boolean => ownersOf(each).some((owner) => owner.id === id)
    if (!bases.some(has)) return node
    if (fate === 'remove' && [node, ...bases].some((each) => each.required?.includes(name))) required()
    const updated = updateField(node, name, fate, editor)
    return JSON.stringify(updated) === JSON.stringify(node) ? node : updated
  }
  return follow(root)
}
