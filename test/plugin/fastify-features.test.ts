import { Readable } from 'node:stream'
import { Type } from '@sinclair/typebox'
import Fastify from 'fastify'
import { apiVersions, endpoint, everyEndpoint, fromPath, fromQuery, schema, Version } from 'fastify-api-versions'
import { describe, expect, it, onTestFinished } from 'vitest'
import { at, build, bundle, logger, problemsOf, renameLogin, User, V1, V2 } from '../support/app.js'

const { Object: Obj, String: Str, Integer: Int } = Type
const root = endpoint('GET', '/')
const get = (app, url = '/', version = V1, headers = {}) => app.inject({ url, headers: { ...at(version), ...headers } })
const user = { schema: { response: { 200: User } } }

describe("a serializer of the app's own", () => {
  const csv = (data) => Object.entries(data).join(';')
  const row = { username: 'ada', undeclared: 1 }
  const histories = {
    'a rename': [[renameLogin()], user, 'login,ada;undeclared,1'],
    'a changed status': [[renameLogin(), root.had({ statusCode: 201 })], user, 'login,ada;undeclared,1'],
    'a schema that head lacks': [[root.had({ response: { 200: User } })], {}, 'username,ada;undeclared,1'],
    'a converter': [[renameLogin(), root.convertResponse(() => {})], user, 'login,ada;undeclared,1'],
  }

  describe.each(Object.keys(histories))('goes before the schema, with every field, across %s', (name) => {
    const [instructions, options, expected] = histories[name]

    it('on the reply', async () => {
      const app = await build([instructions], (app) =>
        app.get('/', options, ({ query }, reply) =>
          (query.csv ? reply.type('text/csv').serializer(csv) : reply).send(row),
        ),
      )
      await get(app)
      expect((await get(app, '/?csv=1')).body).toBe(expected)
    })

    it('in the scope', async () => {
      const app = await build([instructions], (app) => app.setReplySerializer(csv).get('/', options, async () => row))
      expect([(await get(app)).body, (await get(app)).body]).toEqual([expected, expected])
    })
  })
})

describe('a Response', () => {
  const upstream = () =>
    new Response('hi', {
      status: 201,
      headers: [
        ['x-total', '3'],
        ['x-api-version', 'upstream'],
        ['vary', 'Origin'],
        ['set-cookie', 'a=1'],
        ['connection', 'upstream'],
      ],
    })

  it('shows a converter its status and headers, and takes the changes', async () => {
    const convert = root.convertResponse((response) => {
      Object.assign(response.headers, {
        'x-count': `${response.statusCode} ${response.headers['x-total']}`,
        'x-total': undefined,
      })
      response.setCookie('b', '2')
    })
    const app = await build([[convert, root.had({ statusCode: 200 })]], (app) => app.get('/', upstream))
    const { statusCode, body, headers, cookies } = await get(app)
    expect([statusCode, body, headers['x-count'], headers['x-total']]).toEqual([200, 'hi', '201 3', undefined])
    expect(cookies.map(({ name }) => name).sort()).toEqual(['a', 'b'])
  })

  it.each([V1, V2])('tells %s the version that it was served', async (version) => {
    const { headers } = await get(await build([[]], (app) => app.get('/', upstream)), '/', version)
    expect([headers['x-api-version'], headers.vary]).toEqual([version, 'Origin, X-API-VERSION'])
  })

  it.each([V1, V2])("that was read already gets Fastify's error in %s", async (version) => {
    const used = async () => {
      const response = upstream()
      await response.text()
      return response
    }
    const app = await build([[root.had({ statusCode: 202 })]], (app) => app.get('/', used))
    expect((await get(app, '/', version)).json().code).toBe('FST_ERR_REP_RESPONSE_BODY_CONSUMED')
  })
})

it.each([404, 200])("leaves what callNotFound answers with %i to no schema of the route's", async (status) => {
  const app = await build([[renameLogin()]], (app) => {
    app.setNotFoundHandler((_request, reply) => reply.code(status).send({ page: 'none' }))
    app.get('/', { schema: { response: { default: User } } }, (_request, reply) => reply.callNotFound())
  })
  const response = await get(app)
  expect([response.statusCode, response.json(), response.headers['x-api-version']]).toEqual([
    status,
    { page: 'none' },
    V1,
  ])
})

it("gives a handler's own mistake the error that head has for it", async () => {
  const Thing = Obj({ id: Str(), a: Type.Optional(Str()) }, { $id: 'Thing' })
  const app = await build([[schema(Thing).field('a').had({ name: 'b' })]], (app) =>
    app.get('/', { schema: { response: { 200: Thing } } }, async () => ({ a: 'x' })),
  )
  expect((await get(app)).json()).toEqual((await get(app, '/', V2)).json())
})

describe('a request', () => {
  const post = (app, payload, headers, url = '/') =>
    app.inject({ method: 'POST', url, payload, headers: { ...at(V1), ...headers } })

  it('may have a stream as its body, or inside it', async () => {
    const app = await build([[everyEndpoint().convertRequest(() => {})]], (app) => {
      app.addContentTypeParser('text/x', (_request, stream, done) => done(null, { file: stream }))
      app.post('/', async ({ body }) => Buffer.concat(await Readable.from(body.file).toArray()))
    })
    const url = await app.listen({ host: '127.0.0.1', port: 0 })
    const response = await fetch(url, { method: 'POST', body: 'abc', headers: { ...at(V1), 'content-type': 'text/x' } })
    expect(await response.text()).toBe('abc')
  })

  it('is not validated by */*, which Fastify reads as a media type like any other', async () => {
    const body = { content: { '*/*': { schema: User } } }
    const app = await build([[renameLogin()]], (app) => app.post('/', { schema: { body } }, async ({ body }) => body))
    expect([(await post(app, {})).json(), (await post(app, {}, at(V2))).json()]).toEqual([{}, {}])
    expect((await post(app, { login: 'a' })).json()).toEqual({ username: 'a' })
  })

  it("gets its scope's error format for a part that only its version has", async () => {
    const app = await build([[endpoint('POST', '/').query.field('page').existedAs(Int())]], (app) =>
      app
        .setSchemaErrorFormatter((_errors, part) => new Error(`Bad ${part}.`))
        .post('/', async (request) => [request.query, request.routeOptions.schema]),
    )
    expect((await post(app, {})).json().message).toBe('Bad querystring.')
    expect((await post(app, {}, at(V2), '/?a=1')).json()).toEqual([{ a: '1' }, {}])
  })

  it("is validated by its own scope's compilersFactory", async () => {
    const buildValidator = () => () => (value) => (value.username === 'ada' ? true : { error: new Error('Not Ada.') })
    const app = await build([[renameLogin()]], (app) =>
      app.register(async (child) =>
        child
          .setSchemaController({ compilersFactory: { buildValidator } })
          .post('/', { schema: { body: User } }, async () => 'ok'),
      ),
    )
    expect((await post(app, { username: 'bob' }, at(V2))).json().message).toBe('Not Ada.')
    expect([(await post(app, { login: 'ada' })).body, (await post(app, { login: 'bob' })).statusCode]).toEqual([
      'ok',
      400,
    ])
  })

  it('keeps the text of the cookies that a converter leaves alone', async () => {
    const convert = root.convertRequest(({ cookies }) =>
      Object.assign(cookies, { session: cookies.sid, sid: undefined }),
    )
    const app = await build([[convert]], (app) => app.get('/', async ({ headers }) => headers.cookie))
    expect((await get(app, '/', V1, { cookie: 'a b=1; sid=2; t="x=="; t=y' })).body).toBe(
      'a b=1; t="x=="; t=y; session=2',
    )
  })

  it("finds its route's compiler at an older path", async () => {
    const validatorCompiler = () => () => 'own'
    const app = await build([[endpoint('GET', '/a').had({ path: '/b' })]], (app) =>
      app.get('/a', { validatorCompiler }, async (request) => request.validateInput(1, {})),
    )
    expect((await get(app, '/b')).body).toBe('own')
  })
})

describe('routing', () => {
  const isNew = () => [[endpoint('GET', '/a').didntExist()]]
  const host = (app, more) => app.get('/a', { constraints: { host: 'admin.test' }, ...more }, async () => 'admin')
  const general = (app) => app.get('/a', async () => 'public')

  it.each([
    ['before', (app) => general(host(app, { config: { apiVersions: false } }))],
    ['after', (app) => host(general(app), { config: { apiVersions: false } })],
  ])('prefers a constrained route that is declared %s a moving one', async (_, routes) => {
    const app = await build(isNew(), routes)
    const bodies = await Promise.all(['admin.test', 'other.test'].map((host) => get(app, '/a', V2, { host })))
    expect(bodies.map(({ body }) => body)).toEqual(['admin', 'public'])
  })

  it('refuses to outrank a constrained route that it never saw', async () => {
    expect(await problemsOf(isNew(), general, { before: (app) => void host(app) })).toEqual([
      expect.stringContaining('the route there with the constraint host'),
    ])
  })

  it.each([
    ['semicolons', { useSemicolonDelimiter: true }, `/old;version=${V1}`],
    ["the app's parser", { querystringParser: (text) => ({ version: text.slice(2) }) }, `/old?v:${V1}`],
  ])('reads the query with %s', async (_, routerOptions, url) => {
    const routes = (app) => app.get('/new', async (request) => request.apiVersion)
    const options = { from: fromQuery(), defaultVersion: 'latest' }
    const app = await build([[endpoint('GET', '/new').had({ path: '/old' })]], routes, options, { routerOptions })
    expect((await app.inject(url)).body).toBe(V1)
  })

  it.each([
    ['/:version.json', `/${V1}.json`],
    ['/:tenant.:version', `/t.${V1}`],
    ['/api/v:version(^[\\d-]+$)', `/api/v${V1}`],
  ])('reads the version from the prefix %s', async (prefix, lead) => {
    const routes = (app) => app.register(async (scope) => scope.get('/new', async (q) => q.apiVersion), { prefix })
    const app = await build([[endpoint('GET', '/new').had({ path: '/old' })]], routes, {
      from: fromPath(),
      docs: false,
    })
    expect([(await app.inject(`${lead}/old`)).body, (await app.inject(`${lead}/new`)).statusCode]).toEqual([V1, 404])
  })

  it("lets HEAD follow GET, and an app's own HEAD route stay its own", async () => {
    const versions = [[endpoint('GET', '/a').had({ path: '/b' }), endpoint('GET', '/gone').gone('Gone.')]]
    const app = await build(versions, (app) =>
      app
        .get('/a', async () => 'a')
        .get('/c', { exposeHeadRoute: false }, async () => 'c')
        .head('/c', async () => ''),
    )
    const head = async (url) => (await app.inject({ method: 'HEAD', url, headers: at(V1) })).statusCode
    expect([await head('/b'), await head('/a'), await head('/gone')]).toEqual([200, 404, 410])
    const { paths } = await app.apiVersions.openapi(V1)
    expect([Object.keys(paths['/b']), Object.keys(paths['/c'])]).toEqual([['get'], ['get', 'head']])
  })

  it('announces no deprecation after the sunset', async () => {
    const versions = bundle([], { versions: [new Version(V1, { deprecated: '2090-01-01' })] })
    const app = await build(versions, (app) =>
      app.get('/', { config: { apiVersions: { sunset: '2080-01-01' } } }, () => 'a'),
    )
    const { deprecation, sunset } = (await get(app)).headers
    expect(deprecation).toBe(`@${Date.parse(sunset) / 1000}`)
  })
})

describe('a register that nobody awaits', () => {
  const ada = async () => ({ username: 'ada' })
  function start(declare, lists = [[renameLogin()]], options = {}) {
    const log = logger('warn')
    const app = Fastify(log.options)
    onTestFinished(() => app.close().catch(() => {}))
    declare(app, (scope) => {
      scope.register(apiVersions, { versions: bundle(lists), ...options })
      scope.register(async (child) => child.get('/user', user, ada))
    })
    return { app, log }
  }

  it.each([
    ['at the root', (app, register) => register(app) ?? app.get('/me/:id', user, ada)],
    [
      'in a plugin',
      (app, register) => app.register(async (scope) => void (register(scope) ?? scope.get('/me/:id', user, ada))),
    ],
  ])('stops start-up and names the routes that it missed %s', async (_, declare) => {
    const { app } = start((app, register) => declare(app.get('/health', ada), register))
    const { problems } = await app.ready().then(undefined, (error) => error)
    expect(problems).toEqual([expect.stringMatching(/when GET \/me\/:id came to be declared.*Await/)])
  })

  it('leaves the routes above it, and those that are excluded, unversioned', async () => {
    const declare = (app, register) => register(app.get('/health', ada)) ?? app.get('/files/a', ada)
    const { app, log } = start(declare, undefined, { exclude: ['/files'] })
    const bodies = await Promise.all(['/health', '/files/a', '/user'].map(async (url) => (await get(app, url)).json()))
    expect([bodies, log.lines]).toEqual([[{ username: 'ada' }, { username: 'ada' }, { login: 'ada' }], []])
  })

  it('is a warning until there is a change', async () => {
    const { app, log } = start((app, register) => register(app) ?? app.get('/me', ada), [])
    await app.ready()
    expect(log.lines.map(({ msg }) => msg)).toEqual([expect.stringContaining('GET /me')])
  })
})
