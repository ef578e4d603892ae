import { jsonValue } from '../schema/json.js'
import { mapValues } from '../schema/schema.js'
import { DataError } from './errors.js'
import { tooDeep } from './limits.js'

export type Path = readonly (string | number)[]

const LONE_SURROGATE = /\p{Surrogate}/u

/** A place in a value, as messages name it: `items[2].price`. */
export function describePath(path: Path): string {
  const steps = path.map((step) => (typeof step === 'number' ? `[${step}]` : `.${step}`))
  return path.length === 0 ? 'the value' : JSON.stringify(steps.join('').replace(/^\./, ''))
}

/**
 * A copy of `value` as plain data, with `toJSON` applied. Encoders quietly write `null`, `{}` or U+FFFD for what
 * their format cannot hold, so that is refused here. With no format, only what neither can hold is.
 */
export function toStorable(value: unknown, format: 'JSON' | 'CBOR' | undefined, maxDepth: number): unknown {
  const path: (string | number)[] = []
  const refuse = (what: string): never => {
    throw new DataError(
      'API_DATA_WOULD_LOSE',
      `Cannot store ${describePath(path)}${format ? ` as ${format}` : ''}: it is ${what}.`,
    )
  }
  const checkText = (text: string): void => {
    if (format === 'CBOR' && LONE_SURROGATE.test(text)) refuse('text with half a surrogate pair')
  }
  const visitAt = (inner: unknown, step: string | number): unknown => {
    if (path.push(step) > maxDepth) throw tooDeep(maxDepth)
    if (typeof step === 'string') checkText(step)
    const stored = visit(inner)
    path.pop()
    return stored
  }
  const visit = (input: unknown): unknown => {
    const plain = jsonValue(input)
    if (typeof plain === 'string') checkText(plain)
    if (typeof plain === 'number' && !Number.isFinite(plain) && format === 'JSON') refuse(String(plain))
    if (typeof plain === 'function' || typeof plain === 'symbol') return undefined
    if (typeof plain !== 'object' || plain === null) return plain
    if (plain instanceof Uint8Array) return format === 'JSON' ? refuse('a string of bytes') : plain
    if (Array.isArray(plain)) return Array.from(plain, (item, index) => visitAt(item, index) ?? null)
    const kind = Object.prototype.toString.call(plain).slice('[object '.length, -1)
    return kind === 'Object' ? mapValues(plain as Record<string, unknown>, visitAt) : refuse(`a ${kind}`)
  }
  return visit(value) ?? null
}
