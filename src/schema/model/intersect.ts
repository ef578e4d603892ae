import { isRecord } from '../schema.js'
import { canonical } from './canonical.js'
import { intersectKeyword } from './constraints.js'
import { agreed, commonTypes, FURTHER_UNION, type Shape } from './shape.js'

/**
 * The shape of the values besides null that fit both. Neither may be a mere use of a named schema. Null is the reader's
 * to decide, since it may hide behind a reference in a union.
 */
export function intersect(first: Shape, second: Shape): Shape {
  const keywords = new Map(first.keywords)
  for (const [name, value] of second.keywords) keywords.set(name, intersectKeyword(name, keywords.get(name), value))
  const allowed = second.members && new Set(second.members.map(canonical))
  const members = first.members?.filter((member) => allowed?.has(canonical(member)) ?? true) ?? second.members
  const children = intersectSchemas(first.children, second.children)
  if (first.branches && second.branches) {
    children.set(FURTHER_UNION + children.size, { [second.exclusive ? 'oneOf' : 'anyOf']: second.branches })
  }
  return {
    raw: first.raw,
    takesNull: false,
    ...agreed(commonTypes(first.types, second.types), members),
    implied: first.implied ?? second.implied,
    keywords,
    fields: intersectSchemas(first.fields, second.fields),
    required: new Set([...first.required, ...second.required]),
    origins: new Map([...second.origins, ...first.origins]),
    children,
    branches: first.branches ?? second.branches,
    exclusive: first.branches
      ? first.exclusive
      : second.branches
        ? second.exclusive
        : first.exclusive || second.exclusive,
    conditions: [...first.conditions, ...second.conditions],
    bases: [...first.bases, ...second.bases],
    examples: [...first.examples, ...second.examples],
  }
}

function intersectSchemas(
  first: ReadonlyMap<string, unknown>,
  second: ReadonlyMap<string, unknown>,
): Map<string, unknown> {
  const merged = new Map(first)
  for (const [key, schema] of second) merged.set(key, bothOf(merged.get(key), schema))
  return merged
}

interface Intersection {
  schema: { allOf: object[] }
  longer: WeakMap<object, Intersection>
}
const intersections = new WeakMap<object, Intersection>()
const partsOf = new WeakMap<object, object[]>()

/**
 * The schema of something that is declared twice, or `second` if there is no first. The same parts always give the
 * same object, or a type that extends a recursive one would never repeat itself.
 */
export function bothOf(first: unknown, second: unknown): unknown {
  if (!isRecord(first)) return first === false ? first : second
  if (!isRecord(second)) return second === false ? second : first
  const parts = [...new Set([first, second].flatMap((schema) => partsOf.get(schema) ?? [schema]))]
  let known = intersections
  let schema: unknown
  for (const [index, part] of parts.entries()) {
    const entry = known.get(part) ?? { schema: { allOf: parts.slice(0, index + 1) }, longer: new WeakMap() }
    known.set(part, entry)
    partsOf.set(entry.schema, entry.schema.allOf)
    known = entry.longer
    schema = entry.schema
  }
  return parts.length === 1 ? first : schema
}
