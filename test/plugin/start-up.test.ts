import otel from '@fastify/otel'
import { Type } from '@sinclair/typebox'
import Fastify from 'fastify'
import { apiVersions, endpoint, everyEndpoint } from 'fastify-api-versions'
import { describe, expect, it, onTestFinished } from 'vitest'
import { at, build, bundle, logger, renameLogin, User, V1, V2 } from '../support/app.js'

const ada = async () => ({ username: 'ada' })
const user = { schema: { response: { 200: User } } }

describe("an app's rule for its routes", () => {
  const unique = (keyOf) => {
    const seen = new Set()
    return (route) => seen.size < seen.add(keyOf(route)).size
  }
  const rules = {
    'an operationId': () => (route) => route.schema?.operationId,
    'a hook': () => (route) => route.onRequest,
    'a 200 schema': () => (route) => route.schema?.response?.[200],
    'a prefix': () => (route) => route.url.startsWith('/api/'),
    'a unique operationId': () => unique((route) => route.schema.operationId),
    'a unique address': () => unique((route) => `${route.method} ${route.url}`),
  }
  const declare = (app, name) => {
    const schema = { operationId: name, body: User, response: { 200: User } }
    app.post(`/api/${name}`, { schema, onRequest: async () => {} }, async ({ body }) => body)
  }
  const insist = (app, rule) =>
    app.addHook('onRoute', (route) => {
      if (!rule(route)) throw new Error(`${route.url} breaks the rule.`)
    })

  describe.each(['before', 'after'])('that is added %s the plugin', (when) => {
    it.each(Object.keys(rules))('may insist on %s', async (name) => {
      const before = (app) => void (when === 'before' && declare(insist(app, rules[name]()), 'early'))
      const routes = (app) => declare(when === 'after' ? insist(app, rules[name]()) : app, 'users')
      const app = await build([[renameLogin()]], routes, { before, docs: false })
      const post = (url) => app.inject({ method: 'POST', url, headers: at(V1), payload: { login: 'ada' } })
      expect([(await post('/api/users')).json(), (await post('/.api-versions/1')).statusCode]).toEqual([
        { login: 'ada' },
        404,
      ])
    })
  })

  it('fails start-up, and not the process, when it refuses an older path', async () => {
    const routes = (app) => insist(app, rules['a prefix']()).get('/api/a', ada)
    await expect(build([[endpoint('GET', '/api/a').had({ path: '/a' })]], routes)).rejects.toThrow('/a breaks the rule')
  })
})

describe('a route below a register that nobody awaits', () => {
  async function start(route, { options, before, instructions = [renameLogin()], url = '/me/:id' } = {}) {
    const log = logger('warn')
    const app = Fastify(log.options)
    onTestFinished(() => app.close().catch(() => {}))
    await before?.(app)
    app.register(apiVersions, { versions: bundle([instructions]), ...options })
    app.register(async (child) => child.get('/user', user, ada))
    app.get(url, route, ada)
    await app.ready()
    return log.lines.map(({ msg }) => msg)
  }

  it.each([
    ['its config', { ...user, config: { apiVersions: false } }, undefined],
    ['a path with a parameter', user, ['/me/:id']],
    ['a test of its config', { ...user, config: { open: true } }, (route) => route.config?.open],
  ])('is left alone when %s makes it unversioned', async (_, route, exclude) => {
    expect(await start(route, { options: { exclude } })).toEqual([])
  })

  it.each([
    ['no schema', {}, '/me/:id'],
    ['an optional parameter', {}, '/me/:id?'],
    ['a schema that no change names', { schema: { response: { 200: Type.Object({}, { $id: 'Other' }) } } }, '/me'],
  ])('is a warning when it has %s', async (_, route, url) => {
    expect(await start(route, { url })).toEqual([expect.stringContaining(`when GET ${url} came`)])
  })

  const team = (app) => void app.addSchema(Type.Object({ lead: User }, { $id: 'Team' }))
  it.each([
    ['through a shared schema', { schema: { response: { 200: { $ref: 'Team#' } } } }, { before: team }],
    ['as every endpoint', {}, { instructions: [everyEndpoint().convertResponse(() => {})] }],
    ['under @fastify/otel', user, { before: (app) => app.register(new otel.FastifyOtelInstrumentation().plugin()) }],
  ])('stops start-up when a change reaches it %s', async (_, route, setup) => {
    await expect(start(route, setup)).rejects.toThrow('when GET /me/:id came')
  })
})

describe.each([[['PUT', 'PATCH']], [['PATCH', 'PUT']]])('a route with the methods %j', (method) => {
  it('serves each as the changes to it say', async () => {
    const patch = endpoint('PATCH', '/')
    const Named = Type.Object({ name: Type.String() })
    const Login = Type.Object({ login: Type.String() })
    const instructions = [
      patch.had({ body: Login, querystring: Type.Object({ q: Type.Integer() }), response: { 200: Login } }),
      patch.convertRequest((request) => Object.assign(request, { body: { name: request.body.login } })),
      patch.convertResponse((response) => Object.assign(response, { body: { login: response.body.name } })),
    ]
    const schema = { body: Named, response: { 200: Named } }
    const app = await build([instructions], (app) =>
      app.route({ method, url: '/', schema, handler: async ({ body }) => body }),
    )
    for (const [method, version, payload] of [
      ['PATCH', V1, { login: 'a' }],
      ['PATCH', V2, { name: 'a' }],
      ['PUT', V1, { name: 'a' }],
      ['PUT', V2, { name: 'a' }],
    ]) {
      const send = (body) => app.inject({ method, url: '/?q=1', headers: at(version), payload: body })
      expect([(await send(payload)).json(), (await send({})).statusCode]).toEqual([payload, 400])
    }
  })
})
