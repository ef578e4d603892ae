import { itemsOf } from '../../schema/inspect.js'
import { isRecord, type Schema, without } from '../../schema/schema.js'
import type { Alternative } from './alternative.js'
import type { Builder, Size } from './builder.js'
import { examplesOf, extremes, type Limits, scalarEdges, within } from './scalars.js'

/** A part of a payload, and how to build the payload around one of its values. */
interface Place {
  schema: Schema
  wrap(value: unknown): unknown
}

/**
 * Values that each take one place of a schema to one of its edges: every member, union branch, `null`, bound, and
 * optional field with and without a value. Random values would meet a rare one only by luck. Each schema is visited
 * once, at its shallowest place, which ends cycles and keeps the values small.
 */
export function* edgesOf(root: Schema, builder: Builder, limits: Limits, around: Size): Generator<unknown> {
  const places: Place[] = [{ schema: root, wrap: (value) => value }]
  const visited = new Set<unknown>()
  for (const { schema, wrap } of places) {
    for (const alternative of builder.alternatives(schema)) {
      const base = builder.valueOf(alternative, around)
      const { values, inner } = Array.isArray(base)
        ? arrayEdges(alternative, base, builder, limits)
        : isRecord(base)
          ? objectEdges(alternative, base, builder)
          : { values: scalarEdges(alternative, limits, builder.random), inner: [] }
      for (const value of values) if (value !== undefined) yield wrap(value)
      for (const place of inner.filter((each) => !visited.has(each.schema))) {
        visited.add(place.schema)
        places.push({ schema: place.schema, wrap: (value) => wrap(place.wrap(value)) })
      }
    }
  }
}

interface Edges {
  values: unknown[]
  inner: Place[]
}

function objectEdges(schema: Alternative, base: Record<string, unknown>, builder: Builder): Edges {
  if (schema.enum) return { values: schema.enum, inner: [] }
  const optional = Object.keys(base).filter((name) => !schema.required?.includes(name))
  return {
    values: [
      base,
      ...optional.map((name) => without(base, name)),
      builder.valueOf(schema, 'most'),
      ...examplesOf(schema),
    ],
    inner: builder.fields(schema).map(([name, field]) => ({
      schema: field,
      wrap: (value) => builder.withDependents(schema, { ...base, [name]: value }),
    })),
  }
}

function arrayEdges(schema: Alternative, base: unknown[], builder: Builder, limits: Limits): Edges {
  if (schema.enum) return { values: schema.enum, inner: [] }
  const { tuple, rest } = itemsOf(schema)
  const allowed = (count: number): boolean => within(count, base.length, schema.maxItems)
  const counts = [...new Set([0, 1, 2, ...extremes(limits.counts.filter(allowed))])].filter(allowed)
  return {
    values: [base, ...counts.map((count) => builder.array(schema, count, 'least')), ...examplesOf(schema)],
    inner: [...tuple, ...(rest ? [rest] : [])].flatMap((item, index) => {
      const items = index < base.length ? base : (builder.array(schema, index + 1, 'least') ?? [])
      return index < items.length ? [{ schema: item, wrap: (value) => items.with(index, value) }] : []
    }),
  }
}
