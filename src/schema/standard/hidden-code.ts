import type { Lookup, Schema } from '../schema.js'
import { nodesOf } from '../walk.js'
import { sourceOf, UNREADABLE } from './source.js'
import { refinementsOf } from './zod-judges.js'
import { ancestry, everyNode, isPreprocess, isZod, nameOf, passesOn, transformOf, type ZodNode } from './zod-node.js'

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

/** The names of the schemas that a node's values meet only behind a pipe, or inside a type that JSON lacks. */
export function hiddenNames(node: Schema): string[] {
  const layers = sourceOf(node)?.layers ?? []
  if (UNREADABLE in node) return layers.slice(-1).flatMap(namesIn)
  return layers.flatMap((layer) => {
    const { def } = layer._zod
    if (!def.in || !def.out || passesOn(layer) || layers.includes(def.out)) return []
    const input = everyNode(def.in)
    // What a transform makes of declared fields is the app's own model, and says nothing of the wire.
    const hasFields = input.some(({ _zod }) => Object.keys(_zod.def.shape ?? {}).length > 0)
    if (hasFields && (def.transform ?? def.in._zod.def.out)) return []
    const sent = namesIn(def.in)
    return namesIn(def.out).filter((name) => !sent.includes(name))
  })
}

function namesIn(schema: ZodNode): string[] {
  return everyNode(schema)
    .flatMap(ancestry)
    .flatMap((each) => nameOf(each) ?? [])
}
