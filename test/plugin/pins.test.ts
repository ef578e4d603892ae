import cookie from '@fastify/cookie'
import cors from '@fastify/cors'
import helmet from '@fastify/helmet'
import otel from '@fastify/otel'
import rateLimit from '@fastify/rate-limit'
import { endpoint } from 'fastify-api-versions'
import { describe, expect, it } from 'vitest'
import { at, build, logger, V1, V2 } from '../support/app.js'

const withOtel = (app) => app.register(new otel.FastifyOtelInstrumentation().plugin())
const pinned = { defaultVersion: (request) => request.headers.pin }
const shared = (url = '/r') => [
  [endpoint('GET', url, { operationId: 'new' }).didntExist(), endpoint('GET', url, { operationId: 'old' }).existed()],
]

function routes(app, newer = {}, older = {}, url = '/r') {
  const config = { ...older.config, apiVersions: { onlyInOlderVersions: true } }
  app.get(url, { ...newer, schema: { operationId: 'new' } }, async () => 'new')
  app.get(url, { ...older, config, schema: { operationId: 'old' } }, async () => 'old')
}

async function answers(app, ...pins) {
  const results = []
  for (const pin of pins) {
    const { statusCode, body } = await app.inject({ url: '/r', headers: { pin } })
    results.push(statusCode === 200 ? body : statusCode)
  }
  return results
}

describe('what is thrown and is no Error', () => {
  const versions = () => [[endpoint('GET', '/r').didntExist()]]

  it('keeps its status', async () => {
    const preHandler = () => Promise.reject({ statusCode: 403 })
    const app = await build(versions(), (app) => app.get('/r', { preHandler }, async () => 'ok'), pinned)
    expect(await answers(app, V2)).toEqual([403])
  })

  it.each([{ sql: 'secret' }, 'secret', undefined])("reaches the scope's error handler: %j", async (thrown) => {
    const declare = (app) => {
      app.setErrorHandler((_error, _request, reply) => reply.code(503).send('hidden'))
      app.get('/r', () => Promise.reject(thrown))
    }
    expect(await answers(await build(versions(), declare, pinned), V2)).toEqual([503])
  })
})

describe('what a later onRoute hook does to a route', () => {
  function wrapping(app, applies) {
    const calls = []
    app.addHook('onRoute', (route) => {
      const { handler, url, schema } = route
      if (!applies(route)) return
      route.handler = function wrapper(request, reply) {
        calls.push(schema?.operationId ?? url)
        return handler.call(this, request, reply)
      }
    })
    return calls
  }

  it.each([
    ['both', () => true, ['old', 'new']],
    ['the older', ({ schema }) => schema.operationId === 'old', ['old']],
    ['the newer', ({ schema }) => schema.operationId === 'new', ['new']],
  ])('wraps the handler that answers a pin and no other, when it picks %s', async (_, applies, expected) => {
    let calls: string[]
    const declare = (app) => {
      calls = wrapping(app, applies)
      routes(app)
    }
    expect([await answers(await build(shared(), declare, pinned), V1, V2), calls]).toEqual([['old', 'new'], expected])
  })

  describe.each([
    ['named', {}],
    ['pinned', pinned],
  ])('at an older path, %s', (_, options) => {
    it.each([
      ['every path', () => true, '/admin'],
      ["head's path", ({ url }) => url === '/admin', '/admin'],
      ['the older path', ({ url }) => url === '/r', '/r'],
    ])('wraps the handler once, when it picks %s', async (_, applies, expected) => {
      let calls: string[]
      const declare = (app) => {
        calls = wrapping(app, applies)
        app.get('/admin', async () => 'ok')
      }
      const app = await build([[endpoint('GET', '/admin').had({ path: '/r' })]], declare, options)
      const { body } = await app.inject({ url: '/r', headers: options === pinned ? { pin: V1 } : at(V1) })
      expect([body, calls]).toEqual(['ok', [expected]])
    })
  })

  it('gives each route its own error handler', async () => {
    const declare = (app) => {
      app.addHook('onRoute', (route) => {
        route.preHandler = () => Promise.reject(new Error('No.'))
        route.errorHandler = (_error, _request, reply) => reply.send(`${route.schema.operationId} failed`)
      })
      routes(app)
    }
    expect(await answers(await build(shared(), declare, pinned), V1, V2)).toEqual(['old failed', 'new failed'])
  })
})

describe('the hook that tells the pin who is calling', () => {
  function account() {
    const calls = []
    const identify = async (request) => {
      calls.push('hook')
      request.context.version = request.headers.pin
    }
    const defaultVersion = (request) => calls.push('pin') && (request.context.version ?? 'latest')
    const addContext = (app) =>
      app.addHook('onRequest', async (request) => void Object.assign(request, { context: {} }))
    return { calls, identify, defaultVersion, addContext }
  }
  const withLimit = (app) => app.register(rateLimit, { max: 100 })

  it.each([
    ['alone', []],
    ['under @fastify/otel', [withOtel]],
    ['beside a global rate limit', [withLimit]],
    ['beside both', [withOtel, withLimit]],
  ])('runs once, and so does the pin, %s', async (_, plugins) => {
    const { calls, identify, defaultVersion, addContext } = account()
    const before = async (app) => {
      for (const plugin of plugins) await plugin(app)
    }
    const declare = (app) => routes(addContext(app), { onRequest: identify }, { onRequest: identify })
    const app = await build(shared(), declare, { before, defaultVersion })
    expect([await answers(app, V1), calls]).toEqual([['old'], ['hook', 'pin']])
  })

  /** The older route allows one request, and an onRoute hook adds the hook behind the limit. */
  async function behindLimit(hookOf, older = { config: { rateLimit: { max: 1, timeWindow: 60_000 } } }) {
    const { identify, defaultVersion } = account()
    const declare = async (app) => {
      app.decorateRequest('context', { getter: contextOf })
      await withLimit(app)
      app.addHook('onRoute', (route) => void route.onRequest.push(hookOf(identify)))
      routes(app, {}, older)
    }
    const log = logger('warn')
    return { app: await build(shared(), declare, { defaultVersion }, log.options), log }
  }

  function contextOf() {
    this.kept ??= {}
    return this.kept
  }

  it("leaves the client to its own route's rate limit", async () => {
    const { app, log } = await behindLimit((hook) => hook)
    expect([await answers(app, V1, V1, V2), log.lines[0].msg]).toEqual([
      ['old', 429, 'new'],
      expect.stringContaining('run ahead of'),
    ])
  })

  it('is noticed when each route has its own copy', async () => {
    const { app } = await behindLimit((hook) => (request) => hook(request), {})
    expect(await answers(app, V1, V2)).toEqual(['old', 'new'])
  })

  it("gets no client past its route's rate limit when each route has its own copy", async () => {
    const { app } = await behindLimit((hook) => (request) => hook(request))
    const response = await app.inject({ url: '/r', headers: { pin: V1 } })
    expect([response.statusCode, response.json().code]).toEqual([500, 'API_VERSIONS_MISCONFIGURED'])
  })
})

describe('routes whose config differs', () => {
  it.each([
    ['/userReports', { caseSensitive: false }],
    ['/r/', { ignoreTrailingSlash: true }],
    ['/a//b', { ignoreDuplicateSlashes: true }],
    ['/r/:id?', {}],
  ])("do not start under a scope's hook at %s with %j", async (url, routerOptions) => {
    const declare = (app) =>
      routes(
        app.addHook('onRequest', async () => {}),
        {},
        { config: { staff: true } },
        url,
      )
    await expect(build(shared(url), declare, pinned, { routerOptions })).rejects.toThrow('config of the wrong route')
  })

  it.each([
    ['cors', (app) => app.register(cors)],
    ['helmet', (app) => app.register(helmet)],
    ['cookie', (app) => app.register(cookie)],
    ['otel', withOtel],
  ])('start beside @fastify/%s', async (_, before) => {
    const app = await build(shared(), (app) => routes(app, {}, { config: { metric: 'r1' } }), { ...pinned, before })
    expect(await answers(app, V1, V2)).toEqual(['old', 'new'])
  })

  it('do not start where it is what such a plugin reads', async () => {
    const before = (app) => app.register(cors)
    const started = build(shared(), (app) => routes(app, {}, { config: { cors: false } }), { ...pinned, before })
    await expect(started).rejects.toThrow('config of the wrong route')
  })
})

it('refuses to outrank a constrained route, however the router spells its path', async () => {
  const before = (app) => void app.get('/Reports', { constraints: { host: 'a.example' } }, async () => 'host')
  const started = build(
    [[endpoint('GET', '/Reports').didntExist()]],
    (app) => app.get('/Reports', async () => 'any'),
    { before },
    { routerOptions: { caseSensitive: false } },
  )
  await expect(started).rejects.toThrow('with the constraint host')
})
