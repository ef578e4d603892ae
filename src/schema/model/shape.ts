import { isRecord } from '../schema.js'
import { USE_KEYWORDS } from './constraints.js'

/**
 * What one schema allows, whichever way it was spelled: `nullable`, a `null` type and a `null` branch read alike, as do
 * `enum`, `const` and a union of literals, and an intersection and its fields. Inner schemas stay unread, as the very
 * nodes that were written, so a shape is finite even on a cycle.
 */
export interface Shape {
  raw: unknown
  /** Set when this is only a use of a named schema. `takesNull` and `keywords` are then those of the use. */
  target?: string
  /** Whether it says that it takes null. `ShapeReader.typesOf` also knows when it says nothing against it. */
  takesNull: boolean
  /** Sorted and without `null`. Unset allows any type, and empty allows none. */
  types?: string[]
  /** The type that its author meant, by giving it fields or items. */
  implied?: 'object' | 'array'
  members?: unknown[]
  keywords: ReadonlyMap<string, unknown>
  fields: ReadonlyMap<string, unknown>
  required: ReadonlySet<string>
  /** For each inherited field, the named schema that declares it. */
  origins: ReadonlyMap<string, string>
  /** Other inner schemas, by keyword: `items`, `prefixItems/0`, `patternProperties/^x-`. */
  children: ReadonlyMap<string, unknown>
  branches?: unknown[]
  exclusive?: boolean
  /** The nodes with an `if`. `children` has their parts too, but does not say which belong together. */
  conditions: readonly Record<string, unknown>[]
  /** The named schemas that it extends directly. */
  bases: readonly string[]
  examples: readonly unknown[]
}

export const EXTRA_FIELDS = new Set(['additionalProperties', 'unevaluatedProperties'])

/** A shape has one list of branches, so each further union is an inner schema, whose key starts with this. */
export const FURTHER_UNION = 'allOf/'

/** The keyword that holds a reference which leads out of the document, and so can only be compared as text. */
export const UNRESOLVED = '$ref'

// A large document has a hundred thousand shapes, and most of their collections are empty.
const NO_ENTRIES: ReadonlyMap<string, never> = new Map<string, never>()
const NO_NAMES: ReadonlySet<string> = new Set()
const NONE: readonly never[] = []

export function emptyShape(raw: unknown): Shape {
  return {
    raw,
    target: undefined,
    takesNull: false,
    types: undefined,
    implied: undefined,
    members: undefined,
    keywords: NO_ENTRIES,
    fields: NO_ENTRIES,
    required: NO_NAMES,
    origins: NO_ENTRIES,
    children: NO_ENTRIES,
    branches: undefined,
    exclusive: undefined,
    conditions: NONE,
    bases: NONE,
    examples: NONE,
  }
}

/** Whether a schema is `false`, in any spelling. */
export function isNever(schema: unknown): boolean {
  if (!isRecord(schema)) return schema === false
  return schema.not === true || (isRecord(schema.not) && Object.keys(schema.not).length === 0)
}

/** Whether a shape says anything about its values, beyond how it is used. */
export function constrains(shape: Shape): boolean {
  return shape.target !== undefined || shape.branches !== undefined || shape.types !== undefined || hasDetail(shape)
}

/** Whether a shape says more than a type or a list of branches. */
export function hasDetail(shape: Shape): boolean {
  if (shape.members || shape.fields.size + shape.required.size + shape.children.size > 0) return true
  return [...shape.keywords.keys()].some((name) => !USE_KEYWORDS.has(name))
}

/** The branches of each union that a value must fit. */
export function unionsOf({ branches, children }: Shape): unknown[][] {
  if (!branches) return []
  return [branches, ...[...children].flatMap(([key, union]) => (key.startsWith(FURTHER_UNION) ? [[union]] : []))]
}

/** The schemas of an array's leading items. */
export function tupleOf({ children }: Shape): unknown[] {
  return [...children].flatMap(([key, item]) => (key.startsWith('prefixItems/') ? [item] : []))
}

/** Whether a shape says of a field exactly what its base says, which may be nothing. */
export function inherits(shape: Shape, base: Shape, name: string): boolean {
  return shape.fields.get(name) === base.fields.get(name) && shape.required.has(name) === base.required.has(name)
}

export function typeOfValue(value: unknown): string {
  if (value === null || value === undefined) return 'null'
  if (Array.isArray(value)) return 'array'
  return Number.isInteger(value) || typeof value === 'bigint' ? 'integer' : typeof value
}

/** Types as a shape lists them. */
export function typeList(types: readonly string[]): string[] {
  const listed = types.filter((type) => type !== 'null' && (type !== 'integer' || !types.includes('number')))
  return listed.length > 1 ? [...new Set(listed)].sort() : listed
}

export function coversType(types: string[] | undefined, type: string): boolean {
  return types === undefined || types.includes(type) || (type === 'integer' && types.includes('number'))
}

export function commonTypes(first: string[] | undefined, second: string[] | undefined): string[] | undefined {
  if (!first || !second) return first ?? second
  return typeList([...first, ...second].filter((type) => coversType(first, type) && coversType(second, type)))
}

/** `types` and `members`, each without what the other rules out. */
export function agreed(types: string[] | undefined, listed: unknown[] | undefined): Pick<Shape, 'types' | 'members'> {
  if (!listed) return { types, members: undefined }
  if (listed.length === 0 || types?.length === 0) return { types: [], members: undefined }
  const fitting = listed.filter((member) => coversType(types, typeOfValue(member)))
  // Documents list numbers under `type: string` by mistake, and a change to such a list is still a change.
  const members = fitting.length > 0 ? fitting : listed
  return { types: types ?? typeList(members.map(typeOfValue)), members }
}

/** A few words for a shape, as messages show it. */
export function describe(shape: Shape): string {
  if (shape.target !== undefined) return shape.target
  if (shape.types === undefined) return shape.branches ? 'a union' : 'any value'
  return shape.types.join(' or ') || (shape.takesNull ? 'null' : 'no value')
}
