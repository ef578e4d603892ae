import { cached } from '../cached.js'
import { beside, isComposed, partsOf } from '../schema/composition.js'
import { isContainer, referenceOf } from '../schema/inspect.js'
import type { Schema } from '../schema/schema.js'
import { childrenOf, editChildren, mapChildren, reachable, visitSchemas } from '../schema/walk.js'
import { hiddenIn } from './lineage.js'

/**
 * Marks the root of a named schema, or of a copy of it. An instruction that steps into a named schema edits a copy,
 * so that other uses stay as they are; the mark lets the schema's own instructions still find that copy. A node that
 * extends a named schema has a mark too, since an instruction on its base may mean something else for it.
 */
export interface Owner {
  /** Absent on an extension that has no name. */
  id?: string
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

/** `schema` with a mark on each extension in it. */
export function withExtensionsMarked(schema: Schema, newKey: () => string): Schema {
  if (mentionsOf(schema).size === 0) return schema
  const node = editChildren(schema, (child) => withExtensionsMarked(child, newKey))
  return isComposed(node) && ownersOf(node).length === 0 ? withOwners(node, [{ key: newKey() }]) : node
}

const extensions = new WeakMap<Schema, Schema[]>()

/** The marked nodes in a schema that may extend another. */
export function extensionsIn(schema: Schema): Schema[] {
  if (mentionsOf(schema).size === 0) return []
  return cached(extensions, schema, () => {
    const { length } = ownersOf(schema)
    const extendsAnother = length > 1 || (length === 1 && (isComposed(schema) || referenceOf(schema) !== undefined))
    const inner = childrenOf(schema).flatMap(extensionsIn)
    // A part of it describes the same values, and is edited with it.
    const parts = extendsAnother ? reachable([schema], partsOf) : undefined
    return parts ? [schema, ...inner.filter((node) => !parts.has(node))] : inner
  })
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
  const id = referenceOf(node)
  if (id === undefined && !isContainer(node) && !(OWNERS in node) && beside(node).length === 0) return NONE
  return cached(mentions, node, () => {
    const ids = new Set(ownersOf(node).flatMap((owner) => owner.id ?? []))
    if (id !== undefined) ids.add(id)
    for (const child of [...childrenOf(node), ...Object.values(hiddenIn(node) ?? {})]) {
      for (const inner of mentionsOf(child)) ids.add(inner)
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
    if (!old.has(node)) for (const { id, key } of ownersOf(node)) ids.add(id ?? key)
  })
  return ids
}
