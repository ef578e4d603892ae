import { cached } from '../cached.js'
import { put } from '../schema/schema.js'

type Entries = Record<string, unknown>

/** Past this depth the value may be cyclic, and the copy starts again, remembering what it has seen. */
const SUSPECT_DEPTH = 32
const TOO_DEEP = Symbol('too deep')

/**
 * A private deep copy, as JSON would see the value, that keeps dates and BigInts as they are.
 * Binary data and streams are shared.
 */
export function copy(value: unknown): unknown {
  try {
    return clone(value, 0, undefined)
  } catch (error) {
    if (error !== TOO_DEEP) throw error
    return clone(value, 0, new Map())
  }
}

/** Whether a list or an object of our own holds no other, which someone else might hold too. */
export function isFlat(value: object): boolean {
  if (ArrayBuffer.isView(value)) return true
  if (Array.isArray(value)) {
    for (let index = 0; index < value.length; index++) if (typeof value[index] === 'object') return false
  } else for (const key in value) if (typeof (value as Entries)[key] === 'object') return false
  return true
}

function clone(value: unknown, depth: number, seen: Map<object, unknown> | undefined): unknown {
  if (typeof value !== 'object' || value === null) return value
  if (seen?.has(value)) return seen.get(value)
  if (!seen && depth > SUSPECT_DEPTH) throw TOO_DEEP
  if (Array.isArray(value)) {
    const items: unknown[] = [...value]
    seen?.set(value, items)
    for (let index = 0; index < items.length; index++) {
      if (typeof items[index] === 'object') items[index] = clone(items[index], depth + 1, seen)
    }
    return items
  }
  if (value instanceof Date) return new Date(value)
  const { toJSON, pipe } = value as Entries
  if (ArrayBuffer.isView(value) || typeof pipe === 'function' || value instanceof RegExp) return value
  if (value instanceof Map || value instanceof Set) return structuredClone(value)
  const source = (typeof toJSON === 'function' ? toJSON.call(value) : value) as Entries
  if (typeof source !== 'object' || source === null || Array.isArray(source)) return clone(source, depth + 1, seen)
  const result: Entries = {}
  seen?.set(value, result)
  for (const key of Object.keys(source))
    if (key !== 'toJSON' || typeof toJSON !== 'function') put(result, key, clone(source[key], depth + 1, seen))
  for (const name of gettersOf(source)) if (!Object.hasOwn(result, name)) forward(result, name, source)
  return result
}

/** Like the getter itself, it is read on demand and is not listed, so it shows nowhere that the original would not. */
function forward(target: Entries, name: string, source: Entries): void {
  const settle = (value: unknown, enumerable: boolean): unknown => {
    Object.defineProperty(target, name, { value, enumerable, writable: true, configurable: true })
    return value
  }
  Object.defineProperty(target, name, {
    get: () => {
      const value = source[name]
      return settle(typeof value === 'function' ? value.bind(source) : copy(value), false)
    },
    set: (value) => settle(value, true),
    configurable: true,
  })
  forwarded.set(target, [...(forwarded.get(target) ?? []), name])
}

const forwarded = new WeakMap<object, string[]>()
const classGetters = new WeakMap<object, string[]>()
const NONE: readonly string[] = []

function gettersOf(value: object): readonly string[] {
  const prototype = Object.getPrototypeOf(value) as object | null
  if (prototype === Object.prototype) return forwarded.get(value)?.filter((name) => Object.hasOwn(value, name)) ?? NONE
  if (prototype === null) return NONE
  return cached(classGetters, prototype, () => {
    const descriptors = Object.entries(Object.getOwnPropertyDescriptors(prototype))
    // A serializer writes an id or a decimal through these two.
    const names = descriptors.flatMap(([name, { get }]) =>
      get || name === 'toString' || name === 'valueOf' ? name : [],
    )
    return [...names, ...gettersOf(prototype)]
  })
}
