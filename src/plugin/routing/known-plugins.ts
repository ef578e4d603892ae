import type { FastifyInstance } from 'fastify'
import type { Hook } from './hooks.js'

/*
 * What is known of other plugins' hooks, by their names. A hook that is not known is treated with more caution.
 */

/** The keys of a route's config that an `onRequest` hook of a scope reads. None of these reads its schema. */
export const CONFIG_READ_BY: ReadonlyMap<string, readonly string[]> = new Map([
  ['handleCors', ['cors']],
  ['helmetConfigureReply', ['helmet']],
  ['helmetApplyHeaders', ['helmet']],
  ['fastifyCookieHandler', []],
  ['startRequestSpanHook', ['otel']],
])

/** The keys of a route's config that stand for a hook which does nothing once another route's has run. */
export const ONCE_PER_REQUEST: readonly unknown[] = ['rateLimit']

/** Whether it is a wrapper of @fastify/otel's, which runs the hook inside and adds only a span. */
export function isTracingWrapper(hook: Hook): boolean {
  return hook.name === 'handlerWrapped'
}

/** Whether the hooks that a scope gets from now on lose their names, but for `onTimeout` and `onRequestAbort`. */
export function wrapsHooks(app: FastifyInstance): boolean {
  return app.addHook.name === 'addHookPatched'
}
