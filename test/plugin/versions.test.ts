import { execFileSync } from 'node:child_process'
import { subscribe, unsubscribe } from 'node:diagnostics_channel'
import Fastify from 'fastify'
import {
  apiVersions,
  endpoint,
  fromAccept,
  fromHeader,
  fromPath,
  fromQuery,
  Version,
  VersionBundle,
} from 'fastify-api-versions'
import { describe, expect, it, onTestFinished } from 'vitest'
import { at, build, bundle, change, renameLogin, User, usersApp, V1, V2, V3 } from '../support/app.js'

const get = (app, headers, url = '/users/1') => app.inject({ url, headers })
const outcome = (response) =>
  response.statusCode === 200 ? response.headers['x-api-version'] : `${response.statusCode} ${response.json().code}`
const listed = (versions, options) => new VersionBundle({ versions, ...options })

describe('the version header', () => {
  it.each([
    ['2024-07-09', V1],
    ['2031-01-01', V2],
    ['latest', V2],
    ['2024-1-5', V1],
    ['2025/01/05', V2],
    ['2024.12.31', V1],
    ['20250101', V2],
    ['"2024-01-01"', V1],
    [" '2025-01-01' ", V2],
    ['2024-12-31T23:59:59-08:00', V1],
    ['2025-01-01 00:30:00+02:00', V2],
    ['2024-02-29', V1],
    [[V1, V1], V1],
    [[V1, '2024-06-01'], V1],
    [[V1, V2], '400 API_VERSION_CONFLICT'],
    ['', '400 API_VERSION_MISSING'],
    ['   ', '400 API_VERSION_MISSING'],
  ])('%j gives %s', async (text, expected) => {
    expect(outcome(await get(await usersApp(), at(text)))).toBe(expected)
  })

  it.each([
    ['banana', 'INVALID', 'is not a date'],
    ['2024-02-30', 'INVALID', 'is not a real date'],
    ['03/04/2024', 'INVALID', 'is ambiguous'],
    ['2'.repeat(257), 'INVALID', 'longer than 256'],
    ['head', 'INVALID', 'is not a date'],
    ['1999-01-01', 'UNSUPPORTED', 'before the oldest'],
  ])('%.12s is refused with its cause and the supported versions', async (text, code, cause) => {
    const response = await get(await usersApp({ defaultVersion: 'latest' }), at(text))
    expect(outcome(response)).toBe(`400 API_VERSION_${code}`)
    expect(response.json().message).toContain(cause)
    expect(response.json().message).toContain(`In the X-API-VERSION header, send one of: ${V2}, ${V1}.`)
    expect(response.headers).toMatchObject({ 'api-supported-versions': `${V2}, ${V1}`, vary: 'X-API-VERSION' })
    expect(response.headers['x-api-version']).toBeUndefined()
    expect(JSON.stringify(response.headers)).not.toContain(text)
  })

  it.each([
    ['latest', V2],
    ['oldest', V1],
    [V1, V1],
  ])('falls to the default %s when absent or blank', async (defaultVersion, expected) => {
    const app = await usersApp({ defaultVersion })
    for (const headers of [{}, at(''), at('  ')])
      expect((await get(app, headers)).headers).toMatchObject({ 'x-api-version': expected, vary: 'X-API-VERSION' })
  })

  it('must be exact with waterfall off, in any spelling', async () => {
    const app = await usersApp({ waterfall: false })
    expect([outcome(await get(app, at('2024-07-09'))), outcome(await get(app, at('2024/1/1')))]).toEqual([
      '400 API_VERSION_UNSUPPORTED',
      V1,
    ])
  })

  it('reaches a preview only by its value or alias', async () => {
    const app = await usersApp(
      {},
      listed([
        new Version(V3, { preview: true, aliases: ['dev'] }),
        new Version(V2, { aliases: ['2025-01-01.acacia'] }),
        new Version(V1),
      ]),
    )
    const served = await Promise.all(
      [V3, 'dev', '2027-01-01', 'latest', '2025-01-01.acacia'].map(async (text) => outcome(await get(app, at(text)))),
    )
    expect(served).toEqual([V3, V3, V2, V2, V2])
    expect((await get(app, {})).headers['api-supported-versions']).toBe(`${V2}, ${V1}`)
  })

  it('is ignored by unversioned routes and the docs', async () => {
    for (const defaultVersion of [undefined, 'latest']) {
      const routes = (app) => {
        app.get('/health', { config: { apiVersions: false } }, async (request) => String(request.apiVersion))
        for (const url of ['/assets/a', '/assets-list', '/tested']) app.get(url, async () => 'ok')
      }
      const app = await build([[]], routes, {
        defaultVersion,
        exclude: ['/assets', (route) => route.url === '/tested'],
      })
      for (const headers of [at(V1), at('junk'), {}]) {
        for (const url of ['/health', '/assets/a', '/tested', '/docs', '/changelog'])
          expect((await get(app, headers, url)).statusCode, url).toBe(200)
        expect((await app.inject({ method: 'HEAD', url: '/tested', headers })).headers.vary).toBeUndefined()
      }
      expect((await get(app, at(V1), '/health')).body).toBe('undefined')
      expect((await get(app, at('junk'), '/assets-list')).statusCode).toBe(400)
    }
  })
})

describe('sources', () => {
  const labels = () =>
    listed([new Version('v10', { changes: [change([renameLogin()])] }), new Version('v9'), new Version('1.0')], {
      format: 'string',
    })

  it('can be any header', async () => {
    const response = await get(await usersApp({ from: fromHeader('Stripe-Version') }), { 'stripe-version': V1 })
    expect([response.json(), response.headers['stripe-version'], response.headers.vary]).toEqual([
      { login: 'ada' },
      V1,
      'Stripe-Version',
    ])
  })

  it('can be several, which must agree', async () => {
    const app = await usersApp({
      from: [fromHeader(), fromQuery('v'), (request) => request.headers['x-sdk']],
      vary: ['x-sdk'],
    })
    expect(outcome(await get(app, {}, `/users/1?v=${V1}`))).toBe(V1)
    expect((await get(app, { 'x-sdk': V2 })).headers).toMatchObject({
      'x-api-version': V2,
      vary: 'X-API-VERSION, x-sdk',
    })
    expect(outcome(await get(app, at(V1), '/users/1?v=2024-03-03'))).toBe(V1)
    for (const [headers, query] of [
      [at(V1), `v=${V2}`],
      [{}, `v=${V1}&v=${V2}`],
      [{ 'x-sdk': V1 }, `v=${V2}`],
    ]) {
      expect(outcome(await get(app, headers, `/users/1?${query}`))).toBe('400 API_VERSION_CONFLICT')
    }
  })

  it('can be the path, which instructions leave out', async () => {
    const moved = change([
      renameLogin(),
      endpoint('GET', '/users/me').didntExist(),
      endpoint('GET', '/users/:id').had({ path: '/people/:id' }),
      endpoint('GET', '/old').gone('Gone.'),
    ])
    const routes = (app) =>
      app.register(
        async (scope) => {
          scope.get('/users/me', async () => ({ me: true }))
          scope.get('/users/:id', { schema: { response: { 200: User } } }, async (request) => ({
            username: request.params.id,
          }))
        },
        { prefix: '/api/:version' },
      )
    const app = await build(
      listed([new Version('v2', { changes: [moved] }), new Version('1.0')], { format: 'string' }),
      routes,
      { from: fromPath('version') },
    )
    expect((await app.inject('/api/v1_0/people/me')).json()).toEqual({ login: 'me' })
    expect((await app.inject('/api/v1_0/users/me')).statusCode).toBe(404)
    expect((await app.inject('/api/1.0/old')).statusCode).toBe(410)
    expect((await app.inject('/api/latest/users/me')).json()).toEqual({ me: true })
    expect((await app.inject('/api/v2/users/a')).headers.vary).toBeUndefined()
    expect(outcome(await app.inject('/api/v3/users/a'))).toBe('404 API_VERSION_UNSUPPORTED')
  })

  it('can be a date in the path', async () => {
    const app = await build([[]], (app) => app.get('/:version/a', async () => 'ok'), { from: fromPath() })
    const served = await Promise.all(
      ['2024-01-01', '2025-03-03', '1999-01-01', 'banana'].map(async (text) => outcome(await app.inject(`/${text}/a`))),
    )
    expect(served).toEqual([V1, V2, '404 API_VERSION_UNSUPPORTED', '400 API_VERSION_INVALID'])
  })

  it.each([
    ['application/vnd.acme.v9+json', 'v9'],
    ['Application/VND.Acme.v1.0+json', '1.0'],
    ['application/json; version=v9', 'v9'],
    ['application/vnd.acme+json;charset=utf-8;version="v9"', 'v9'],
    ['application/vnd.acme.v9+json;q=0.5, text/html, application/vnd.acme.v10+json;q=0.9', 'v10'],
    ['application/vnd.acme.v11+json, application/vnd.acme.v9+json;q=0.1', 'v9'],
    ['application/vnd.acme.v10+json;q=0, application/vnd.acme.v9+json', 'v9'],
    ['application/vnd.acme.v11+json, */*', '406 API_VERSION_UNSUPPORTED'],
    ['application/vnd.other.v9+json', '400 API_VERSION_MISSING'],
  ])('can be Accept: %s', async (accept, expected) => {
    const response = await get(await usersApp({ from: fromAccept({ vendor: 'acme' }) }, labels()), { accept })
    expect([outcome(response), response.headers.vary]).toEqual([expected, 'Accept'])
  })

  it('can be a date in Accept', async () => {
    const app = await usersApp({ from: fromAccept({ vendor: 'acme' }) })
    expect(outcome(await get(app, { accept: 'application/vnd.acme.2024-05-05+json' }))).toBe(V1)
  })

  it('order labels by the list, and never waterfall them', async () => {
    const app = await usersApp({}, labels())
    expect((await get(app, at('v9'))).json()).toEqual({ login: 'ada' })
    expect(outcome(await get(app, at('v95')))).toBe('400 API_VERSION_UNSUPPORTED')
  })
})

describe('a pin', () => {
  it('sees who was authenticated, also by a hook of the route, and yields to the header', async () => {
    const onRequest = async (request) => {
      request.account = { pinned: request.headers.authorization }
    }
    const app = await build([[]], (app) => app.get('/', { onRequest }, async (request) => request.apiVersion), {
      defaultVersion: async (request) => request.account.pinned,
    })
    const pinned = await get(app, { authorization: V1 }, '/')
    expect([pinned.body, pinned.headers.vary]).toEqual([V1, 'X-API-VERSION, authorization'])
    expect((await get(app, { authorization: V1, ...at(V2) }, '/')).body).toBe(V2)
    expect(outcome(await get(app, {}, '/'))).toBe('400 API_VERSION_MISSING')
  })

  it("fails into the app's error handler", async () => {
    const failure = new Error('The database is down.')
    for (const defaultVersion of [
      () => {
        throw failure
      },
      () => Promise.reject(failure),
    ]) {
      const before = (app) =>
        void app.setErrorHandler((error, _request, reply) => reply.code(503).send({ same: error === failure }))
      expect((await get(await usersApp({ defaultVersion, before }))).json()).toEqual({ same: true })
    }
    expect((await get(await usersApp({ defaultVersion: () => Promise.reject() }))).statusCode).toBe(500)
  })

  it('gives no version to a reply that is sent before it', async () => {
    const before = (app) => void app.addHook('onRequest', async (_request, reply) => reply.code(401).send({}))
    const { headers } = await get(await usersApp({ defaultVersion: () => V1, before }))
    expect([headers['x-api-version'], headers.vary]).toEqual([undefined, 'X-API-VERSION, authorization'])
  })

  it('follows a moved path, and does not fall through from a newer static one', async () => {
    const versions = [[endpoint('GET', '/a/new').didntExist(), endpoint('GET', '/b').had({ path: '/c' })]]
    const app = await build(versions, (app) => ['/a/new', '/a/:id', '/b'].map((url) => app.get(url, async () => url)), {
      defaultVersion: () => V1,
    })
    const statuses = await Promise.all(
      ['/a/new', '/a/1', '/b', '/c'].map(async (url) => (await app.inject(url)).statusCode),
    )
    expect(statuses).toEqual([404, 200, 404, 200])
  })
})

describe('retirement', () => {
  const retiring = () =>
    listed([
      new Version(V2),
      new Version(V1, { deprecated: '2025-01-01', sunset: '2026-01-01', link: 'https://example.com/upgrade guide' }),
    ])
  const clock = (date) => ({ now: () => new Date(date) })
  const links =
    '<https://example.com/upgrade%20guide>; rel="deprecation", <https://example.com/upgrade%20guide>; rel="sunset"'

  it("is announced, beside the handler's own Vary and Link", async () => {
    const handler = (_request, reply) =>
      reply.header('vary', 'Accept-Language').header('link', '</next>; rel="next"').send({})
    const app = await build(retiring(), (app) => app.get('/', handler), clock('2025-12-31T23:59:59Z'))
    expect((await get(app, at(V1), '/')).headers).toMatchObject({
      deprecation: '@1735689600',
      sunset: 'Thu, 01 Jan 2026 00:00:00 GMT',
      link: `</next>; rel="next", ${links}`,
      vary: 'Accept-Language, X-API-VERSION',
    })
    expect((await get(app, at(V2), '/')).headers.deprecation).toBeUndefined()
  })

  it('is told in UTC on a server in UTC+13', () => {
    const script = `
      import Fastify from 'fastify'
      import { apiVersions, Version, VersionBundle } from './dist/index.js'
      const app = Fastify()
      await app.register(apiVersions, { versions: new VersionBundle({ versions: [new Version('${V1}', { deprecated: '2025-01-01' })] }) })
      const { headers } = await app.get('/', async () => '').inject({ url: '/', headers: { 'x-api-version': '${V1}' } })
      console.log(new Date('2025-01-01').getTimezoneOffset(), headers.deprecation)`
    const output = execFileSync(process.execPath, ['--input-type=module', '-e', script], {
      env: { TZ: 'Pacific/Tongatapu' },
      encoding: 'utf8',
    })
    expect(output.trim()).toBe('-780 @1735689600')
  })

  it('ends in 410, unless it is not enforced', async () => {
    const app = await usersApp({ ...clock('2026-01-01'), defaultVersion: 'oldest' }, retiring())
    const response = await get(app, at('2024-05-05'))
    expect([outcome(response), response.headers['api-supported-versions'], response.headers.link]).toEqual([
      '410 API_VERSION_RETIRED',
      V2,
      links,
    ])
    expect(outcome(await get(app, {}))).toBe(V2)
    expect(
      outcome(await get(await usersApp({ ...clock('2026-01-01'), enforceSunset: false }, retiring()), at(V1))),
    ).toBe(V1)
  })

  it('works for one route', async () => {
    let now = '2025-01-01'
    const config = { apiVersions: { deprecated: '2024-06-01', sunset: '2025-06-01', link: '/why' } }
    const app = await build(retiring(), (app) => app.get('/', { config }, async () => 'ok'), {
      now: () => new Date(now),
    })
    for (const version of [V1, V2]) {
      expect((await get(app, at(version), '/')).headers).toMatchObject({
        deprecation: '@1717200000',
        sunset: 'Sun, 01 Jun 2025 00:00:00 GMT',
        link: expect.stringContaining('</why>; rel="sunset"'),
      })
    }
    now = '2025-06-01'
    expect(outcome(await get(app, at(V2), '/'))).toBe('410 API_ENDPOINT_GONE')
  })
})

it('serves two bundles from sibling scopes', async () => {
  const app = Fastify()
  for (const [prefix, name] of [
    ['/v1', 'login'],
    ['/v2', 'handle'],
  ]) {
    app.register(
      async (scope) => {
        const instructions = [
          endpoint('GET', `${prefix}/me`).response(200).field('username').had({ name }),
          endpoint('GET', `${prefix}/new`).didntExist(),
        ]
        await scope.register(apiVersions, { versions: bundle([instructions]) })
        scope.get('/me', { schema: { response: { 200: User } } }, async () => ({ username: 'ada' }))
        scope.get('/new', async () => 'ok')
      },
      { prefix },
    )
  }
  expect([(await get(app, at(V1), '/v1/me')).json(), (await get(app, at(V1), '/v2/me')).json()]).toEqual([
    { login: 'ada' },
    { handle: 'ada' },
  ])
  expect([(await get(app, at(V1), '/v2/new')).statusCode, (await get(app, at(V2), '/v2/new')).statusCode]).toEqual([
    404, 200,
  ])
  expect(Object.keys((await get(app, {}, '/v2/openapi.json')).json().paths).join()).not.toContain('/v1')
})

it('publishes each versioned request on the diagnostics channel', async () => {
  const events = []
  const listen = (event) => events.push(event)
  subscribe('fastify-api-versions:request', listen)
  onTestFinished(() => unsubscribe('fastify-api-versions:request', listen))
  const app = await usersApp({ defaultVersion: 'latest' })
  for (const headers of [at('2024-07-09'), {}, at('junk')]) await get(app, headers)
  expect(events).toEqual([
    { version: V1, requested: '2024-07-09', source: 'header', method: 'GET', route: '/users/:id' },
    { version: V2, requested: undefined, source: 'default', method: 'GET', route: '/users/:id' },
  ])
})
