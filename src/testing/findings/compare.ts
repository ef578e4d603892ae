import { isPlain, isRecord, own } from '../../schema/schema.js'
import type { ValuePath } from '../values.js'

const NUMBER = /^[+-]?\d+(\.\d+)?$/
const INSTANT = /^\d{4}-\d\d-\d\dT\d\d:\d\d/i

/** Whether a client would mean something by a value. Blank text and the noise of a random number say nothing. */
export function isMeaningful(value: unknown): boolean {
  if (typeof value === 'string' && !NUMBER.test(value)) return value.trim() !== ''
  if (typeof value === 'number' || typeof value === 'string') return Number(Number(value).toFixed(2)) === Number(value)
  return !isRecord(value) || Object.keys(value).length > 0
}

/** Equal but for spelling: spaces, a number's zeros and floating point, a time's zone and its fraction of a second. */
function meansSame(sent: unknown, back: unknown): boolean {
  if (typeof sent === 'number' && typeof back === 'number') return Math.abs(sent - back) <= Math.abs(sent) * 1e-9
  if (typeof sent !== 'string' || typeof back !== 'string') return sent === back
  if (NUMBER.test(sent) && NUMBER.test(back)) return meansSame(Number(sent), Number(back))
  if (INSTANT.test(sent) && Math.abs(Date.parse(sent) - Date.parse(back)) < 1000) return true
  return sent.trim().split(/\s+/).join(' ') === back.trim().split(/\s+/).join(' ')
}

/** The parts of what was sent that did not come back. What came back besides, such as a default, does not count. */
export function* notReturned(sent: unknown, back: unknown, path: ValuePath = []): Generator<ValuePath> {
  if (sent === back || sent === undefined) return
  if (isRecord(sent) && isPlain(sent)) {
    for (const [key, part] of Object.entries(sent))
      yield* notReturned(part, isRecord(back) ? own(back, key) : undefined, [...path, key])
  } else if (Array.isArray(sent)) {
    if (Array.isArray(back) && back.length === sent.length) {
      for (const [index, item] of sent.entries()) yield* notReturned(item, back[index], [...path, index])
    } else if (sent.every(isMeaningful)) yield path
  } else if (isMeaningful(sent) && !meansSame(sent, back)) yield path
}

/** The paths at which two results differ. */
export function* differences(first: unknown, second: unknown, path: ValuePath = []): Generator<ValuePath> {
  if (Object.is(first, second)) return
  if (!isPlain(first) || !isPlain(second) || Array.isArray(first) !== Array.isArray(second)) {
    if (typeof first !== 'object' || JSON.stringify(first) !== JSON.stringify(second)) yield path
    return
  }
  for (const key of new Set([...Object.keys(first), ...Object.keys(second)]))
    yield* differences(own(first, key), own(second, key), [...path, Array.isArray(first) ? Number(key) : key])
}
