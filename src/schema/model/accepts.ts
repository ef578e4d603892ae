import { foldExclusiveBounds } from '../dialects/exclusive-bounds.js'
import { matches } from '../inspect.js'
import type { References } from '../references/references.js'
import { isRecord, own, type Schema } from '../schema.js'
import { breaksRule } from '../values/value-rules.js'
import { childrenOf, reachable } from '../walk.js'
import { coversType, typeOfValue } from './shape.js'

type Fits = (schema: unknown, value: unknown) => boolean

const listOf = (value: unknown): unknown[] => (Array.isArray(value) ? value : [])

/**
 * Whether a schema of a document, in any dialect, allows a JSON value. It compiles nothing, so it suits a few values
 * and a large document. The `oneOf` lists in `lenient` count as `anyOf`.
 */
export function accepts(source: References, root: unknown, input: unknown, lenient: readonly unknown[] = []): boolean {
  const fits: Fits = (schema, value) => inPlace(schema, value, [])
  const inPlace = (schema: unknown, value: unknown, trail: readonly unknown[]): boolean => {
    if (!isRecord(schema)) return schema !== false
    if (value === null && schema.nullable === true) return true
    if (trail.includes(schema)) return false
    const node: Schema = foldExclusiveBounds(schema)
    const also = (inner: unknown): boolean => inPlace(inner, value, [...trail, schema])
    if (node.type !== undefined && !coversType([node.type].flat(), typeOfValue(value))) return false
    if (breaksRule(node, value)) return false
    if (isRecord(value) && !fitsFields(node, value, fits, also)) return false
    if (Array.isArray(value) && !fitsItems(node, value, fits)) return false
    if (typeof node.$ref === 'string' && !also(source.resolve(node.$ref, schema)?.value)) return false
    if (!listOf(node.allOf).every(also) || (Array.isArray(node.anyOf) && !node.anyOf.some(also))) return false
    if (node.not !== undefined && also(node.not)) return false
    if (node.if !== undefined && !also(also(node.if) ? node.then : node.else)) return false
    if (!Array.isArray(node.oneOf)) return true
    return lenient.includes(node.oneOf) ? node.oneOf.some(also) : node.oneOf.filter(also).length === 1
  }
  return fits(root, input)
}

function fitsFields(
  node: Schema,
  value: Record<string, unknown>,
  fits: Fits,
  also: (inner: unknown) => boolean,
): boolean {
  if (!listOf(node.required).every((name) => Object.hasOwn(value, String(name)))) return false
  const dependents: Record<string, unknown> = { ...(node.dependencies as object), ...(node.dependentSchemas as object) }
  return Object.entries(value).every(([name, field]) => {
    const patterned = Object.entries(node.patternProperties ?? {}).filter(([pattern]) => matches(pattern, name))
    const declared = [own(node.properties ?? {}, name) ?? [], patterned.map(([, schema]) => schema)].flat()
    const schemas = declared.length > 0 ? declared : [node.additionalProperties]
    return (
      schemas.every((schema) => fits(schema, field)) && fits(node.propertyNames, name) && also(own(dependents, name))
    )
  })
}

function fitsItems(node: Schema, items: unknown[], fits: Fits): boolean {
  const tuple = listOf(node.prefixItems ?? node.items)
  const rest = Array.isArray(node.items) ? node.additionalItems : node.items
  if (node.contains !== undefined && !items.some((item) => fits(node.contains, item))) return false
  return items.every((item, index) => fits(tuple[index] ?? rest, item))
}

/** The `oneOf` lists that apply to a schema's values themselves, other than those of the named schemas in `except`. */
export function exclusiveUnions(source: References, root: unknown, except: ReadonlySet<string>): unknown[][] {
  const nodes = reachable([root], (node) => {
    if (!isRecord(node)) return []
    const referent = typeof node.$ref === 'string' ? source.resolve(node.$ref, node) : undefined
    const followed = referent && !except.has(referent.name ?? '') ? [referent.value] : []
    return [...followed, ...[node.allOf, node.anyOf, node.oneOf].flatMap(listOf)]
  })
  return [...nodes].flatMap((node) => (isRecord(node) && listOf(node.oneOf).length > 1 ? [listOf(node.oneOf)] : []))
}

/** Whether a `oneOf` is written anywhere in a schema. */
export function holdsExclusiveUnion(root: unknown): boolean {
  return isRecord(root) && [...reachable([root as Schema], childrenOf)].some(({ oneOf }) => oneOf !== undefined)
}
