/*
 * The model of an API in one version: types by schema name.
 *
 *   type   { kind: 'string' | 'integer' | 'boolean' | 'any' }
 *          { kind: 'list' | 'record' | 'nullable', of }
 *          { kind: 'ref', to }
 *          { kind: 'enum', is, members: [{ id, name }] }
 *          { kind: 'union', is, branches, keyword }
 *          { kind: 'object', is, family, fields }
 *   field  { id, name, type, required, default?, role?, restated? }
 *
 * Objects are flat: an extension holds its inherited fields too, under the same ids. `is` lists the schema's own name
 * and then those of its bases, and is empty for an inline type. A path into a named schema leaves a copy of it at that
 * place, which keeps its `is` and so follows later edits of that schema.
 *
 * A field with a `role`, 'tag' or 'marker', tells the branches of a union apart. One that is `restated` is declared by
 * an extension as well as by its base.
 */
export { isDeepStrictEqual as same } from 'node:util'

/** The schema with a field for each of the others. No edit aims at it. */
export const ALL = 'All'

export const isScalar = ({ kind }) => ['string', 'integer', 'boolean'].includes(kind)

export const resolve = (api, type) => (type.kind === 'ref' ? api[type.to] : type)

/** What is inside any lists, records and nullables. */
export const innermost = (type) => (type.of ? innermost(type.of) : type)

export const fieldOf = (object, id) => object?.fields?.find((field) => field.id === id)

export const baseOf = (api, object) => api[object.is[1]]

export const objectNames = (api) => Object.keys(api).filter((name) => name !== ALL && api[name].kind === 'object')

export const extensionsOf = (api, base) => objectNames(api).filter((name) => api[name].is.indexOf(base) > 0)

const childrenOf = (type) => type.fields?.map((field) => field.type) ?? type.branches ?? (type.of ? [type.of] : [])

/** A type and all that is written inside it. */
export const typesIn = (type) => [type, ...childrenOf(type).flatMap(typesIn)]

export const allTypes = (api) => Object.values(api).flatMap(typesIn)

export const allFields = (api) => allTypes(api).flatMap((type) => type.fields ?? [])

/** Where an edit of a schema applies: the schema itself first, then its extensions and the copies of either. */
export const occurrences = (api, name) => [
  api[name],
  ...allTypes(api).filter((type) => type !== api[name] && type.is?.includes(name)),
]

export const holdsCopy = (type) => typesIn(type).some((each) => each.is?.length > 0)

/** All that the types lead to, through references too. */
export function reachable(api, types) {
  const found = new Set(types)
  for (const type of found) for (const next of type.kind === 'ref' ? [api[type.to]] : childrenOf(type)) found.add(next)
  return [...found]
}

export const isRecursive = (api) =>
  Object.entries(api).some(([name, type]) => reachable(api, [type]).some(({ to }) => to === name))

/** Ajv ignores or refuses a default below `anyOf` and `oneOf`, so these fields must have none. */
export function fieldsInBranches(api) {
  const choices = allTypes(api).filter(({ kind }) => kind === 'union' || kind === 'nullable')
  return reachable(api, choices).flatMap((type) => type.fields ?? [])
}

function hasFiniteValue(api, type, trail = []) {
  if (type.kind === 'ref') return !trail.includes(type.to) && hasFiniteValue(api, api[type.to], [...trail, type.to])
  const needed = type.fields?.filter((field) => field.required).map((field) => field.type) ?? type.branches ?? []
  return needed.every((each) => hasFiniteValue(api, each, trail))
}

function hasDistinctFields({ fields = [] }) {
  return ['id', 'name'].every((key) => new Set(fields.map((field) => field[key])).size === fields.length)
}

export const isSound = (api) =>
  allTypes(api).every(hasDistinctFields) &&
  Object.values(api).every((type) => hasFiniteValue(api, type)) &&
  fieldsInBranches(api).every((field) => field.default === undefined)
