import { cached } from '../../cached.js'
import { isMapOrSet } from '../../realm.js'
import { jsonValue } from '../../schema/values/json.js'

/** Numbers values, so that those which JSON would write alike have the same number. Each object is read once. */
export class Fingerprints {
  readonly #values = new Map<unknown, number>()
  readonly #contents = new Map<string, number>()
  #count = 0

  same(a: unknown, b: unknown): boolean {
    return a === b || this.of(a) === this.of(b)
  }

  of(given: unknown): number {
    const value = typeof given === 'bigint' && Number.isSafeInteger(Number(given)) ? Number(given) : given
    const known = this.#values.get(value)
    if (known !== undefined) return known
    // A number of its own, which is also what a cycle finds.
    const own = this.#count++
    this.#values.set(value, own)
    if (typeof value !== 'object' || value === null || isMapOrSet(value)) return own
    const json = jsonValue(value)
    const print = typeof json === 'object' && json !== null ? this.#ofContents(json, own) : this.of(json)
    this.#values.set(value, print)
    return print
  }

  #ofContents(value: object, otherwise: number): number {
    const contents = Array.isArray(value)
      ? `[${value.map((item) => this.of(item))}`
      : Object.entries(value)
          .flatMap(([key, field]) => (field === undefined ? [] : `${this.of(key)}:${this.of(field)}`))
          .sort()
          .join()
    return cached(this.#contents, contents, () => otherwise)
  }
}
