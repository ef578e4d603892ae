import { seededRandom } from '../../../payloads/random.js'

/** What code can read besides its value. Results that differ between two of these are not recorded. */
export interface Surroundings {
  now: number
  firstRandom: number
  /** What anything read from the request comes to. */
  text: string
}

// The first is part of the lock format, since recorded values are run again in it.
export const USUAL: Surroundings = { now: Date.UTC(2001, 1, 3, 4, 5, 6, 7), firstRandom: 0.0001, text: '1' }
export const LATER: Surroundings = { ...USUAL, now: Date.UTC(2098, 10, 27, 19, 38, 49, 876), firstRandom: 0.9999 }
export const OTHER_REQUEST: Surroundings = { ...USUAL, text: '72' }

const LOCALIZED = [
  [Number.prototype, 'toLocaleString'],
  [Date.prototype, 'toLocaleString'],
  [Date.prototype, 'toLocaleDateString'],
  [Date.prototype, 'toLocaleTimeString'],
] as const

type Restore = () => void

function replace(holder: object, key: string, value: unknown): Restore {
  const before: unknown = Reflect.get(holder, key)
  Reflect.set(holder, key, value)
  return () => void Reflect.set(holder, key, before)
}

/** Makes `Date` tell another time. */
export function setClock(now: () => number): Restore {
  const fake = new Proxy(Date, {
    construct: (Real, args, target) => Reflect.construct(Real, args.length === 0 ? [now()] : args, target),
    apply: (Real) => new Real(now()).toString(),
  })
  const restores = [replace(Date, 'now', now), replace(globalThis, 'Date', fake)]
  return () => {
    for (const restore of restores) restore()
  }
}

/** Runs `work` with the clock stopped, `Math.random` seeded, and the machine's locale out of the way. */
export async function within<Result>({ now, firstRandom }: Surroundings, work: () => Promise<Result>): Promise<Result> {
  const [first, random] = [[firstRandom], seededRandom(now, '')]
  const restores = [
    setClock(() => now),
    replace(Math, 'random', () => first.pop() ?? random()),
    ...LOCALIZED.map(([prototype, name]) => {
      const original = Reflect.get(prototype, name)
      return replace(prototype, name, function (this: unknown, locales = 'en-US', options?: object): string {
        return Reflect.apply(original, this, [locales, options])
      })
    }),
  ]
  try {
    return await work()
  } finally {
    for (const restore of restores) restore()
  }
}

/** Runs `work` in UTC. It has to include loading the app, whose modules may keep a formatter or a local date. */
export async function inUtc<Result>(work: () => Promise<Result>): Promise<Result> {
  const { TZ } = process.env
  process.env.TZ = 'UTC'
  try {
    return await work()
  } finally {
    if (TZ === undefined) Reflect.deleteProperty(process.env, 'TZ')
    else process.env.TZ = TZ
  }
}

const MAX_READS = 10_000

/**
 * A request of which anything can be read or called. Without one, a converter that needs it would throw, and take with
 * it what the other converters do to the same value.
 */
export function standInRequest({ text }: Surroundings): { request: object; wasRead(): boolean } {
  let reads = 0
  const request: object = new Proxy(() => {}, {
    apply: () => request,
    get(_, key) {
      if (key === Symbol.toPrimitive || key === 'toJSON') return () => text
      if (typeof key === 'symbol' || key === 'then') return undefined
      if (++reads > MAX_READS) throw new Error('It needs a real request.')
      return request
    },
  })
  return { request, wasRead: () => reads > 0 }
}
