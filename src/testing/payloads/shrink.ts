import { isRecord, own, without } from '../../schema/schema.js'

const MAX_ATTEMPTS = 2000

/** A small value for which `stillFails` holds, found by taking away one thing at a time. `least` is known to be small. */
export async function shrink<Value>(
  value: Value,
  stillFails: (value: Value) => Promise<boolean>,
  least?: unknown,
): Promise<Value> {
  let smallest = value
  let attempts = 0
  for (let shrunk = true; shrunk; ) {
    shrunk = false
    for (const candidate of smaller(smallest, least) as Generator<Value>) {
      if (++attempts > MAX_ATTEMPTS) return smallest
      shrunk = await stillFails(candidate)
      if (!shrunk) continue
      smallest = candidate
      break
    }
  }
  return smallest
}

/** Values that are each one step smaller, the biggest steps first. */
function* smaller(value: unknown, least?: unknown): Generator<unknown> {
  if (value === least) return
  if (Array.isArray(value)) {
    for (const length of shorter(value.length)) yield value.slice(0, length)
    for (const index of value.keys()) yield value.toSpliced(index, 1)
    for (const [index, item] of value.entries()) for (const each of smaller(item)) yield value.with(index, each)
  } else if (isRecord(value)) {
    const known = isRecord(least) ? least : {}
    for (const name of Object.keys(value)) if (!Object.hasOwn(known, name)) yield without(value, name)
    for (const [name, field] of Object.entries(value))
      for (const each of smaller(field, own(known, name))) yield { ...value, [name]: each }
  } else if (typeof value === 'string' && value.length > 1) {
    yield 'a'
    for (const length of shorter(value.length)) yield value.slice(0, length)
  } else if (typeof value === 'number') {
    const rounded = [1, 2, 3, 4].map((digits) => Number(value.toPrecision(digits)))
    const candidates = [1, Math.trunc(value / 10), ...rounded, Number((value % 1).toFixed(4)), Number(value.toFixed(4))]
    yield* candidates.filter((each) => String(each).length < String(value).length)
  }
}

/** Half of a length, three quarters and so on, which reaches a bound in a few steps. */
function* shorter(length: number): Generator<number> {
  for (let cut = length >> 1; cut > 0; cut >>= 1) yield length - cut
}
