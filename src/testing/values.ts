import { isPlain, mapValues, own } from '../schema/schema.js'

/** The keys and indexes that lead to a part of a value. */
export type ValuePath = readonly (string | number)[]

/** Such as `body.items[0].price`. */
export function describePath(path: ValuePath): string {
  return path.map((key, index) => (typeof key === 'number' ? `[${key}]` : index === 0 ? key : `.${key}`)).join('')
}

export function valueAt(value: unknown, path: ValuePath): unknown {
  return path.reduce((part, key) => (isPlain(part) ? own(part, String(key)) : undefined), value)
}

/** Every part of a value, the value itself first. */
export function* partsOf(value: unknown, path: ValuePath = []): Generator<[ValuePath, unknown]> {
  yield [path, value]
  if (!isPlain(value)) return
  for (const [key, part] of Array.isArray(value) ? value.entries() : Object.entries(value))
    if (part !== undefined) yield* partsOf(part, [...path, key])
}

/** A converter may have returned anything, such as a function, which `structuredClone` would refuse. */
export function copyOf<Value>(value: Value): Value {
  if (Array.isArray(value)) return value.map(copyOf) as Value
  return isPlain(value) ? (mapValues(value, copyOf) as Value) : value
}

/** A value as a client would parse it: dates are text, and NaN is `null`. What is JSON already is not copied. */
export function asSent(value: unknown): unknown {
  if (typeof value === 'bigint') return Number(value)
  if (typeof value === 'number') return Number.isFinite(value) ? value : null
  if (typeof value !== 'object' || value === null) return typeof value === 'function' ? undefined : value
  const { toJSON } = value as { toJSON?: unknown }
  if (typeof toJSON === 'function') return asSent(toJSON.call(value))
  const sent: unknown = Array.isArray(value)
    ? value.map((item) => asSent(item) ?? null)
    : mapValues(value as Record<string, unknown>, asSent)
  const isSame = Object.entries(value).every(([key, part]) => (sent as Record<string, unknown>)[key] === part)
  return isSame ? value : sent
}
