import { cached } from '../../cached.js'
import { isLiteral } from '../../realm.js'
import { scratch } from '../../scratch.js'
import type { Change } from '../../versions/timeline.js'

/*
 * What code can read on its copy of an object, and JSON does not show: the getters of the object's class, and the fields
 * that the change has taken from it.
 */

type Entries = Record<string, unknown>

const forwarded = new WeakMap<object, string[]>()
const classGetters = new WeakMap<object, string[]>()
const taken = new WeakMap<object, { change: Change; fields: Entries }>()
const NONE: readonly string[] = []

/** The change whose code is running. What another change has taken is not there for it. */
export const running: { change?: Change } = {}

/** The calls that the run is waiting for, whose code runs whenever it likes. */
function awaited(): Set<{ change: Change }> {
  return scratch(awaited, () => new Set())
}

/** Counts a change's code as running, for the copies of this run, until `calls` settles. */
export function whileAwaited<Result>(change: Change, calls: Promise<Result>): Promise<Result> {
  const [all, own] = [awaited(), { change }]
  all.add(own)
  return calls.finally(() => all.delete(own))
}

/** Lets a `fill` function of a change read the fields that it took from `object`, or from its `source` before. */
export function keepReadable(object: object, source: object, change: Change, fields: Entries): void {
  const earlier = taken.get(source)
  taken.set(object, { change, fields: earlier?.change === change ? { ...fields, ...earlier.fields } : fields })
}

/** Gives `object` what is readable on `source`, for the copies that are yet to be made of it. */
export function shareTaken(object: object, source: object): void {
  const lost = taken.get(source)
  if (lost) taken.set(object, lost)
}

/** Makes them readable on `target`, a copy of `source`. */
export function forwardHidden(target: Entries, source: Entries, copy: (value: unknown) => unknown): void {
  for (const name of gettersOf(source)) if (!Object.hasOwn(target, name)) forward(target, name, source, copy)
  forwardTaken(target, source, copy)
}

export function forwardTaken(target: Entries, source: Entries, copy: (value: unknown) => unknown): void {
  const lost = taken.get(source)
  if (!lost) return
  const calls = awaited()
  const isRunning = (): boolean =>
    running.change === lost.change || [...calls].some(({ change }) => change === lost.change)
  for (const [name, value] of Object.entries(lost.fields)) {
    if (value === undefined || Object.hasOwn(target, name)) continue
    const field = Object.defineProperty({}, name, { get: () => (isRunning() ? value : undefined) })
    forward(target, name, field, copy, false)
  }
}

/** Like the getter itself, it is read on demand and is not listed, so it shows nowhere that the original would not. */
function forward(
  target: Entries,
  name: string,
  source: Entries,
  copy: (value: unknown) => unknown,
  lasts = true,
): void {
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
  if (lasts) forwarded.set(target, [...(forwarded.get(target) ?? []), name])
}

function gettersOf(value: object): readonly string[] {
  if (isLiteral(value)) return forwarded.get(value)?.filter((name) => Object.hasOwn(value, name)) ?? NONE
  const prototype = Object.getPrototypeOf(value) as object | null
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
