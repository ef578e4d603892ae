import { cached } from '../cached.js'
import { bothOf } from './model/intersect.js'
import { type JsonType, ShapeReader } from './model/shape-reader.js'
import { referencesIn } from './references/references.js'
import { isRecord, type Lookup, own, type Schema } from './schema.js'

export type { JsonType }

export interface Field {
  schema: Schema
  required: boolean
}

/** The id of the named schema that a node refers to, whatever stands beside the reference. */
export function referenceOf(node: Schema): string | undefined {
  return node.$ref
}

/** A node that stands for a named schema. */
export function referTo(id: string): Schema {
  return { $ref: id }
}

/** A node for the values that fit every part. */
export function intersectionOf(...parts: Schema[]): Schema {
  return { allOf: parts }
}

/** What a reference stands for, with the keywords written beside it. An unknown id stands for anything. */
export function dereference(schema: Schema, lookup: Lookup): Schema {
  let current = schema
  for (const seen = new Set<string>(); current.$ref !== undefined; ) {
    const { $ref, ...beside } = current
    const target = (seen.has($ref) ? undefined : lookup($ref)) ?? {}
    seen.add($ref)
    current = Object.keys(beside).length === 0 ? target : { ...target, ...beside }
  }
  return current
}

export function unionKeyword(schema: Schema): 'anyOf' | 'oneOf' | undefined {
  if (schema.anyOf) return 'anyOf'
  return schema.oneOf ? 'oneOf' : undefined
}

export function branchesOf(schema: Schema): Schema[] {
  return schema.anyOf ?? schema.oneOf ?? []
}

/** The schemas that all apply to one value: `schema`, what it refers to, and what it intersects. */
export function conjuncts(schema: Schema, lookup: Lookup): Schema[] {
  return collect(schema, lookup, (node) => node.allOf ?? [])
}

/** The schemas that may apply to one value: its conjuncts, and the branches of its unions and conditions. */
export function facets(schema: Schema, lookup: Lookup): Schema[] {
  return collect(schema, lookup, (node) => [...(node.allOf ?? []), ...branchesOf(node), ...outcomesOf(node)])
}

/** The `then` and `else` of a conditional schema. */
export function outcomesOf(schema: Schema): Schema[] {
  return [schema.then, schema.else].filter(isRecord) as Schema[]
}

function collect(schema: Schema, lookup: Lookup, next: (node: Schema) => Schema[]): Schema[] {
  const nodes = new Set([schema])
  for (const node of nodes) {
    const target = node.$ref === undefined ? undefined : lookup(node.$ref)
    if (target) nodes.add(target)
    for (const other of next(node)) nodes.add(other)
  }
  return [...nodes]
}

/** The fields that every value of `schema` may have, through references and intersections. */
export function fieldsOf(schema: Schema, lookup: Lookup): Map<string, Field> {
  const nodes = conjuncts(schema, lookup)
  const required = new Set(nodes.flatMap((node) => node.required ?? []))
  const fields = new Map<string, Field>()
  for (const node of nodes) {
    for (const [name, field] of Object.entries(node.properties ?? {})) {
      fields.set(name, { schema: bothOf(fields.get(name)?.schema, field) as Schema, required: required.has(name) })
    }
  }
  return fields
}

/** The names of the fields that some value of `schema` may have, in any branch. */
export function fieldNames(schema: Schema, lookup: Lookup): Set<string> {
  return new Set(facets(schema, lookup).flatMap((node) => Object.keys(node.properties ?? {})))
}

/** The schemas of an array's leading items, and of the others. */
export function itemsOf(schema: Schema): { tuple: Schema[]; rest: Schema | undefined } {
  const { items, prefixItems, additionalItems } = schema
  if (!Array.isArray(items)) return { tuple: prefixItems ?? [], rest: items }
  return { tuple: items, rest: isRecord(additionalItems) ? (additionalItems as Schema) : undefined }
}

/** The schema of the entries that an object does not name, when it has one. */
export function othersOf(schema: Schema): Schema | undefined {
  return typeof schema.additionalProperties === 'object' ? schema.additionalProperties : undefined
}

/** The schemas that may apply to one field, entry or item of a value. */
export function schemasUnder(schemas: readonly Schema[], key: string | number, lookup: Lookup): Schema[] {
  return schemas
    .flatMap((schema) => facets(schema, lookup))
    .flatMap<Schema>((node) => {
      if (typeof key === 'number') return itemsOf(node).tuple[key] ?? itemsOf(node).rest ?? []
      return own(node.properties, key) ?? entrySchema([node], key) ?? []
    })
}

const expressions = new Map<string, RegExp>()

/** A pattern is read as Unicode, unless it was written for an engine that is more lenient. */
export function expressionOf(pattern: string): RegExp {
  return cached(expressions, pattern, () => {
    try {
      return new RegExp(pattern, 'u')
    } catch {
      return new RegExp(pattern)
    }
  })
}

export function matches(pattern: string, text: string): boolean {
  return expressionOf(pattern).test(text)
}

/** The schema for an entry that no field names: that of a matching pattern, or of the other entries. */
export function entrySchema(nodes: readonly Schema[], key: string): Schema | undefined {
  for (const node of nodes) {
    for (const [pattern, schema] of Object.entries(node.patternProperties ?? {}))
      if (matches(pattern, key)) return schema
  }
  return nodes.map(othersOf).find((schema) => schema !== undefined)
}

/** As Ajv has it, a default inside an `allOf` or a union is none. */
export function defaultOf(schema: Schema, lookup: Lookup): unknown {
  return dereference(schema, lookup).default
}

/** Whether a value must come with the field: it is required, and no default stands in for it. */
export function isDemanded({ required, schema }: Field, lookup: Lookup): boolean {
  return required && defaultOf(schema, lookup) === undefined
}

/** Whether a node's own `type` leaves room for an object or a list. */
export function isContainer({ type }: Schema): boolean {
  return typeof type !== 'string' || type === 'object' || type === 'array'
}

export function jsonTypeOf(value: unknown): JsonType {
  if (value === null || value === undefined) return 'null'
  if (Array.isArray(value)) return 'array'
  const type = typeof value
  if (type === 'bigint') return 'number'
  return type === 'string' || type === 'number' || type === 'boolean' ? type : 'object'
}

/** The JSON types that values of `schema` can have. */
export function typesOf(schema: Schema, lookup: Lookup): JsonType[] {
  // A reader of its own, since what a lookup finds may change while the history is being built.
  const reader = new ShapeReader(referencesIn(lookup))
  return reader.typesOf(reader.read(schema))
}

export function acceptsNull(schema: Schema, lookup: Lookup): boolean {
  return typesOf(schema, lookup).includes('null')
}

/** The members of an enum, or of a union of literals. */
export function membersOf(schema: Schema, lookup: Lookup): unknown[] {
  return facets(schema, lookup).flatMap((node) => ('const' in node ? [node.const] : (node.enum ?? [])))
}
