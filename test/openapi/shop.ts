import { Validator } from '@seriousme/openapi-schema-validator'
import { Type } from '@sinclair/typebox'
import Fastify from 'fastify'
import { apiVersions, endpoint, schema, Version, VersionBundle, VersionChange } from 'fastify-api-versions'
import { expect, onTestFinished } from 'vitest'

export const V1 = '2024-01-01'
export const V2 = '2025-01-01'

export const User = Type.Object(
  { id: Type.Integer(), username: Type.String() },
  { $id: 'User', examples: [{ id: 1, username: 'ada' }] },
)
export const Team = Type.Object({ members: Type.Array(User) }, { $id: 'Team' })
export const Invoice = Type.Object({ total: Type.Integer() }, { $id: 'Invoice' })

export class RenameLogin extends VersionChange {
  description = '`login` is now `username`, and creating a user answers **201**.'
  instructions = [
    schema(User).field('username').had({ name: 'login' }),
    endpoint('POST', '/users').had({ statusCode: 200 }),
  ]
}

export class AddInvoices extends VersionChange {
  description = 'Invoices can be listed.'
  instructions = [endpoint('GET', '/invoices').didntExist()]
}

export async function shopRoutes(app) {
  const user = { id: 1, username: 'ada' }
  app.post(
    '/users',
    { schema: { tags: ['Users'], operationId: 'createUser', body: User, response: { 201: User } } },
    async (request, reply) => reply.code(201).send(request.body),
  )
  app.get('/team', { schema: { tags: ['Users'], response: { 200: Team } } }, async () => ({ members: [user] }))
  app.get('/invoices', { schema: { tags: ['Billing'], response: { 200: Type.Array(Invoice) } } }, async () => [])
  app.get('/health', { config: { apiVersions: false } }, async () => 'ok')
}

/** Two versions, unless `list` names others. `before` runs ahead of the plugin, and `prefix` is above both. */
export async function shop({
  changes = [RenameLogin, AddInvoices],
  list = [new Version(V2, { changes }), new Version(V1)],
  format = 'date',
  routes = shopRoutes,
  routePrefix = '',
  prefix = '',
  before = async () => {},
  server = {},
  ...options
} = {}) {
  const app = Fastify(server)
  onTestFinished(() => app.close())
  await before(app)
  const mount = async (scope) => {
    await scope.register(apiVersions, { versions: new VersionBundle({ versions: list, format }), ...options })
    await scope.register(routes, { prefix: routePrefix })
  }
  await (prefix ? app.register(mount, { prefix }) : mount(app))
  await app.ready()
  return app
}

export function change(...instructions) {
  return class Change extends VersionChange {
    description = 'A change.'
    instructions = instructions
  }
}

export async function expectValid(document) {
  const validator = new Validator()
  expect(await validator.validate(structuredClone(document))).toEqual({ valid: true })
  validator.resolveRefs()
}

/** A version's document as a client gets it, once an independent validator has passed it. */
export async function documentOf(app, version, more = '') {
  const response = await app.inject(`/openapi.json?version=${version}${more}`)
  expect(response.statusCode, response.body).toBe(200)
  await expectValid(response.json())
  return response.json()
}
