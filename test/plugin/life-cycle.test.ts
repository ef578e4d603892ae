import { TypeBoxValidatorCompiler } from '@fastify/type-provider-typebox'
import { Type } from '@sinclair/typebox'
import { endpoint, schema } from 'fastify-api-versions'
import { Compile } from 'typebox/compile'
import { describe, expect, it } from 'vitest'
import { at, build, echoApp, renameLogin, User, V1, V2 } from '../support/app.js'

const { Object: Obj, Optional: Opt, Integer: Int } = Type
const both = { body: User, response: { 200: User } }
const post = (app, payload, version = V1, url = '/') =>
  app.inject({ method: 'POST', url, headers: at(version), payload })

describe('hooks', () => {
  it.each([
    ['its own path', '/users/1', []],
    ['an older path', '/people/1', [endpoint('POST', '/users/:id').had({ path: '/people/:id' })]],
  ])('run once each, at %s', async (_name, url, more) => {
    const names = ['onRequest', 'preParsing', 'preValidation', 'preHandler', 'preSerialization', 'onSend', 'onResponse']
    const calls = []
    const hook = (name, where) => async (request, _reply, payload) => {
      const shape = name === 'preSerialization' ? payload : name.startsWith('pre') ? request.body : undefined
      calls.push([name, where, request.apiVersion, request.routeOptions.url, ...Object.keys(shape ?? {})].join(' '))
    }
    const hooks = (where) =>
      names.map((name) => [name, (request, reply, ...rest) => hook(name, where)(request, reply, rest[0])])
    const add = (app, where) => {
      for (const [name, run] of hooks(where)) app.addHook(name, run)
    }
    const app = await build(
      [[renameLogin(), ...more]],
      (app) => {
        add(app, 'after')
        app.post('/users/:id', { schema: both, ...Object.fromEntries(hooks('route')) }, async (request) => request.body)
      },
      { before: (app) => add(app, 'before') },
    )
    expect((await post(app, { login: 'a' }, V1, url)).json()).toEqual({ login: 'a' })
    await new Promise(setImmediate)
    const shapes = { preValidation: ' login', preHandler: ' username', preSerialization: ' username' }
    expect(calls).toEqual(
      names.flatMap((name) =>
        ['before', 'after', 'route'].map((where) => `${name} ${where} ${V1} /users/:id${shapes[name] ?? ''}`),
      ),
    )
  })

  it("that a later plugin adds to the route still see the client's shape before validation", async () => {
    const seen = []
    const app = await build([[renameLogin()]], (app) => {
      app.addHook('onRoute', (route) => {
        route.preValidation = [route.preValidation ?? [], async (request) => void seen.push(request.body)].flat()
        route.onSend = [route.onSend ?? [], async (_request, reply) => void reply.header('vary', 'Origin')].flat()
      })
      app.post('/', { schema: both }, async (request) => request.body)
    })
    const response = await post(app, { login: 'a' })
    expect([response.json(), seen, response.headers.vary]).toEqual([
      { login: 'a' },
      [{ login: 'a' }],
      'Origin, X-API-VERSION',
    ])
  })
})

describe('validation', () => {
  it("goes through the app's error formatter", async () => {
    const schemaErrorFormatter = (errors, part) => new Error(`${part}: ${errors[0].params.missingProperty}`)
    expect((await (await echoApp([[renameLogin()]], User, {}, { schemaErrorFormatter })).post({})).json().message).toBe(
      'body: login',
    )
  })

  it('is attached when the route asks for that', async () => {
    const Pair = Obj({ user: User, n: Int() })
    const app = await build([[renameLogin()]], (app) =>
      app.post('/', { schema: { body: Pair }, attachValidation: true }, async (request) => ({
        error: request.validationError?.message,
        body: request.body,
      })),
    )
    expect((await post(app, { user: { login: 'a' } })).json()).toEqual({
      error: "body must have required property 'n'",
      body: { user: { username: 'a' } },
    })
    expect((await post(app, { user: { login: 'a' }, n: 1 })).json().error).toBeUndefined()
  })

  it("uses the app's Ajv options and keywords", async () => {
    const even = (ajv) => ajv.addKeyword({ keyword: 'even', validate: (_on, value) => value % 2 === 0 })
    const Thing = Obj({ n: Int({ even: true }) }, { $id: 'Thing' })
    const { post } = await echoApp(
      [[schema(Thing).field('n').had({ name: 'm' })]],
      Thing,
      {},
      { ajv: { customOptions: { coerceTypes: false }, plugins: [even] } },
    )
    expect(await Promise.all([2, 3, '2'].map(async (m) => (await post({ m })).statusCode))).toEqual([200, 400, 400])
  })

  it('can be asynchronous', async () => {
    const known = (ajv) =>
      ajv.addKeyword({ keyword: 'known', async: true, validate: async (_on, name) => name === 'ada' })
    const body = {
      $async: true,
      type: 'object',
      properties: { user: { $id: 'Named', type: 'object', properties: { name: { known: true } } } },
    }
    const app = await build(
      [[schema('Named').field('name').had({ name: 'n' })]],
      (app) => app.post('/', { schema: { body } }, async (request) => request.body),
      {},
      { ajv: { plugins: [known] } },
    )
    expect((await post(app, { user: { n: 'ada' } })).json()).toEqual({ user: { name: 'ada' } })
    expect((await post(app, { user: { n: 'bob' } })).statusCode).toBe(400)
  })

  it("leaves a handler's own use of validators alone", async () => {
    const app = await build([[renameLogin()]], (app) =>
      app.post('/', { schema: { body: User } }, (request) => [
        request.validateInput({}, 'body'),
        request.validateInput(1, Int()),
        request.getValidationFunction('body').errors.length,
      ]),
    )
    expect((await post(app, { login: 'a' })).json()).toEqual([false, true, 1])
  })

  it("finds the schemas of a child's scope", async () => {
    const app = await build([[schema('Local').field('a').had({ name: 'b' })]], (app) =>
      app.register(async (child) => {
        child.addSchema({ $id: 'Local', type: 'object', required: ['a'], properties: { a: { type: 'integer' } } })
        child.post(
          '/',
          { schema: { body: { $ref: 'Local' }, response: { 200: { $ref: 'Local#' } } } },
          async (request) => request.body,
        )
      }),
    )
    expect([(await post(app, { b: 1 })).json(), (await post(app, { a: 1 }, V2)).json()]).toEqual([{ b: 1 }, { a: 1 }])
  })

  it('still stops start-up for a head schema that does not compile', async () => {
    await expect(
      build([[]], (app) => app.post('/', { schema: { body: { $ref: 'Missing' } } }, async () => '')),
    ).rejects.toThrow('Missing')
  })
})

describe('compilers of the app', () => {
  const Thing = Obj(
    { user: User, n: Opt(Int()), state: Type.Union([Type.Literal('a'), Type.Literal('b')]) },
    { $id: 'Thing' },
  )
  const versions = () => [
    [
      renameLogin(),
      schema(Thing)
        .field('n')
        .had({ nullable: true }, { up: (n) => n ?? 0 }),
      schema(Thing).field('state').member('c').existed({ as: 'a' }),
    ],
    [schema(Thing).field(['user', 'login']).wasAt(['who', 'login'])],
  ]
  const typebox1 = ({ schema }) => {
    const check = Compile(schema)
    return (value) => (check.Check(value) ? { value } : { error: [...check.Errors(value)] })
  }

  it.each([
    ["TypeBox's", TypeBoxValidatorCompiler],
    ["typebox 1's", typebox1],
  ])('validate every version: %s', async (_name, compiler) => {
    const { post, seen } = await echoApp(versions(), Thing, {
      before: (app) => void app.setValidatorCompiler(compiler),
    })
    expect((await post({ user: {}, who: { login: 'a' }, n: null, state: 'c' })).statusCode).toBe(200)
    expect(seen).toEqual([{ user: { username: 'a' }, n: 0, state: 'a' }])
    expect((await post({ user: {}, who: { login: 1 }, state: 'a' })).statusCode).toBe(400)
  })

  it('serialize every version, from the route or the scope', async () => {
    const serializerCompiler =
      ({ schema }) =>
      (data) =>
        JSON.stringify([Object.keys(schema.properties), data])
    const app = await build([[renameLogin()]], (app) => {
      app.post('/route', { schema: both, serializerCompiler }, async (request) => request.body)
      app.register(async (child) =>
        child
          .setSerializerCompiler(serializerCompiler)
          .post('/scope', { schema: both }, async (request) => request.body),
      )
    })
    for (const url of ['/route', '/scope'])
      expect((await post(app, { login: 'a' }, V1, url)).json()).toEqual([['login'], { login: 'a' }])
  })

  it("keep a reply's own serializer, which gets migrated data", async () => {
    const app = await build([[renameLogin()]], (app) =>
      app.post('/', { schema: both }, (request, reply) =>
        reply
          .type('text/csv')
          .serializer((data) => Object.entries(data).join())
          .send(request.body),
      ),
    )
    expect((await post(app, { login: 'a' })).body).toBe('login,a')
  })

  it("may read another validator's schemas, which endpoint converters still reach", async () => {
    class Shape {
      constructor(key) {
        this.key = key
      }
    }
    const validatorCompiler =
      ({ schema }) =>
      (value) =>
        schema.key in value ? { value } : { error: new Error(`No ${schema.key}.`) }
    const root = endpoint('POST', '/')
    const versions = [
      [
        root.had({ body: new Shape('old') }),
        root.convertRequest((request) => {
          request.body = { new: request.body.old }
        }),
      ],
    ]
    const app = await build(versions, (app) =>
      app.post('/', { schema: { body: new Shape('new') }, validatorCompiler }, async (request) => request.body),
    )
    expect([(await post(app, { old: 1 })).json(), (await post(app, { new: 1 })).json().message]).toEqual([
      { new: 1 },
      'No old.',
    ])
  })
})

describe('plans', () => {
  async function compilations(options) {
    const compiled = []
    const serializerCompiler = ({ schema }) => compiled.push(Object.keys(schema.properties)[0]) && JSON.stringify
    const app = await build(
      [[], [renameLogin()], [], []],
      (app) =>
        app.get('/', { schema: { response: { 200: User } }, serializerCompiler }, async () => ({ username: 'a' })),
      options,
    )
    const atStart = [...compiled]
    for (let year = 2024; year <= 2028; year++) await app.inject({ url: '/', headers: at(`${year}-01-01`) })
    return [atStart, compiled]
  }

  it('are built on first use, and shared by the versions that see a route alike', async () => {
    expect(await compilations({})).toEqual([['username'], ['username', 'login']])
  })

  it.each([
    ['share a schema that two routes have', () => 'any', ['any'], ['any', 'any']],
    ['keep routes apart for a compiler that looks at them', ({ url }) => url, ['/a', '/b'], ['/a', '/b']],
  ])('%s', async (_, nameOf, expected, answers) => {
    const compiled = []
    const buildSerializer = () => (definition) => {
      const name = nameOf(definition)
      compiled.push(name)
      return () => name
    }
    const routes = (app) => {
      for (const url of ['/a', '/b']) app.get(url, { schema: { response: { 200: User } } }, async () => ({}))
    }
    const app = await build([[]], routes, {}, { schemaController: { compilersFactory: { buildSerializer } } })
    const get = async (url) => (await app.inject({ url, headers: at(V2) })).body
    expect([compiled, [await get('/a'), await get('/b')]]).toEqual([expected, answers])
  })

  it('are built at start-up when warm', async () => {
    expect(await compilations({ warm: true })).toEqual([
      ['username', 'login'],
      ['username', 'login'],
    ])
  })
})
