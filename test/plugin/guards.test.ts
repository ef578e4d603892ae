import { setTimeout as sleep } from 'node:timers/promises'
import otel from '@fastify/otel'
import rateLimit from '@fastify/rate-limit'
import { endpoint, everyEndpoint, schema } from 'fastify-api-versions'
import { describe, expect, it } from 'vitest'
import { at, build, logger, problemsOf, renameLogin, User, V1, V2 } from '../support/app.js'

const slowly = () => [[everyEndpoint().convertResponse(() => sleep(5), { errors: true })]]
const withOtel = (app) => app.register(new otel.FastifyOtelInstrumentation().plugin())

describe.each(['onRequest', 'preParsing', 'preValidation', 'preHandler'])('a refusal in %s', (phase) => {
  const wrapped = (hook) => async (request, reply) => hook(request, reply)
  const refusals = {
    'that does not return the reply': async (_, reply) => void reply.code(401).send({ no: true }),
    'sent as text': async (_, reply) => void reply.code(401).type('application/json').send('{"no":true}'),
    'that goes on after awaiting the reply': async (_, reply) => {
      await reply.code(401).send({ no: true })
      await sleep(1)
    },
    'returned through wrappers': wrapped(wrapped(wrapped(async (_, reply) => reply.code(401).send({ no: true })))),
  }

  it.each(Object.keys(refusals))(
    '%s keeps an old request from its handler, behind an async converter',
    async (name) => {
      let ran = 0
      const app = await build(slowly(), (app) => {
        app.addHook(phase, refusals[name])
        app.delete('/', async () => ({ ran: ++ran }))
      })
      const response = await app.inject({ method: 'DELETE', url: '/', headers: at(V1) })
      await sleep(20)
      expect([response.statusCode, response.json(), ran]).toEqual([401, { no: true }, 0])
    },
  )
})

describe('while an async converter works', () => {
  it.each([
    ['an object', (reply) => reply.send({ a: 1 })],
    ['text', (reply) => reply.type('application/json').send('{"a":1}')],
  ])('%s is not replaced by the end of a handler that returns nothing', async (_, send) => {
    const app = await build(slowly(), (app) => app.get('/', async (_request, reply) => void send(reply)))
    expect((await app.inject({ url: '/', headers: at(V1) })).json()).toEqual({ a: 1 })
  })

  it('the reply does not count as sent, and the time-out still ends it', async () => {
    let sent: unknown
    let kept: unknown
    const wait = endpoint('GET', '/').convertResponse(async () => {
      await sleep(1)
      sent = kept.sent
      await sleep(80)
    })
    const app = await build([[wait]], (app) =>
      app.get('/', { handlerTimeout: 30 }, async (_request, reply) => {
        kept = reply
        return {}
      }),
    )
    const response = await app.inject({ url: '/', headers: at(V1) })
    await sleep(80)
    expect([response.statusCode, response.json().code, sent]).toEqual([503, 'FST_ERR_HANDLER_TIMEOUT', false])
  })
})

describe("behind another plugin's late hook", () => {
  const late = async () => void (await sleep(1))
  const versions = () => [[schema(User).field('username').had({ name: 'login', maxLength: 3 })]]
  const echo = (app) => app.post('/', { schema: { body: User, response: { 200: User } } }, async ({ body }) => body)
  const afterRoute = (edit) => (app) => {
    app.addHook('onRoute', function (route) {
      this.after(() => edit(route))
    })
    echo(app)
  }

  it.each([
    ['that is assigned', (hooks) => [...hooks, late]],
    ['that is pushed', (hooks) => (hooks.push(late) ? hooks : [])],
    [
      'that wraps every hook',
      (hooks) =>
        hooks.map(
          (hook) =>
            (...args) =>
              hook(...args),
        ),
    ],
  ])('%s, an old request is still checked and answered in its version', async (_, edit) => {
    const phases = ['onRequest', 'preValidation', 'preSerialization']
    const app = await build(
      versions(),
      afterRoute((route) => Object.assign(route, ...phases.map((phase) => ({ [phase]: edit(route[phase] ?? []) })))),
    )
    const post = (login) => app.inject({ method: 'POST', url: '/', headers: at(V1), payload: { login } })
    expect([(await post('too long')).statusCode, (await post('ada')).json()]).toEqual([400, { login: 'ada' }])
  })

  it('that replaces the validators, no old request reaches the handler', async () => {
    const app = await build(
      versions(),
      afterRoute((route) => Object.assign(route, { validatorCompiler: () => () => true })),
    )
    const response = await app.inject({ method: 'POST', url: '/', headers: at(V1), payload: { login: 'too long' } })
    expect([response.statusCode, response.json().code]).toEqual([500, 'API_MIGRATION_FAILED'])
  })

  it('that replaces the serializers, start-up fails', async () => {
    const replace = afterRoute((route) => {
      if (route.url === '/') route.serializerCompiler = () => JSON.stringify
    })
    expect(await problemsOf(versions(), replace)).toEqual([expect.stringContaining('serializerCompiler of POST /')])
  })
})

describe('a pinned client at a shared address', () => {
  const versions = () => [
    [
      endpoint('GET', '/r', { operationId: 'new' }).didntExist(),
      endpoint('GET', '/r', { operationId: 'old' }).existed(),
    ],
  ]
  const pinned = { defaultVersion: (request) => request.headers.pin }
  const routes = (app, newer = {}, older = {}) => {
    const config = { ...older.config, apiVersions: { onlyInOlderVersions: true } }
    app.get('/r', { ...newer, schema: { ...newer.schema, operationId: 'new' } }, async () => 'new')
    app.get('/r', { ...older, config, schema: { ...older.schema, operationId: 'old' } }, async () => 'old')
  }
  const get = (app, pin) => app.inject({ url: '/r', headers: { pin } })
  const answers = async (app, ...pins) => {
    const bodies = []
    for (const pin of pins)
      bodies.push(await get(app, pin).then(({ statusCode, body }) => (statusCode === 200 ? body : statusCode)))
    return bodies
  }

  it.each([
    ['the older route', {}, { config: { staff: true } }, [403, 'new']],
    ['the newer route', { config: { staff: true } }, {}, ['old', 403]],
  ])('meets the guard that an onRoute hook gives %s, and no other', async (_, newer, older, expected) => {
    const all = (app) => {
      app.addHook('onRoute', (route) => {
        if (route.config?.staff) route.onRequest = async (_request, reply) => reply.code(403).send()
      })
      routes(app, newer, older)
    }
    expect(await answers(await build(versions(), all, pinned), V1, V2)).toEqual(expected)
  })

  it('meets the rate limit of its own route', async () => {
    const limit = (max) => ({ config: { rateLimit: { max, timeWindow: 60_000 } } })
    const all = async (app) => routes((await app.register(rateLimit, { global: false })) ?? app, limit(2), limit(1))
    const app = await build(versions(), all, pinned)
    expect(await answers(app, V1, V1, V2, V2, V2)).toEqual(['old', 429, 'new', 'new', 429])
  })

  it('is counted once by a global rate limit, and its pin is asked once', async () => {
    let asked = 0
    const before = (app) => app.register(rateLimit, { max: 2 })
    const app = await build(versions(), routes, { before, defaultVersion: () => ++asked && V1 })
    expect([await answers(app, V1, V1), asked, await answers(app, V1)]).toEqual([['old', 'old'], 2, [429]])
  })

  it.each([
    ['as it is', undefined],
    ['wrapped by @fastify/otel', withOtel],
  ])("is pinned by what its routes' hook found out, %s", async (_, before) => {
    const onRequest = async (request) => void Object.assign(request, { account: { version: request.headers.pin } })
    const defaultVersion = (request) => request.account?.version ?? 'latest'
    const app = await build(versions(), (app) => routes(app, { onRequest }, { onRequest }), { before, defaultVersion })
    expect(await answers(app, V1, V2)).toEqual(['old', 'new'])
  })

  const needs = (role) => async (request, reply) => request.headers.role !== role && reply.code(403).send()

  it.each([
    ['as they are', undefined],
    ['wrapped by @fastify/otel', withOtel],
  ])('is refused at start-up where the routes declare two guards that one factory made, %s', async (_, before) => {
    const declare = (app) => routes(app, { onRequest: needs('a') }, { onRequest: needs('b') })
    expect(await problemsOf(versions(), declare, { ...pinned, before })).toEqual([
      expect.stringContaining('same scope, onRequest hooks'),
    ])
  })

  it('meets its own of two guards that one factory made in an onRoute hook', async () => {
    const all = (app) => {
      app.addHook('onRoute', (route) => void Object.assign(route, { onRequest: needs(route.config.role) }))
      routes(app, { config: { role: 'a' } }, { config: { role: 'b' } })
    }
    const app = await build(versions(), all, pinned)
    const status = async (pin, role) => (await app.inject({ url: '/r', headers: { pin, role } })).statusCode
    expect([await status(V1, 'a'), await status(V1, 'b'), await status(V2, 'a')]).toEqual([403, 200, 200])
  })

  const scopeHook = (app) => void app.addHook('onRequest', async () => {})
  it.each([
    ['a time-out', { handlerTimeout: 5 }, undefined, 'handlerTimeout'],
    ["a config, under a scope's hook", { config: { staff: true } }, scopeHook, 'config of the wrong route'],
    ["security, under a scope's hook", { schema: { security: [] } }, scopeHook, 'config of the wrong route'],
  ])('is refused at start-up where the routes differ in %s', async (_, older, before, text) => {
    expect(await problemsOf(versions(), (app) => routes(app, {}, older), { ...pinned, before })).toEqual([
      expect.stringContaining(text),
    ])
  })

  it("is warned of where a scope's hook could read the other route's schema", async () => {
    const log = logger('warn')
    await build(versions(), routes, { ...pinned, before: scopeHook }, log.options)
    expect(log.lines.map(({ msg }) => msg)).toEqual([expect.stringContaining('Several routes share GET /r')])
  })
})

it('runs beside @fastify/otel', async () => {
  const routes = (app) => app.post('/', { schema: { body: User, response: { 200: User } } }, async ({ body }) => body)
  const app = await build([[renameLogin()]], routes, { before: withOtel })
  const response = await app.inject({ method: 'POST', url: '/', headers: at(V1), payload: { login: 'ada' } })
  expect(response.json()).toEqual({ login: 'ada' })
})
