import { isPlain, type Schema, sameJson } from '../schema.js'
import { sourceOf } from './source.js'
import { verdictOf } from './standard.js'
import { everyNode, isRefinement, transformOf, type ZodNode } from './zod-node.js'

/**
 * The `default` keyword for `.default()` or `.prefault()`, if a client could have sent that value in any request. Any
 * other default is left to Zod, which gives it to the handler.
 */
export function defaultKeyword({ _zod: { def } }: ZodNode): Schema {
  try {
    const value = def.defaultValue
    if (!isSteadyJson(value) || !sameJson(value, def.defaultValue)) return {}
    return def.type === 'prefault' || takesAsItIs(def.innerType as ZodNode, value) ? { default: value } : {}
  } catch {
    // Its function needs a request.
    return {}
  }
}

/** Zod hands a default on unchecked. So a refinement that would refuse it must never get to see it. */
export function skipsRefinement(layer: ZodNode): boolean {
  const { type, innerType } = layer._zod.def
  return type === 'default' && everyNode(innerType as ZodNode).some(isRefinement)
}

/** Asks Zod for a field's default, unless a change has edited that. Its function may answer each request differently. */
export function liveDefault(field: Schema): (() => unknown) | undefined {
  const source = sourceOf(field)
  const layer = source?.layers.find(({ _zod }) => 'defaultValue' in _zod.def)
  const isZods = field.default !== undefined && field.default === source?.node.default && !isPlain(field.default)
  return layer && isZods && !skipsRefinement(layer) ? () => layer._zod.def.defaultValue : undefined
}

/** Zod's default is a result, which need not be a valid input. */
function takesAsItIs(schema: ZodNode, value: unknown): boolean {
  const nodes = everyNode(schema)
  if (Array.isArray(value) && value.length === 0 && schema._zod.def.type === 'array' && !schema._zod.def.checks?.length)
    return true
  if (nodes.some(transformOf)) return false
  if (nodes.some(isRefinement)) return true
  const verdict = verdictOf(schema, value)
  return !verdict.issues && sameJson(verdict.value, value)
}

/** Zod does not show whether a default is a function. One that reads the clock agrees with itself for a while. */
function isSteadyJson(value: unknown): boolean {
  if (isPlain(value)) return Object.values(value).every(isSteadyJson)
  if (typeof value === 'string') return !/\b20[2-9]\d\b/.test(value) && !isTime(Number(value))
  return typeof value === 'number'
    ? Number.isFinite(value) && !isTime(value)
    : value === null || typeof value === 'boolean'
}

/** A year of this century, or one of its moments in seconds or milliseconds. */
function isTime(number: number): boolean {
  return (number >= 2020 && number < 2100) || [number, number / 1000].some((each) => each > 1.6e9 && each < 4.1e9)
}
