import { cached } from '../../cached.js'
import { ANNOTATIONS, type Lookup, type Schema, sameJson, without } from '../schema.js'
import { serial } from '../serial.js'
import { mapChildren, nodesOf } from '../walk.js'
import { ancestry, type ZodNode } from './zod-node.js'

/** What a node of JSON Schema was converted from. Edited copies of the node keep it. */
export interface Source {
  /** The Zod schemas that the one node stands for, outermost first: `z.string().optional()` is two. Other libraries show none. */
  layers: readonly ZodNode[]
  /** The node as it was converted. */
  node: Schema
}

const SOURCE = Symbol('source')

/** On a converted reference, gives the named schema that it refers to. */
export const TARGET: unique symbol = Symbol('target')

/** The keyword that stands for what JSON Schema cannot express. Its value says what that is. */
export const UNREADABLE = 'x-unreadable'

export function withSource(schema: Schema, layers: readonly ZodNode[]): Schema {
  const node = { ...schema }
  return Object.assign(node, { [SOURCE]: { layers, node } })
}

export function sourceOf(node: Schema): Source | undefined {
  return node[SOURCE] as Source | undefined
}

/** The objects that the user wrote for a converted node, with those that `.meta()` or a check made them from. */
export function writtenFor(node: Schema): object[] {
  return sourceOf(node)?.layers.flatMap(ancestry) ?? []
}

const unedited = new WeakMap<Schema, boolean>()

/** Whether a node's own rules are still those of its source. */
export function isUnedited(node: Schema): boolean {
  const source = sourceOf(node)
  return source !== undefined && cached(unedited, node, () => sameJson(outline(node), outline(source.node)))
}

/** Whether no change has edited a converted node or anything in it, so that its source can judge its values. */
export function isIntact(node: Schema, lookup: Lookup): boolean {
  return nodesOf(node, lookup).every((each) => sourceOf(each) === undefined || isUnedited(each))
}

function outline(node: Schema): Schema {
  const children = mapChildren(without(node, '$id', '$ref', ...ANNOTATIONS), (child) => {
    const source = sourceOf(child)
    return source ? { const: serial(source) } : child
  })
  return { ...children, refers: node.$ref !== undefined }
}
