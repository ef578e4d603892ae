import { isRecord } from '../schema/schema.js'
import { canonical } from './json.js'
import { intersectKeyword } from './keywords.js'
import { commonTypes, type Shape } from './shape.js'

/** The shape of values that fit both. Neither may be a mere use of a named schema. */
export function intersect(first: Shape, second: Shape): Shape {
  const keywords = new Map(first.keywords)
  for (const [name, value] of second.keywords) keywords.set(name, intersectKeyword(name, keywords.get(name), value))
  const allowed = second.members && new Set(second.members.map(canonical))
  const children = intersectSchemas(first.children, second.children)
  // A shape has one list of branches, so a second union is kept as an inner schema.
  if (first.branches && second.branches) {
    children.set(`allOf/${children.size}`, { [second.exclusive ? 'oneOf' : 'anyOf']: second.branches })
  }
  const admitsNull = (shape: Shape): boolean => shape.nullable || !(shape.types || shape.branches)
  return {
    raw: first.raw,
    nullable: (first.nullable || second.nullable) && admitsNull(first) && admitsNull(second),
    types: commonTypes(first.types, second.types),
    members: first.members?.filter((member) => allowed?.has(canonical(member)) ?? true) ?? second.members,
    keywords,
    fields: intersectSchemas(first.fields, second.fields),
    required: new Set([...first.required, ...second.required]),
    children,
    branches: first.branches ?? second.branches,
    exclusive: first.branches ? first.exclusive : second.exclusive,
    bases: [...first.bases, ...second.bases],
  }
}

function intersectSchemas(
  first: ReadonlyMap<string, unknown>,
  second: ReadonlyMap<string, unknown>,
): Map<string, unknown> {
  const merged = new Map(first)
  for (const [key, schema] of second) {
    const other = merged.get(key)
    merged.set(key, other === undefined ? schema : allOf(other, schema))
  }
  return merged
}

interface Intersection {
  schema: { allOf: object[] }
  longer: WeakMap<object, Intersection>
}
const intersections = new WeakMap<object, Intersection>()
const partsOf = new WeakMap<object, object[]>()

/** The same parts always give the same object, or a type that extends a recursive one would never repeat itself. */
function allOf(first: unknown, second: unknown): unknown {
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
