import { isRecord } from '../schema.js'
import { reachable } from '../walk.js'
import type { StandardSchema } from './standard.js'

/*
 * JSON Schema does not show where a Zod schema runs code. Its definition does, which Zod 4 documents for libraries.
 */

export interface ZodDefinition extends Record<string, unknown> {
  type?: string
  check?: string
  checks?: ZodNode[]
  coerce?: boolean
  innerType?: ZodNode
  in?: ZodNode
  out?: ZodNode
  shape?: Record<string, ZodNode>
}

/** A schema of Zod 4, or one of its checks. */
export interface ZodNode extends StandardSchema {
  _zod: {
    def: ZodDefinition
    /** The schema that it was made from by a check or by metadata. */
    parent?: ZodNode
    /** What a lazy schema stands for. */
    innerType?: ZodNode
    /** Set if a field of this schema may be absent. */
    optin?: string
    /** All of its values, if they can be listed. */
    values?: ReadonlySet<unknown>
  }
  meta?(): Record<string, unknown> | undefined
  clone(definition?: ZodDefinition): ZodNode
}

/** Zod's own `trim` and the like, which do no harm twice. */
const IDEMPOTENT = /^\(?(\w+)\)?\s*=>\s*\1\.(?:trim|toLowerCase|toUpperCase|normalize)\(\w*\)$/

export function isZod(value: unknown): value is ZodNode {
  return isRecord((value as ZodNode | undefined)?._zod?.def)
}

/** The name that `.meta({ id })` gave to this very schema. */
export function nameOf(node: ZodNode): string | undefined {
  const id = node.meta?.()?.id
  return typeof id === 'string' ? id : undefined
}

/** A schema and those that it was made from, the nearest first. */
export function ancestry(node: ZodNode): ZodNode[] {
  return [...reachable([node], ({ _zod }) => (_zod.parent ? [_zod.parent] : []))]
}

/** The schemas and checks directly in a node, each with the key of the definition that holds it. */
export function partsOf({ _zod: { def, innerType } }: ZodNode): [key: string, part: ZodNode][] {
  if (def.type === 'lazy') return [innerType as ZodNode, ...(def.checks ?? [])].map((part) => ['innerType', part])
  // Reading a default would run its function.
  return Object.keys(def)
    .filter((key) => key !== 'defaultValue' && key !== 'shape')
    .flatMap((key) => [def[key]].flat().flatMap((part): [string, ZodNode][] => (isZod(part) ? [[key, part]] : [])))
}

/** A node, and every schema and check in it. */
export function everyNode(node: ZodNode): ZodNode[] {
  const next = (each: ZodNode): ZodNode[] => [
    ...Object.values(each._zod.def.shape ?? {}),
    ...partsOf(each).map(([, part]) => part),
  ]
  return [...reachable([node], next)]
}

/** The source of the function with which a node changes a value, if it has one. */
export function transformOf({ _zod: { def } }: ZodNode): string | undefined {
  const source = String(def.transform ?? def.tx ?? '')
  return source === '' || IDEMPOTENT.test(source) ? undefined : source
}

/** Whether a node judges a value by a function of the app's. */
export function isRefinement({ _zod: { def } }: ZodNode): boolean {
  return def.check === 'custom' || (typeof def.fn === 'function' && !def.pattern)
}

/** Whether a node is `z.preprocess`. */
export function isPreprocess({ _zod: { def } }: ZodNode): boolean {
  return def.in?._zod.def.type === 'transform'
}

/** Whether a node is a pipe that hands any value, as it is, to a schema. */
export function passesOn({ _zod: { def } }: ZodNode): boolean {
  const takesAnything = ['any', 'unknown'].includes(def.in?._zod.def.type ?? '') && !def.transform
  return takesAnything && def.out?._zod.def.type !== 'transform'
}
