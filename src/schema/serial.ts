import { cached } from '../cached.js'

const serials = new WeakMap<object, number>()
let next = 0

/** A number for an object's identity, to use in cache keys. */
export function serial(value: object): number {
  return cached(serials, value, () => next++)
}
