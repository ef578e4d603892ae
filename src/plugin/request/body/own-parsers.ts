import { subscribe } from 'node:diagnostics_channel'
import type { FastifyInstance } from 'fastify'
import { cached } from '../../../cached.js'
import { isRegExp } from '../../../realm.js'

/*
 * `hasContentTypeParser` tells whether a scope has a parser for a pattern, and not whether a type matches one.
 */

const wrappers = new WeakSet<object>()
/** The patterns that any scope of an app has a parser for, by its HTTP server. */
const patterns = new WeakMap<object, RegExp[]>()
/** The apps in which some scope has a parser for any type. */
const takingAny = new WeakSet<object>()

subscribe('fastify.initialization', (message) => watchParsers((message as { fastify: FastifyInstance }).fastify))

/** Notes the patterns that are given to `addContentTypeParser` from now on, in an app and its scopes. */
export function watchParsers(app: FastifyInstance): void {
  const add = app.addContentTypeParser as (...args: unknown[]) => unknown
  if (wrappers.has(add)) return
  function addContentTypeParser(this: FastifyInstance, ...args: unknown[]): unknown {
    cached(patterns, app.server, () => []).push(...[args[0]].flat().filter(isRegExp))
    if ([args[0]].flat().includes('*')) takingAny.add(app.server)
    return add.apply(this, args)
  }
  wrappers.add(addContentTypeParser)
  Object.assign(app, { addContentTypeParser })
}

/** Whether a scope reads a type in its own way: by a parser for it, or by one for anything, with none left for JSON. */
export function hasOwnParser(scope: FastifyInstance, mediaType: string, header: string): boolean {
  if (!scope.hasContentTypeParser('application/json')) return true
  if (scope.hasContentTypeParser(mediaType) || scope.hasContentTypeParser(header)) return true
  const whole = header.replace(/^[^;]*/, mediaType)
  return (patterns.get(scope.server) ?? []).some((each) => whole.search(each) >= 0 && scope.hasContentTypeParser(each))
}

/** Whether some parser may get a body of a type, if only the one that gets all others. */
export function mayHaveParser(scope: FastifyInstance, mediaType: string): boolean {
  return takingAny.has(scope.server) || hasOwnParser(scope, mediaType, mediaType)
}
