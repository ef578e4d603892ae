import { Type } from '@sinclair/typebox'
import { endpoint, schema } from 'fastify-api-versions'
import { verify } from 'fastify-api-versions/testing'
import { describe, expect, it } from 'vitest'
import { z } from 'zod'
import { at, build, bundle, logger, problemsOf, V1 } from '../support/app.js'
import { withZod, zodApp } from './app.js'

describe('an app that versions its Zod routes with endpoint converters', () => {
  const User = z.object({ username: z.string() }).meta({ id: 'User' })
  const byHand = () => [
    endpoint('GET', '/zod').had({ response: { 200: z.object({ login: z.string() }) } }),
    endpoint('GET', '/zod').convertResponse((response) => {
      response.body = { login: response.body.username }
    }),
  ]
  const typeBox = Type.Object({ username: Type.String() }, { $id: 'User' })
  const { id: _, $schema, ...written } = z.toJSONSchema(z.object(User.shape), { io: 'input' })

  describe.each([
    ['another', typeBox],
    ['the same', { ...written, $id: 'User' }],
  ])('keeps them apart from %s JSON Schema with the same id', (_, Json) => {
    it.each([
      ['the schema', Json],
      ['its id', 'User'],
    ])('when an instruction is aimed at %s, and is told so', async (_, target) => {
      const { lines, options } = logger('warn')
      const versions = bundle([[schema(target).field('username').had({ name: 'login' }), ...byHand()]])
      const handler = async () => ({ username: 'ada' })
      const routes = async (app) => {
        await app.register(async (scope) =>
          withZod((zod) => void zod.get('/zod', { schema: { response: { 200: User } } }, handler))(scope),
        )
        app.get('/json', { schema: { response: { 200: Json } } }, handler)
      }
      const app = await build(versions, routes, {}, options)
      const get = async (url) => (await app.inject({ url, headers: at(V1) })).json()
      expect([await get('/zod'), await get('/json')]).toEqual([{ login: 'ada' }, { login: 'ada' }])
      const told = 'It is aimed at the JSON Schema User, and does not reach the Zod schema with that id'
      expect(lines.map(({ msg }) => msg)).toEqual([expect.stringContaining(told)])
      expect((await verify(app)).warnings).toMatchObject([{ kind: 'unchecked', reason: expect.stringContaining(told) }])
    })
  })

  it('has an instruction on the Zod schema refused while a JSON Schema has its id', async () => {
    const routes = withZod((app) => {
      app.addSchema(typeBox)
      app.get('/zod', { schema: { response: { 200: User } } }, async () => ({}))
    })
    expect(await problemsOf([[schema(User).field('username').had({ name: 'login' })]], routes)).toEqual([
      expect.stringContaining('Two different schemas have the $id "User"'),
    ])
  })

  it.each([
    ['renamed', '/users/:owner/posts/:number', '/users/ada/posts/7'],
    ['renamed and reordered', '/posts/:number/users/:owner', '/posts/7/users/ada'],
  ])('still converts path parameters that were %s', async (_, path, url) => {
    const route = endpoint('GET', '/users/:user/posts/:post')
    const instructions = [
      route.had({ path, params: z.object({ owner: z.string(), number: z.coerce.number() }) }),
      route.convertRequest((request) => {
        request.params = { user: request.params.owner, post: request.params.number }
      }),
    ]
    const params = z.object({ user: z.string(), post: z.coerce.number() })
    const app = await zodApp([instructions], (app) =>
      app.get('/users/:user/posts/:post', { schema: { params } }, async (request) => request.params),
    )
    expect((await app.inject({ url, headers: at(V1) })).json()).toEqual({ user: 'ada', post: 7 })
  })
})
