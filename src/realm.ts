import { types } from 'node:util'

/*
 * Jest runs code in a sandbox with globals of its own, while Node's functions (`structuredClone`, `fetch`, `fs`) return
 * values made of the real ones. `instanceof` misses those. Node's own tests are slower, so they come second.
 */

function isForeign(value: unknown): boolean {
  return typeof value === 'object' && value !== null && !(value instanceof Object)
}

export function isDate(value: unknown): value is Date {
  return value instanceof Date || (isForeign(value) && types.isDate(value))
}

export function isRegExp(value: unknown): value is RegExp {
  return value instanceof RegExp || (isForeign(value) && types.isRegExp(value))
}

export function isPromise(value: unknown): value is Promise<unknown> {
  return value instanceof Promise || (isForeign(value) && types.isPromise(value))
}

/** A promise, or what `await` takes for one, such as a query of Knex or Prisma. */
export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | null | undefined)?.then === 'function'
}

export function isError(value: unknown): value is Error {
  return value instanceof Error || (isForeign(value) && types.isNativeError(value))
}

export function isMapOrSet(value: unknown): value is Map<unknown, unknown> | Set<unknown> {
  return (
    value instanceof Map || value instanceof Set || (isForeign(value) && (types.isMap(value) || types.isSet(value)))
  )
}

/** Whether an object's prototype is `Object.prototype`, as that of `{}` is. */
export function isLiteral(value: object): boolean {
  const prototype = Object.getPrototypeOf(value) as object | null
  if (prototype === Object.prototype) return true
  return prototype !== null && Object.getPrototypeOf(prototype) === null && Object.hasOwn(prototype, 'isPrototypeOf')
}
