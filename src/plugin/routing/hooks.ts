import type { FastifyInstance, RouteOptions } from 'fastify'
import { isThenable } from '../../realm.js'

export const HOOKS = [
  'onRequest',
  'preParsing',
  'preValidation',
  'preHandler',
  'preSerialization',
  'onSend',
  'onResponse',
  'onError',
  'onTimeout',
  'onRequestAbort',
] as const

export type HookName = (typeof HOOKS)[number]

/** The phases in which a reply ends a request. */
export const BEFORE_HANDLER: readonly HookName[] = ['onRequest', 'preParsing', 'preValidation', 'preHandler']

export type Hook = (this: FastifyInstance, ...args: never[]) => unknown

export type Hooks = Partial<Record<HookName, Hook>>

export type Done = (error?: Error | null, payload?: unknown) => void

/** What Fastify is to run in one phase of a route. */
export interface HookList {
  /** Run in the place of the route's own hooks. */
  instead?: readonly Hook[]
  /** Runs before each of them. */
  beforeEach?: Hook
  /** Runs after them. */
  last?: Hook
}

/**
 * Arranges one phase of a route each time that its hooks are read, so that ours stays last whatever other plugins add
 * until Fastify starts. Returns a function that gives the route's own hooks.
 */
export function arrangeHooks(options: RouteOptions, name: HookName, arrange: () => HookList): () => Hook[] {
  let list = hooksOf(options, name)
  const standsFor = new Map<Hook | undefined, Hook[]>()
  const own = (): Hook[] => list.flatMap((hook) => standsFor.get(hook) ?? hook)
  Object.defineProperty(options, name, {
    enumerable: true,
    configurable: true,
    get(): Hook[] {
      const hooks = own()
      const { instead, beforeEach, last } = arrange()
      standsFor.set(instead?.[0], hooks).set(beforeEach, []).set(last, [])
      // The reader may push onto this very list, so it is the one to keep.
      list = [...(instead ?? hooks).flatMap((hook) => [beforeEach, hook]), last].filter((hook) => hook !== undefined)
      return list
    },
    set(hooks: Hook | Hook[] | undefined): void {
      list = [hooks ?? []].flat()
    },
  })
  return own
}

export function hooksOf(options: RouteOptions, name: HookName): Hook[] {
  return [options[name] ?? []].flat() as Hook[]
}

/** Calls a hook as Fastify does: it takes a callback after `args`, or returns a promise. */
export function runHook(hook: Hook, scope: FastifyInstance, args: readonly unknown[], done: Done): void {
  const failed = (error: unknown): void => done((error as Error) || new Error('A hook failed without an error.'))
  try {
    const result = hook.call(scope, ...(args as never[]), done as never)
    if (isThenable(result)) result.then((payload) => done(null, payload), failed)
  } catch (error) {
    failed(error)
  }
}
