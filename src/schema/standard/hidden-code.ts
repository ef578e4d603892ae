import type { Lookup, Schema } from '../schema.js'
import { nodesOf } from '../walk.js'
import { sourceOf, UNREADABLE } from './source.js'
import { refinementsOf } from './zod-judges.js'
import { ancestry, everyNode, isPreprocess, isZod, nameOf, transformOf } from './zod-node.js'

/*
 * What a Zod schema holds that its JSON Schema does not show.
 */

/** The nodes of an older schema with a refinement that head's validator will not run. */
export function olderRefinements(older: Schema, lookup: Lookup, head: Schema | undefined, inHead: Lookup): Schema[] {
  const shared = new Set(head && nodesOf(head, inHead).flatMap(refinementsOf))
  return nodesOf(older, lookup).filter((node) => refinementsOf(node).some((each) => !shared.has(each)))
}

/** Whether a Zod schema has a transform that head's lacks. */
export function hasOwnTransform(older: unknown, head: unknown): boolean {
  const transformsIn = (schema: unknown): string[] =>
    isZod(schema) ? everyNode(schema).flatMap((node) => transformOf(node) ?? []) : []
  const inHead = transformsIn(head)
  return transformsIn(older).some((source) => !inHead.includes(source))
}

/** Whether a Zod schema has values that are no JSON until they are encoded. */
export function isEncoded(schema: unknown): boolean {
  return isZod(schema) && everyNode(schema).some(({ _zod: { def } }) => def.reverseTransform ?? def.type === 'date')
}

/** Whether a function of the app's gets a node's value before its schema does. */
export function isPreprocessed(node: Schema): boolean {
  return sourceOf(node)?.layers.some(isPreprocess) ?? false
}

/** The names of the schemas that a node's values meet only after a transform, or inside a type that JSON lacks. */
export function hiddenNames(node: Schema): string[] {
  const layers = sourceOf(node)?.layers ?? []
  // What is made of an object is the app's own model, and says nothing of the wire.
  const isWrapping = !node.properties && !node.items && !node.anyOf && !node.oneOf && node.$ref === undefined
  const hidden = UNREADABLE in node ? layers.slice(-1) : layers.flatMap(({ _zod: { def } }) => def.out ?? [])
  return hidden
    .filter((each) => UNREADABLE in node || (isWrapping && !layers.includes(each)))
    .flatMap(everyNode)
    .flatMap(ancestry)
    .flatMap((each) => nameOf(each) ?? [])
}
