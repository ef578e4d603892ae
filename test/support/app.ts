import { Type } from '@sinclair/typebox'
import Fastify from 'fastify'
import { apiVersions, schema, Version, VersionBundle, VersionChange } from 'fastify-api-versions'
import { onTestFinished } from 'vitest'

export const V1 = '2024-01-01'
export const V2 = '2025-01-01'
export const V3 = '2026-01-01'

export const User = Type.Object({ username: Type.String() }, { $id: 'User' })
export const renameLogin = () => schema(User).field('username').had({ name: 'login' })

export const at = (version) => ({ 'x-api-version': version })

export function change(instructions, name = 'Change') {
  const Class = class extends VersionChange {
    description = 'Something changed.'
    instructions = instructions
  }
  return Object.defineProperty(Class, 'name', { value: name })
}

/** Each list of instructions is a version's one change, newest first. The last list belongs to V2, and V1 has none. */
export function bundle(lists, options = {}) {
  const versions = lists.map((instructions, index) => {
    const year = 2024 + lists.length - index
    return new Version(`${year}-01-01`, { changes: [change(instructions, `Change${year}`)] })
  })
  return new VersionBundle({ versions: [...versions, new Version(V1)], ...options })
}

/** A real app with the plugin, closed when the test ends. `versions` is a bundle, or lists as for `bundle`. */
export async function build(versions, routes, options = {}, server = {}) {
  const app = Fastify(server)
  onTestFinished(() => app.close().catch(() => {}))
  await options.before?.(app)
  await app.register(apiVersions, { versions: Array.isArray(versions) ? bundle(versions) : versions, ...options })
  await routes?.(app)
  await app.ready()
  return app
}

/** An app whose POST / takes and answers `body`, and keeps what its handler saw. */
export async function echoApp(versions, body, options = {}, server = {}) {
  const seen = []
  const routes = (app) => {
    app.post('/', { schema: { body, response: { 200: body } } }, async (request) => {
      seen.push(structuredClone(request.body))
      return request.body
    })
  }
  const app = await build(versions, routes, options, server)
  const post = (payload, version = V1) => app.inject({ method: 'POST', url: '/', headers: at(version), payload })
  return { app, seen, post }
}

/** What GET / answers at a version, when its handler returns `value` under the schema `response`. */
export async function answer(versions, response, value, version = V1) {
  const app = await build(versions, (app) => {
    app.get('/', { schema: { response: { 200: response } } }, async () => value)
  })
  return (await app.inject({ url: '/', headers: at(version) })).json()
}

export const usersApp = (options = {}, versions = [[renameLogin()]]) =>
  build(
    versions,
    (app) => {
      app.get('/users/:id', { schema: { response: { 200: User } } }, async () => ({ username: 'ada' }))
    },
    options,
  )

export async function problemsOf(versions, routes, options) {
  const error = await build(versions, routes, options).then(
    () => undefined,
    (error) => error,
  )
  if (error && !error.problems) throw error
  return error?.problems ?? []
}

export function logger(level = 'error') {
  const lines = []
  return { lines, options: { logger: { level, stream: { write: (line) => lines.push(JSON.parse(line)) } } } }
}

export function deepFreeze(value) {
  if (typeof value === 'object' && value !== null) Object.values(Object.freeze(value)).forEach(deepFreeze)
  return value
}
