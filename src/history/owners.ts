import { cached } from '../cached.js'
import { isContainer } from '../schema/inspect.js'
import type { Schema } from '../schema/schema.js'
import { childrenOf, editChildren, mapChildren, visitSchemas } from '../schema/walk.js'
import { hiddenIn } from './lineage.js'

/**
 * Marks the root of a named schema, or of a copy of it. An instruction that steps into a named schema edits a copy,
 * so that other uses stay as they are; the mark lets the schema's own instructions still find that copy.
 */
export interface Owner {
  id: string
  /** Under which a change records its steps for this node: the id itself, or a key of the copy's own. */
  key: string
}

const OWNERS = Symbol('owners')

/** Innermost first. A schema that only refers to another has both marks once it is opened. */
export function ownersOf(node: Schema): readonly Owner[] {
  return (node[OWNERS] as Owner[] | undefined) ?? []
}

export function withOwners(node: Schema, owners: readonly Owner[]): Schema {
  return { ...node, [OWNERS]: owners }
}

/** A deep copy in which every mark has a new key. */
export function rekeyed(schema: Schema, rekey: (key: string) => string): Schema {
  const node = mapChildren(schema, (child) => rekeyed(child, rekey))
  const owners = ownersOf(node).map(({ id, key }) => ({ id, key: rekey(key) }))
  return owners.length === 0 ? node : withOwners(node, owners)
}

/** Applies `edit` to each node of `root` that is the schema `id`. Parts that hold none stay the same objects. */
export function editOwned(
  root: Schema,
  id: string,
  edit: (node: Schema, owner: Owner, marked: Schema) => Schema,
): Schema {
  if (!mentionsOf(root).has(id)) return root
  const node = editChildren(root, (child) => editOwned(child, id, edit))
  const owners = ownersOf(node)
  const index = owners.findIndex((owner) => owner.id === id)
  if (index === -1) return node
  const edited = edit(withOwners(node, owners.slice(0, index)), owners[index] as Owner, node)
  return withOwners(edited, [...ownersOf(edited), ...owners.slice(index)])
}

const mentions = new WeakMap<Schema, ReadonlySet<string>>()
const NONE: ReadonlySet<string> = new Set()

/** The ids that a node refers to or holds a copy of. */
export function mentionsOf(node: Schema): ReadonlySet<string> {
  if (node.$ref === undefined && !isContainer(node)) {
    if (!(OWNERS in node) && !node.allOf && !node.anyOf && !node.oneOf) return NONE
  }
  return cached(mentions, node, () => {
    const ids = new Set(ownersOf(node).map((owner) => owner.id))
    if (node.$ref !== undefined) ids.add(node.$ref)
    for (const child of [...childrenOf(node), ...Object.values(hiddenIn(node) ?? {})]) {
      for (const id of mentionsOf(child)) ids.add(id)
    }
    return ids
  })
}

/** The ids of the copies inside `after` that an edit of `before` went into. */
export function enteredBy(before: Schema, after: Schema): Set<string> {
  const old = new Set<Schema>()
  visitSchemas(before, (node) => old.add(node))
  const ids = new Set<string>()
  visitSchemas(after, (node) => {
    if (!old.has(node)) for (const owner of ownersOf(node)) ids.add(owner.id)
  })
  return ids
}
