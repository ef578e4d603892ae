import { cached } from '../../cached.js'
import type { Schema } from '../schema.js'
import { sourceOf } from './source.js'
import { isPreprocess, isRefinement, transformOf, type ZodNode } from './zod-node.js'

/*
 * JSON Schema only comes near to what Zod takes: Zod coerces, trims before it checks, and has its own idea of a URL.
 * So where no change has edited a value's rules, Zod judges it, with the app's functions left out.
 */

const SCALARS: ReadonlySet<unknown> = new Set([
  ...['string', 'number', 'boolean', 'bigint', 'date', 'file'],
  ...['enum', 'literal', 'template_literal'],
])

/** The Zod schema of a single value that a node was converted from. */
export function scalarOf(node: Schema): ZodNode | undefined {
  const base = sourceOf(node)?.layers.at(-1)
  return base && node.$ref === undefined && SCALARS.has(base._zod.def.type) && !isRefinement(base) ? base : undefined
}

const stripped = new WeakMap<ZodNode, ZodNode>()

/** A scalar's schema without its refinements, and without the checks that follow a transform. */
export function withoutCode(scalar: ZodNode): ZodNode {
  return cached(stripped, scalar, () => {
    const { def } = scalar._zod
    const { checks = [] } = def
    const end = checks.findIndex(transformOf)
    const kept = checks.slice(0, end === -1 ? undefined : end).filter((check) => !isRefinement(check))
    return kept.length === checks.length ? scalar : scalar.clone({ ...def, checks: kept })
  })
}

/** A scalar's schema with no rule but its type, if it coerces to that. */
export function coercionOf(scalar: ZodNode): ZodNode | undefined {
  const { def } = scalar._zod
  return def.coerce ? scalar.clone({ ...def, checks: [] }) : undefined
}

/** Whether only the app's code knows what a node takes. */
export function takesAnything(node: Schema): boolean {
  const isOpen = (layer: ZodNode): boolean =>
    isPreprocess(layer) || ['catch', 'custom'].includes(layer._zod.def.type ?? '')
  return sourceOf(node)?.layers.some(isOpen) ?? false
}

/** Whether `undefined` is one of a node's values in Zod. */
export function takesUndefined(node: Schema): boolean {
  const takes = ({ _zod: { def } }: ZodNode): boolean =>
    ['any', 'unknown', 'undefined', 'void', 'optional'].includes(def.type ?? '') ||
    (def.type === 'union' && (def.options as ZodNode[]).some(takes))
  const base = sourceOf(node)?.layers.at(-1)
  return base !== undefined && takes(base)
}

/** What refuses values of a node beyond its JSON Schema: its refinements, and the far side of its pipes. */
export function refinementsOf(node: Schema): ZodNode[] {
  return (sourceOf(node)?.layers ?? []).flatMap((layer) => {
    const { checks = [], out } = layer._zod.def
    const isSecondStep = out && out._zod.def.type !== 'transform' && !sourceOf(node)?.layers.includes(out)
    return [...[layer, ...checks].filter(isRefinement), ...(isSecondStep ? [out] : [])]
  })
}
