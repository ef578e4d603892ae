import { isZod } from '../standard/zod-node.js'
import { reachable } from '../walk.js'

export type SchemaLibrary = 'zod' | 'typebox' | '@sinclair/typebox'

const KIND = Symbol.for('TypeBox.Kind')

/** The library that wrote most of some schemas, or a part of them. Nothing if plain JSON Schema is all there is. */
export function libraryOf(written: readonly unknown[]): SchemaLibrary | undefined {
  const counts = new Map<SchemaLibrary, number>()
  const inner = (value: unknown): unknown[] =>
    makerOf(value) || Object(value) !== value ? [] : Object.values(value as object)
  for (const value of reachable(written, inner)) {
    const maker = makerOf(value)
    if (maker) counts.set(maker, (counts.get(maker) ?? 0) + 1)
  }
  return [...counts].sort((a, b) => b[1] - a[1])[0]?.[0]
}

function makerOf(value: unknown): SchemaLibrary | undefined {
  if (typeof value !== 'object' || value === null) return undefined
  if (isZod(value)) return 'zod'
  if (KIND in value) return '@sinclair/typebox'
  return '~kind' in value ? 'typebox' : undefined
}
