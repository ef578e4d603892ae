import { AsyncLocalStorage } from 'node:async_hooks'

/** What a change asks of a bundle's timeline. */
export interface ChangeOrder {
  lists(change: object): boolean
  includes(version: string, change: object): boolean
}

/** A caller's place in one bundle. */
export interface Caller {
  timeline: ChangeOrder
  /** A version, or `head`. */
  version: string
}

interface Frame extends Caller {
  outer: Frame | undefined
}

/** The key under which a versioned request tells its `Caller`. */
export const CALLER: unique symbol = Symbol.for('fastify-api-versions.caller')

const frames = new AsyncLocalStorage<Frame>()

export function runAs<Result>({ timeline, version }: Caller, run: () => Result): Result {
  const current = frames.getStore()
  return frames.run({ timeline, version, outer: current?.timeline === timeline ? current.outer : current }, run)
}

/** The innermost ambient caller whose bundle passes `test`. */
export function ambientCaller(test: (timeline: ChangeOrder) => boolean): Caller | undefined {
  let frame = frames.getStore()
  while (frame && !test(frame.timeline)) frame = frame.outer
  return frame
}
