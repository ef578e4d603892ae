import { createHash } from 'node:crypto'
import { cached } from '../../cached.js'
import { serial } from '../../schema/serial.js'
import type { Fields } from '../../versions/instruction.js'

export type Compile = (definition: Fields) => unknown

const results = new WeakMap<Compile, Map<string, unknown>>()

/**
 * Compiles a schema once for all the routes and versions that have it. A compiler that looks at the route may answer
 * differently for another, so its result is not shared.
 */
export function compileOnce(compile: Compile, definition: Fields, route: { method: unknown; url: string }): unknown {
  const known = cached(results, compile, () => new Map<string, unknown>())
  const key = createHash('sha256').update(JSON.stringify(definition, withIdentity)).digest('base64')
  if (known.has(key)) return known.get(key)
  let looked = false
  const look = <Value>(value: Value): Value => {
    looked = true
    return value
  }
  const result = compile({
    ...definition,
    get method() {
      return look(route.method)
    },
    get url() {
      return look(route.url)
    },
  })
  if (!looked) known.set(key, result)
  return result
}

/** A custom keyword can hold what JSON cannot, such as a function. */
function withIdentity(_key: string, value: unknown): unknown {
  if (typeof value === 'bigint') return { bigint: String(value) }
  const isJson = Object(value) !== value || Array.isArray(value) || Object.getPrototypeOf(value) === Object.prototype
  return isJson ? value : { identity: serial(value as object) }
}
