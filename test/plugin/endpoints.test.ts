import { Type } from '@sinclair/typebox'
import { endpoint, schema } from 'fastify-api-versions'
import { describe, expect, it } from 'vitest'
import { at, build, renameLogin, User, V1, V2, V3 } from '../support/app.js'

const { Object: Obj, String: Str, Optional: Opt, Integer: Int } = Type
const older = { config: { apiVersions: { onlyInOlderVersions: true } } }
const get = (app, url, version, rest = {}) => app.inject({ url, ...rest, headers: { ...at(version), ...rest.headers } })

it('serves 100 versions that each change one route', async () => {
  const Thing = Obj({ f100: Int() }, { $id: 'Thing' })
  const lists = Array.from({ length: 99 }, (_, index) => [
    schema(Thing)
      .field(`f${100 - index}`)
      .had({ name: `f${99 - index}` }),
  ])
  const app = await build(lists, (app) =>
    app.get('/', { schema: { response: { 200: Thing } } }, async () => ({ f100: 1 })),
  )
  for (const nth of [1, 32, 100])
    expect((await get(app, '/', `${2023 + nth}-01-01`)).json()).toEqual({ [`f${nth}`]: 1 })
})

describe('an endpoint that did not exist', () => {
  it("is answered by the app's not-found handler, as a wrong method is", async () => {
    const app = await build([[endpoint('GET', '/new').didntExist()]], (app) => {
      app.setNotFoundHandler((_request, reply) => reply.code(404).send({ custom: true }))
      app.get('/new', async () => 'new')
    })
    const missing = await get(app, '/new', V1)
    expect([missing.statusCode, missing.json()]).toEqual([404, { custom: true }])
    expect(missing.headers).toMatchObject({ vary: 'X-API-VERSION', 'x-api-version': V1 })
    expect((await get(app, '/new', V2, { method: 'POST' })).json()).toEqual({ custom: true })
    expect((await get(app, '/new', V1, { method: 'HEAD' })).statusCode).toBe(404)
    expect((await get(app, '/new', V2)).body).toBe('new')
    expect((await get(app, '/new', 'banana')).statusCode).toBe(400)
  })

  it('leaves its requests to a parametric route', async () => {
    const app = await build([[endpoint('GET', '/users/search').didntExist()]], (app) => {
      app.get('/users/search', async () => 'search')
      app.get('/users/:id', async (request) => `user ${request.params.id}`)
    })
    expect((await get(app, '/users/search', V1)).body).toBe('user search')
    expect((await get(app, '/users/search', V2)).body).toBe('search')
  })

  it('can be one method of a route with several', async () => {
    const app = await build([[endpoint('PATCH', '/a').didntExist()]], (app) =>
      app.route({ method: ['PUT', 'PATCH'], url: '/a', handler: async () => 'ok' }),
    )
    const statuses = await Promise.all(
      ['PUT', 'PATCH'].map(async (method) => (await get(app, '/a', V1, { method })).statusCode),
    )
    expect(statuses).toEqual([200, 404])
  })
})

describe('an endpoint that existed', () => {
  it('answers older versions only, with its schemas migrated from head', async () => {
    const app = await build([[renameLogin()], [endpoint('GET', '/me').existed()]], (app) =>
      app.get('/me', { ...older, schema: { response: { 200: User } } }, async () => ({ username: 'ada' })),
    )
    expect((await get(app, '/me', V1)).json()).toEqual({ login: 'ada' })
    expect((await get(app, '/me', V2)).statusCode).toBe(404)
  })

  describe.each([
    ['named', {}, at],
    ['pinned', { defaultVersion: async (request) => request.headers.pin }, (pin) => ({ pin })],
  ])('for a %s version', (_how, options, headers) => {
    it('shares its address with others, each under its own options and hooks', async () => {
      const versions = [
        [endpoint('POST', '/a/:id').didntExist(), endpoint('POST', '/a/:key', { operationId: 'second' }).existed()],
        [endpoint('POST', '/a/:id', { operationId: 'first' }).existed(), endpoint('POST', '/a/:key').didntExist()],
      ]
      const calls = []
      const route = (app, url, name, extra) =>
        app.post(
          url,
          {
            config: { ...extra?.config, name },
            schema: {
              operationId: name,
              body: Obj({ [name]: Int() }),
              response: { 200: Obj({ [name]: Str() }), 418: Obj({ [name]: Str() }) },
            },
            preHandler: async (request) => void calls.push(`${name} ${request.routeOptions.config.name}`),
            errorHandler: (_error, _request, reply) => reply.code(418).send({ [name]: 'refused', secret: 1 }),
          },
          async (request) => ({ [name]: JSON.stringify(request.params), secret: 1 }),
        )
      const app = await build(
        versions,
        (app) => {
          route(app, '/a/:id', 'first', older)
          route(app, '/a/:id', 'third')
          route(app, '/a/:key', 'second', older)
        },
        options,
      )
      for (const [version, name, param] of [
        [V1, 'first', 'id'],
        [V2, 'second', 'key'],
        [V3, 'third', 'id'],
      ]) {
        const post = (payload) => app.inject({ method: 'POST', url: '/a/7', headers: headers(version), payload })
        expect((await post({ [name]: 1 })).json()).toEqual({ [name]: `{"${param}":"7"}` })
        expect((await post({})).json()).toEqual({ [name]: 'refused' })
      }
      expect(calls).toEqual(['first first', 'second second', 'third third'])
    })
  })
})

describe('an endpoint that is gone', () => {
  it('answers 410 in the versions that had it, with no handler', async () => {
    const versions = [
      [endpoint('POST', '/legacy/{id}').gone('Use /new.')],
      [endpoint('POST', '/legacy/:id').didntExist()],
    ]
    const app = await build(versions, (app) => app.get('/new', async () => 'ok'))
    const post = (version) => get(app, '/legacy/1', version, { method: 'POST' })
    expect((await post(V2)).json()).toMatchObject({ statusCode: 410, code: 'API_ENDPOINT_GONE', message: 'Use /new.' })
    expect([(await post(V1)).statusCode, (await post(V3)).statusCode]).toEqual([404, 404])
  })

  it('takes the place of a newer route at its address', async () => {
    const app = await build([[endpoint('GET', '/a').gone('Gone.')]], (app) => app.get('/a', async () => 'new'), {
      defaultVersion: () => V1,
    })
    expect((await app.inject('/a')).statusCode).toBe(410)
    expect((await get(app, '/a', V2)).body).toBe('new')
  })
})

describe('an endpoint that moved', () => {
  it("answers at each version's own path, with later converters", async () => {
    const versions = [
      [
        endpoint('GET', '/people/:id').convertResponse(({ body }) => {
          body.converted = true
        }),
      ],
      [endpoint('GET', '/people/:id').had({ path: '/users/:userId' })],
    ]
    const app = await build(versions, (app) =>
      app.get('/people/:id', async (request) => ({ ...request.params, url: request.routeOptions.url })),
    )
    expect((await get(app, '/users/7', V1)).json()).toEqual({ id: '7', url: '/people/:id', converted: true })
    expect((await get(app, '/users/7', V1, { method: 'HEAD' })).statusCode).toBe(200)
    expect((await get(app, '/people/7', V1)).statusCode).toBe(404)
    expect((await get(app, '/users/7', V2)).statusCode).toBe(404)
  })

  it("keeps its scope's hooks outside the scope's prefix", async () => {
    let calls = 0
    const count = async () => void calls++
    const app = await build([[endpoint('GET', '/billing/cards').had({ path: '/cards' })]], (app) =>
      app.register(
        async (scope) => {
          scope.addHook('onRequest', count)
          scope.addHook('onRoute', (route) => {
            route.preHandler = [route.preHandler ?? [], count].flat()
          })
          scope.get('/', async () => 'cards')
        },
        { prefix: '/billing/cards' },
      ),
    )
    expect((await get(app, '/cards', V1)).body).toBe('cards')
    expect(calls).toBe(2)
    expect((await get(app, '/cards/', V1)).body).toBe('cards')
    expect((await get(app, '/billing/cards/', V2)).body).toBe('cards')
    expect((await get(app, '/billing/cards/', V1)).statusCode).toBe(404)
  })

  it('validates a renamed parameter under its old name', async () => {
    const app = await build([[endpoint('GET', '/a/:id').had({ path: '/b/:key' })]], (app) =>
      app.get('/a/:id', { schema: { params: Obj({ id: Int() }) } }, async (request) => request.params),
    )
    expect((await get(app, '/b/7', V1)).json()).toEqual({ id: 7 })
    expect((await get(app, '/b/x', V1)).json().message).toBe('params/key must be integer')
  })

  it('can have had another method, with the body in another place', async () => {
    const search = endpoint('POST', '/search')
    const versions = [
      [
        search.convertRequest((request) => {
          request.body = { q: request.query.q }
        }),
        search.had({ method: 'GET', querystring: Obj({ q: Str() }) }),
      ],
    ]
    const app = await build(versions, (app) =>
      app.post('/search', { schema: { body: Obj({ q: Str() }) } }, async (request) => request.body),
    )
    expect((await get(app, '/search?q=a', V1)).json()).toEqual({ q: 'a' })
    expect((await get(app, '/search', V1)).json()).toMatchObject({
      statusCode: 400,
      code: 'FST_ERR_VALIDATION',
      message: "querystring must have required property 'q'",
    })
    expect((await get(app, '/search', V1, { method: 'POST', payload: { q: 'a' } })).statusCode).toBe(404)
  })
})

describe('the parts of one route', () => {
  it('can rename a required query parameter', async () => {
    const app = await build([[endpoint('GET', '/').query.field('limit').had({ name: 'count' })]], (app) =>
      app.get('/', { schema: { querystring: Obj({ limit: Int() }) } }, async (request) => request.query),
    )
    expect((await get(app, '/?count=3', V1)).json()).toEqual({ limit: 3 })
    expect((await get(app, '/?limit=3', V1)).statusCode).toBe(400)
    const names = async (version) =>
      (await app.apiVersions.openapi(version)).paths['/'].get.parameters
        .filter((each) => each.in === 'query')
        .map((each) => each.name)
    expect([await names(V1), await names(V2)]).toEqual([['count'], ['limit']])
  })

  it('can rename a header, however it is spelled', async () => {
    const app = await build([[endpoint('GET', '/').headers.field('Idempotency-Key').had({ name: 'X-Key' })]], (app) =>
      app.get('/', { schema: { headers: Obj({ 'Idempotency-Key': Str() }) } }, async ({ headers }) => [
        headers['idempotency-key'],
        headers['x-key'],
        headers.host,
      ]),
    )
    expect((await get(app, '/', V1, { headers: { 'x-key': 'k' } })).json()).toEqual(['k', null, 'localhost:80'])
    expect((await get(app, '/', V2, { headers: { 'idempotency-key': 'k' } })).statusCode).toBe(200)
    expect((await get(app, '/', V2)).statusCode).toBe(400)
  })

  it('can change a named schema for that route alone', async () => {
    const routes = (app) => {
      for (const url of ['/a', '/b'])
        app.post(url, { schema: { body: User, response: { 200: User } } }, async (request) => request.body)
    }
    const a = endpoint('POST', '/a')
    const app = await build(
      [[a.body.field('username').had({ name: 'in' }), a.response(200).field('username').had({ name: 'out' })]],
      routes,
    )
    expect((await get(app, '/a', V1, { method: 'POST', payload: { in: 'x' } })).json()).toEqual({ out: 'x' })
    expect((await get(app, '/b', V1, { method: 'POST', payload: { username: 'x' } })).json()).toEqual({ username: 'x' })
  })

  it('can be replaced whole', async () => {
    const list = endpoint('GET', '/')
    const versions = [
      [renameLogin()],
      [
        list.had({ response: { 200: Type.Array(User) } }),
        list.convertResponse((response) => {
          response.body = response.body.data
        }),
      ],
    ]
    const app = await build(versions, (app) =>
      app.get('/', { schema: { response: { 200: Obj({ data: Type.Array(User) }) } } }, async () => ({
        data: [{ username: 'a', secret: 1 }],
      })),
    )
    expect((await get(app, '/', V1)).json()).toEqual([{ login: 'a' }])
  })

  it('can have had a query that head lacks', async () => {
    const app = await build([[endpoint('GET', '/').query.field('page').existedAs(Opt(Int()))]], (app) =>
      app.get('/', async (request) => request.query),
    )
    expect((await get(app, '/?page=x', V1)).statusCode).toBe(400)
    expect((await get(app, '/?page=1&other=2', V1)).json()).toEqual({ other: '2' })
  })
})

describe('request converters', () => {
  it('edit every part, and may be async', async () => {
    const convert = async (request) => {
      await new Promise(setImmediate)
      request.body = { wrapped: request.body }
      request.query.q = request.params.id
      request.headers['X-New'] = request.headers['x-old']
      request.headers['x-old'] = undefined
      request.cookies = { session: request.cookies.sid }
    }
    const app = await build([[endpoint('POST', '/:id').convertRequest(convert)]], (app) =>
      app.post('/:id', async ({ body, query, headers }) => ({ body, query, headers })),
    )
    const { body, query, headers } = (
      await get(app, '/7', V1, { method: 'POST', payload: { a: 1 }, headers: { 'x-old': 'v', cookie: 'sid=s%201' } })
    ).json()
    expect({ body, query }).toEqual({ body: { wrapped: { a: 1 } }, query: { q: '7' } })
    expect(headers).toMatchObject({ 'x-new': 'v', cookie: 'session=s%201' })
    expect(headers).not.toHaveProperty('x-old')
  })

  it('give a 500 when one rejects', async () => {
    const app = await build([[endpoint('GET', '/').convertRequest(() => Promise.reject())]], (app) =>
      app.get('/', async () => 'ok'),
    )
    expect((await get(app, '/', V1)).json()).toMatchObject({ statusCode: 500, code: 'API_MIGRATION_FAILED' })
  })
})

describe('an older path', () => {
  const paramsAt = async (path, older, url) => {
    const app = await build([[endpoint('GET', path).had({ path: older })]], (app) =>
      app.get(path, async ({ params }) => ({ ...params })),
    )
    return (await app.inject({ url, headers: at(V1) })).json()
  }

  it.each([
    ['/u/:userId/p/:id', '/u/:id/p/:postId', '/u/U/p/P', { userId: 'U', id: 'P' }],
    ['/a/:a/b/:b', '/b/:b/a/:a', '/b/B/a/A', { a: 'A', b: 'B' }],
    ['/users/:userId/posts/:id', '/members/:id/articles/:postId', '/members/U/articles/P', { userId: 'U', id: 'P' }],
    ['/new/:id?', '/old/:key?', '/old', {}],
  ])('gives %s the parameters of %s', async (path, older, url, params) => {
    expect(await paramsAt(path, older, url)).toEqual(params)
  })

  it('can come with its old parameters, and with instructions that still use the new path', async () => {
    const moved = endpoint('GET', '/new/:id')
    const instructions = [
      moved.had({ path: '/old/:key', params: Type.Object({ key: Type.Integer() }) }),
      moved.convertResponse(({ body }) => Object.assign(body, { old: true })),
    ]
    const params = Type.Object({ id: Type.Integer() })
    const app = await build([instructions], (app) =>
      app.get('/new/:id', { schema: { params } }, async (request) => request.params),
    )
    expect((await app.inject({ url: '/old/7', headers: at(V1) })).json()).toEqual({ id: 7, old: true })
  })

  it('leaves a parameter to the converter that looks it up', async () => {
    const users = endpoint('GET', '/users/:id')
    const lookUp = users.convertRequest(({ params }) => Object.assign(params, { id: params.login.length }))
    const app = await build([[users.had({ path: '/users/:login' }), lookUp]], (app) =>
      app.get('/users/:id', async ({ params }) => ({ ...params })),
    )
    expect((await app.inject({ url: '/users/ada', headers: at(V1) })).json()).toEqual({ id: 3 })
  })

  it('is refused when its parameters cannot be paired', async () => {
    await expect(paramsAt('/a/:a/b/:b', '/b/:b/x/:x', '/')).rejects.toThrow('both renamed and reordered')
  })

  it.each(['/old', '/*'])('leaves newer clients to the unversioned %s, and tells caches', async (path) => {
    const app = await build([[endpoint('GET', '/new').had({ path: '/old' })]], (app) => {
      app.get('/new', async () => 'api').get(path, { config: { apiVersions: false } }, async () => 'page')
    })
    const [old, newer] = await Promise.all([V1, V2].map((version) => app.inject({ url: '/old', headers: at(version) })))
    expect([old.body, newer.body, newer.headers.vary]).toEqual(['api', 'page', 'X-API-VERSION'])
  })
})

it('lets old clients set nothing of a part that they lacked', async () => {
  const part = Type.Object({ n: Type.Optional(Type.Integer()) })
  const app = await build([[endpoint('POST', '/').had({ querystring: null, body: null })]], (app) =>
    app.post('/', { schema: { querystring: part, body: part } }, async ({ query, body }) => ({ query, body })),
  )
  expect((await app.inject({ method: 'POST', url: '/?n=x', headers: at(V1) })).json()).toEqual({ query: {}, body: {} })
})

it('takes a header that a converter spells in capitals', async () => {
  const convert = endpoint('GET', '/').convertRequest(({ headers }) => Object.assign(headers, { 'X-New': '1' }))
  const headers = { type: 'object', required: ['X-New'] }
  const app = await build([[convert, endpoint('GET', '/').had({ headers: null })]], (app) =>
    app.get('/', { schema: { headers } }, async (request) => request.headers['x-new']),
  )
  expect((await app.inject({ url: '/', headers: at(V1) })).body).toBe('1')
})
