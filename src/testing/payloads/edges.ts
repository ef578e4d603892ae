import type { Alternative } from '../../payloads/alternative.js'
import type { Builder, Size } from '../../payloads/builder.js'
import { examplesOf, extremes, type Limits, scalarEdges, within } from '../../payloads/scalars.js'
import { itemsOf } from '../../schema/inspect.js'
import { isRecord, type Schema, without } from '../../schema/schema.js'
import type { ValuePath } from '../values.js'

/** A part of a payload, and how to build the payload around one of its values. */
export interface Place {
  schema: Schema
  path: ValuePath
  parent?: Place
  /** Set on a field of an object. */
  field?: { name: string; required: boolean }
  /** With `undefined`, the payload lacks the part. */
  wrap(value: unknown): unknown
}

export interface Walk {
  builder: Builder
  /** What the payload holds besides the place. */
  around: Size
  /** Whether to visit a place. The default is all. */
  follows?(place: Place): boolean
}

/** The places of a schema, the shallowest first. Each schema is visited once, which ends cycles and keeps values small. */
export function* placesOf(root: Schema, { builder, around, follows }: Walk): Generator<Place> {
  const places: Place[] = [{ schema: root, path: [], wrap: (value) => value }]
  const visited = new Set<unknown>()
  for (const parent of places) {
    yield parent
    for (const alternative of builder.alternatives(parent.schema)) {
      const base = alternative.enum ? undefined : builder.valueOf(alternative, around)
      const inner = Array.isArray(base)
        ? itemPlaces(alternative, base, builder)
        : isRecord(base)
          ? fieldPlaces(alternative, base, builder)
          : []
      for (const { schema, path, field, wrap } of inner.filter((each) => !visited.has(each.schema))) {
        const place: Place = {
          schema,
          path: [...parent.path, ...path],
          parent,
          field,
          wrap: (value) => parent.wrap(wrap(value)),
        }
        if (follows?.(place) === false) continue
        visited.add(schema)
        places.push(place)
      }
    }
  }
}

/**
 * The values that take a place to its edges: every member, union branch, `null` and bound, and each optional field with
 * and without a value. Random values would meet a rare one only by luck.
 */
export function edgesAt({ schema }: Place, { builder, around }: Walk, limits: Limits): unknown[] {
  const edgesOf = (alternative: Alternative): unknown[] => {
    const base = builder.valueOf(alternative, around)
    if (alternative.enum) return alternative.enum
    if (Array.isArray(base)) return arrayEdges(alternative, base, builder, limits)
    return isRecord(base) ? objectEdges(alternative, base, builder) : scalarEdges(alternative, limits)
  }
  return builder
    .alternatives(schema)
    .flatMap(edgesOf)
    .filter((value) => value !== undefined)
}

function objectEdges(schema: Alternative, base: Record<string, unknown>, builder: Builder): unknown[] {
  const optional = Object.keys(base).filter((name) => !schema.required?.includes(name))
  return [base, ...optional.map((name) => without(base, name)), builder.valueOf(schema, 'most'), ...examplesOf(schema)]
}

function fieldPlaces(schema: Alternative, base: Record<string, unknown>, builder: Builder): Place[] {
  return builder.fields(schema).map(([name, field]) => ({
    schema: field,
    path: [name],
    field: { name, required: schema.required?.includes(name) ?? false },
    wrap: (value) =>
      value === undefined ? without(base, name) : builder.withDependents(schema, { ...base, [name]: value }),
  }))
}

function arrayEdges(schema: Alternative, base: unknown[], builder: Builder, limits: Limits): unknown[] {
  const allowed = (count: number): boolean => within(count, base.length, schema.maxItems)
  const counts = [...new Set([0, 1, 2, ...extremes(limits.counts.filter(allowed))])].filter(allowed)
  return [base, ...counts.map((count) => builder.array(schema, count, 'least')), ...examplesOf(schema)]
}

function itemPlaces(schema: Alternative, base: unknown[], builder: Builder): Place[] {
  const { tuple, rest } = itemsOf(schema)
  return [...tuple, ...(rest ? [rest] : [])].flatMap((item, index) => {
    const items = index < base.length ? base : (builder.array(schema, index + 1, 'least') ?? [])
    const wrap = (value: unknown): unknown[] =>
      value === undefined ? items.toSpliced(index, 1) : items.with(index, value)
    return index < items.length ? [{ schema: item, path: [index], wrap }] : []
  })
}
