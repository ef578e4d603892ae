import { createReadStream } from 'node:fs'
import { Readable } from 'node:stream'
import { Type } from '@sinclair/typebox'
import Fastify from 'fastify'
import { endpoint, everyEndpoint, schema } from 'fastify-api-versions'
import { describe, expect, it } from 'vitest'
import { at, build, echoApp, renameLogin, User, V1, V2 } from '../support/app.js'

const { Object: Obj, String: Str } = Type
const root = endpoint('GET', '/')
const row = { username: 'ada', secret: 'hash' }

async function respond(versions, options, handler, version = V1) {
  const app = await build(versions, (app) => app.get('/', options, handler))
  return app.inject({ url: '/', headers: at(version) })
}

describe('a changed status', () => {
  const created = (_request, reply) => reply.code(201).send(row)
  const options = { schema: { response: { 201: User, default: Obj({ message: Str() }) } } }

  it('takes its schema along', async () => {
    const response = await respond([[renameLogin(), root.had({ statusCode: 200 })]], options, created)
    expect([response.statusCode, response.json()]).toEqual([200, { login: 'ada' }])
  })

  it.each([[options], [{ schema: { response: { 201: User } } }]])(
    'stays filtered when a converter sets one that has no schema',
    async (options) => {
      const response = await respond(
        [
          [
            root.convertResponse((response) => {
              response.statusCode = 202
            }),
          ],
          [renameLogin()],
        ],
        options,
        created,
      )
      expect([response.statusCode, response.json()]).toEqual([202, { login: 'ada' }])
    },
  )

  it('uses the schema that the version declares for it', async () => {
    const convert = root.convertResponse((response) =>
      Object.assign(response, { statusCode: 202, body: { job: 'j', ...response.body } }),
    )
    expect(
      (await respond([[convert, root.had({ response: { 202: Obj({ job: Str() }) } })]], options, created)).json(),
    ).toEqual({ job: 'j' })
  })

  it('works with no schema and no body', async () => {
    expect(
      (await respond([[root.had({ statusCode: 204 })]], {}, (_request, reply) => reply.code(202).send())).statusCode,
    ).toBe(204)
  })

  it('can be an error status', async () => {
    const blocked = () => {
      throw Object.assign(new Error('Blocked.'), { statusCode: 451 })
    }
    const response = await respond([[root.had({ statusCode: { 451: 422 } })]], {}, blocked)
    expect([response.statusCode, response.json().message]).toEqual([422, 'Blocked.'])
  })
})

describe('what is not a JSON object', () => {
  const bytes = Buffer.from([0, 255, 123, 10])
  const converter = () => [
    [
      renameLogin(),
      root.convertResponse((response) => {
        response.headers['x-old'] = 'yes'
        response.body.login = response.body.login.toUpperCase()
      }),
    ],
  ]

  it.each([
    ['a stream', (reply) => reply.send(Readable.from(['{"username"', ':"a"}']))],
    ['a file', (reply) => reply.type('application/json').send(createReadStream('package.json'))],
    ['a redirect', (reply) => reply.redirect('/elsewhere')],
    ['an empty 204', (reply) => reply.code(204).send()],
    ['null', (reply) => reply.code(203).send(null)],
    ['a JSON string', (reply) => reply.type('application/json').send('"hello"')],
    ['text', (reply) => reply.send('{"username":"a"}')],
    ['broken JSON', (reply) => reply.type('application/json').send('{"username"')],
    ['bytes', (reply) => reply.send(bytes)],
    ['a Response', (reply) => reply.send(new Response('hi', { status: 201, headers: { 'content-type': 'text/x' } }))],
  ])('arrives as it would without the plugin: %s', async (_name, send) => {
    const options = { schema: { response: { 200: User } } }
    const handler = (_request, reply) => send(reply)
    const summary = ({ statusCode, rawPayload, headers }) => [
      statusCode,
      rawPayload,
      headers['content-type'],
      headers['content-length'],
      headers.location,
    ]
    const response = await respond(converter(), options, handler)
    expect(summary(response)).toEqual(summary(await Fastify().get('/', options, handler).inject('/')))
    expect(response.headers['x-old']).toBe(response.statusCode < 300 ? 'yes' : undefined)
  })

  it('is migrated when it is JSON that the handler serialized, big integers intact', async () => {
    const options = {
      schema: { response: { 200: { ...User, $id: undefined, allOf: [User], properties: {}, required: [] } } },
    }
    const send = (_request, reply) => reply.type('application/vnd.acme+json').send('{"username":"ada"}')
    expect((await respond([[renameLogin()]], options, send)).json()).toEqual({ login: 'ada' })
    const big = (_request, reply) => reply.type('application/json').send('{"id":12345678901234567890}')
    const response = await respond(
      [
        [
          root.convertResponse(({ body }) => {
            body.n = 1
          }),
        ],
      ],
      {},
      big,
    )
    expect(response.body).toBe('{"id":12345678901234567890,"n":1}')
    expect(response.headers['content-length']).toBe(String(response.body.length))
  })

  it('is left byte for byte when no migration applies', async () => {
    const send = (_request, reply) => reply.type('application/json').send('{ "a" : 1.0 }')
    expect((await respond([[root.had({ statusCode: 201 })]], {}, send)).body).toBe('{ "a" : 1.0 }')
  })

  it('can be given a body where head has none', async () => {
    const convert = root.convertResponse((response) =>
      Object.assign(response, { statusCode: 200, body: { deleted: true } }),
    )
    const response = await respond([[convert]], {}, (_request, reply) => reply.code(204).send())
    expect([response.statusCode, response.json()]).toEqual([200, { deleted: true }])
  })
})

it('lets an async converter edit headers and cookies', async () => {
  const convert = root.convertResponse(async (response) => {
    await new Promise(setImmediate)
    response.headers['x-total'] = response.headers['x-count']
    response.headers['x-count'] = undefined
    response.setCookie('old', 'a b', { httpOnly: true })
    response.clearCookie('stale')
  })
  const response = await respond([[convert]], {}, (_request, reply) =>
    reply.header('x-count', 3).header('set-cookie', 'own=1').send({}),
  )
  expect([response.headers['x-total'], response.headers['x-count']]).toEqual(['3', undefined])
  expect(response.cookies).toMatchObject([
    { name: 'own' },
    { name: 'old', value: 'a b', httpOnly: true },
    { name: 'stale', maxAge: 0 },
  ])
})

it('picks the schema of the content type', async () => {
  const response = {
    200: {
      content: { 'application/json': { schema: User }, 'application/vnd.short+json': { schema: Obj({ id: Str() }) } },
    },
  }
  const app = await build([[renameLogin()]], (app) =>
    app.get('/', { schema: { response } }, (request, reply) =>
      reply.type(request.headers.accept).send({ ...row, id: '1' }),
    ),
  )
  const get = async (accept) => (await app.inject({ url: '/', headers: { ...at(V1), accept } })).json()
  expect([await get('application/json'), await get('application/vnd.short+json')]).toEqual([
    { login: 'ada' },
    { id: '1' },
  ])
})

describe('errors', () => {
  const oldFormat = () =>
    everyEndpoint().convertResponse(
      (response) => {
        if (response.statusCode >= 400)
          response.body = { err: response.body.message, keys: Object.keys(response.body).length }
      },
      { errors: true },
    )

  it('of every kind reach a converter that asks for them', async () => {
    const before = (app) =>
      void app.addHook('onRequest', async (request, reply) => {
        if (request.url === '/thrown-early') throw Object.assign(new Error('No key.'), { statusCode: 401 })
        if (request.url === '/sent-early') return reply.code(403).send({ message: 'Denied.' })
      })
    const app = await build(
      [[oldFormat(), endpoint('GET', '/new').didntExist(), schema(User).down(() => 1)]],
      (app) => {
        for (const url of ['/thrown-early', '/sent-early', '/new']) app.get(url, async () => 'ok')
        app.get('/thrown', async () => {
          throw new Error('Boom.')
        })
        app.get('/invalid', { schema: { querystring: Obj({ a: Str() }) } }, async () => 'ok')
        app.get('/filtered', { schema: { response: { 409: Obj({ message: Str() }) } } }, (_request, reply) =>
          reply.code(409).send({ message: 'Taken.', secret: 1 }),
        )
        app.get('/unmigrated', { schema: { response: { 200: User } } }, async () => row)
      },
      { before },
    )
    const errors = {
      '/thrown-early': [401, 'No key.'],
      '/sent-early': [403, 'Denied.'],
      '/thrown': [500, 'Boom.'],
      '/invalid': [400, "querystring must have required property 'a'"],
      '/filtered': [409, 'Taken.'],
      '/new': [404, 'Route GET:/new not found'],
      '/nowhere': [404, 'Route GET:/nowhere not found'],
      '/unmigrated': [500, expect.stringContaining('Could not migrate')],
    }
    for (const [url, expected] of Object.entries(errors)) {
      const response = await app.inject({ url, headers: at(V1) })
      expect([response.statusCode, response.json().err], url).toEqual(expected)
      expect(response.headers).toMatchObject({ 'x-api-version': V1, vary: 'X-API-VERSION' })
    }
    expect((await app.inject({ url: '/filtered', headers: at(V1) })).json().keys).toBe(1)
    expect((await app.inject({ url: '/thrown', headers: at(V2) })).json().message).toBe('Boom.')
  })

  it("reach a child's error handler as the very object, and are converted after it", async () => {
    class Teapot extends Error {}
    const thrown = new Teapot('Short and stout.')
    let received: unknown
    const app = await build([[oldFormat()]], (app) =>
      app.register(async (child) => {
        child.setErrorHandler((error, _request, reply) => {
          received = error
          reply.code(418).send({ message: `${error.message} ☕` })
        })
        child.get('/', async () => {
          throw thrown
        })
      }),
    )
    const response = await app.inject({ url: '/', headers: at(V1) })
    expect(received).toBe(thrown)
    expect(response.json().err).toBe('Short and stout. ☕')
    expect(Number(response.headers['content-length'])).toBe(response.rawPayload.length)
  })

  it('pass a converter that does not ask for them', async () => {
    const response = await respond(
      [
        [
          root.convertResponse((response) => {
            response.body = {}
          }),
        ],
      ],
      {},
      async () => {
        throw new Error('Boom.')
      },
    )
    expect(response.json().message).toBe('Boom.')
  })

  it('follow the declared changes of their schema', async () => {
    const Problem = Obj({ message: Str() }, { $id: 'Problem' })
    const versions = [[schema(Problem).field('message').had({ name: 'reason' })]]
    const response = await respond(versions, { schema: { response: { '5xx': Problem } } }, async () => {
      throw new Error('Boom.')
    })
    expect(response.json()).toEqual({ reason: 'Boom.' })
  })

  it('end in one 500 when their converter throws', async () => {
    const broken = everyEndpoint().convertResponse(
      () => {
        throw new Error('Broken.')
      },
      { errors: true },
    )
    for (const handler of [
      async () => ({}),
      async () => {
        throw Object.assign(new Error('No.'), { statusCode: 403 })
      },
    ]) {
      const response = await respond([[broken]], {}, handler)
      expect([response.statusCode, response.json().code, response.headers.vary]).toEqual([
        500,
        'API_MIGRATION_FAILED',
        'X-API-VERSION',
      ])
    }
  })

  it("keep the error handler's body when serializing fails", async () => {
    const app = await build([[renameLogin(), root.had({ statusCode: 200 })]], (app) => {
      app.setErrorHandler((error, _request, reply) => reply.code(500).send({ failed: error.code }))
      app.get('/', { schema: { response: { 201: User } } }, (_request, reply) => reply.code(201).send({}))
    })
    expect((await app.inject({ url: '/', headers: at(V1) })).json()).toEqual({ failed: 'API_MIGRATION_FAILED' })
  })
})

describe('a response converter', () => {
  const through = async (convert, response = { 200: User }) => {
    const app = await build([[endpoint('GET', '/').convertResponse(convert)]], (app) =>
      app.get('/', { schema: { response } }, async () => ({ username: 'ada' })),
    )
    return app.inject({ url: '/', headers: at(V1) })
  }

  it.each([
    ['nothing', undefined, '', undefined],
    ['text', 'a,b', 'a,b', 'text/csv'],
    ['bytes', Buffer.from('a,b'), 'a,b', 'text/csv'],
  ])('can send %s', async (_, body, sent, type) => {
    const response = await through((draft) => Object.assign(draft, { body, headers: { 'content-type': type } }))
    expect([response.body, response.headers['content-type']]).toEqual([sent, type])
  })

  it('can turn a success into an error of the default schema', async () => {
    const convert = (draft) => Object.assign(draft, { statusCode: 404, body: { message: 'none', secret: 1 } })
    const response = await through(convert, { 200: User, default: Type.Object({ message: Type.String() }) })
    expect([response.statusCode, response.json()]).toEqual([404, { message: 'none' }])
  })

  it('is blamed for a result that does not fit', async () => {
    const response = await through((draft) => Object.assign(draft, { body: {} }))
    expect(response.json()).toMatchObject({
      code: 'API_MIGRATION_FAILED',
      message: expect.stringContaining('Change2025'),
    })
  })

  it('that is async does not let a refused request reach its handler', async () => {
    let ran = false
    const slow = everyEndpoint().convertResponse(() => new Promise(setImmediate), { errors: true })
    const preHandler = async (_, reply) => void reply.code(403).send({ no: true })
    const app = await build([[slow]], (app) => app.delete('/', { preHandler }, async () => (ran = true)))
    const response = await app.inject({ method: 'DELETE', url: '/', headers: at(V1) })
    expect([response.statusCode, response.json(), ran]).toEqual([403, { no: true }, false])
  })
})

it("restates a changed status in Fastify's own error body", async () => {
  const app = await build([[endpoint('GET', '/').had({ statusCode: { 422: 400 } })]], (app) =>
    app.get('/', () => Promise.reject(Object.assign(new Error('No.'), { statusCode: 422 }))),
  )
  expect((await app.inject({ url: '/', headers: at(V1) })).json()).toEqual({
    statusCode: 400,
    error: 'Bad Request',
    message: 'No.',
  })
})

it('keeps a big integer of serialized JSON where the schema takes anything', async () => {
  const text = (name) => `{"user":{"${name}":"ada"},"extra":{"id":12345678901234567890}}`
  const response = { 200: Type.Object({ user: User, extra: Type.Any() }) }
  const app = await build([[renameLogin()]], (app) =>
    app.get('/', { schema: { response } }, (_, reply) => reply.type('application/json').send(text('username'))),
  )
  expect((await app.inject({ url: '/', headers: at(V1) })).body).toBe(text('login'))
})

it('names the cause when an old schema does not compile', async () => {
  const { post } = await echoApp([[schema(User).field('username').had({ format: 'phone' })]], User)
  expect((await post({ username: 'a' })).json().message).toContain('does not compile (unknown format "phone"')
})
