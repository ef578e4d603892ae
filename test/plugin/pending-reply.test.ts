import { once } from 'node:events'
import { PassThrough } from 'node:stream'
import { setImmediate as nextTurn } from 'node:timers/promises'
import { Type } from '@sinclair/typebox'
import { endpoint, everyEndpoint, schema } from 'fastify-api-versions'
import { describe, expect, it } from 'vitest'
import { at, build, logger, renameLogin, User, V1 } from '../support/app.js'

const waiting = (wait = () => nextTurn()) => [[everyEndpoint().convertResponse(wait, { errors: true })]]
const get = (app, url = '/') => app.inject({ url, headers: at(V1) })

describe.each([
  ['an object', (reply, status) => void reply.code(status).header('x-kept', '1').send({ a: 1 })],
  ['text', (reply, status) => void reply.code(status).header('x-kept', '1').type('application/json').send('{"a":1}')],
])('while %s waits for its converter', (_, send) => {
  const refuse = async (_request, reply) => send(reply, 401)
  const summary = ({ statusCode, body, headers }) => [statusCode, body, headers['x-kept']]

  it.each(['onRequest', 'preParsing', 'preValidation', 'preHandler'])(
    'no later %s hook of the route runs',
    async (phase) => {
      let ran = 0
      const app = await build(waiting(), (app) =>
        app.get('/', { [phase]: [refuse, async () => void ran++] }, async () => ran++),
      )
      expect([summary(await get(app)), ran]).toEqual([[401, '{"a":1}', '1'], 0])
    },
  )

  it('the not-found handler does not run', async () => {
    let ran = 0
    const app = await build(waiting(), (app) => app.addHook('onRequest', refuse).setNotFoundHandler(async () => ran++))
    expect([summary(await get(app)), ran]).toEqual([[401, '{"a":1}', '1'], 0])
  })

  describe.each([
    ["Fastify's error handler", undefined],
    ["the app's", (_error, _request, reply) => reply.code(500).removeHeader('x-kept').send({ failed: true })],
    ['one that rejects', (error) => Promise.reject(error)],
  ])('under %s', (_, errorHandler) => {
    it("an error in a scope's later hook does not replace it", async () => {
      const app = await build(waiting(), (app) => {
        app.addHook('preHandler', refuse).addHook('preHandler', () => Promise.reject(new Error('No user.')))
        app.get('/', { errorHandler }, async () => 'ok')
      })
      expect(summary(await get(app))).toEqual([401, '{"a":1}', '1'])
    })

    it("the handler's own later error is only logged", async () => {
      const log = logger()
      const handler = async (_request, reply) => {
        send(reply, 200)
        throw new Error('Audit failed.')
      }
      const app = await build(waiting(), (app) => app.get('/', { errorHandler }, handler), {}, log.options)
      expect([summary(await get(app)), log.lines[0].err.message]).toEqual([[200, '{"a":1}', '1'], 'Audit failed.'])
    })
  })
})

describe('a time-out', () => {
  it.each([
    ['an error of its own', () => new Error('Aborted.')],
    ["the signal's reason", (request) => request.signal.reason],
  ])('is answered although the handler then sends %s', async (_, errorOf) => {
    const handler = (request, reply) => void once(request.signal, 'abort').then(() => reply.send(errorOf(request)))
    const app = await build(waiting(), (app) => app.get('/', { handlerTimeout: 1 }, handler))
    expect((await get(app)).statusCode).toBe(503)
  })

  it('is answered when a listener sends it first', async () => {
    const handler = ({ signal }, reply) => signal.addEventListener('abort', () => void reply.send(signal.reason))
    const app = await build(waiting(), (app) => app.get('/', { handlerTimeout: 1 }, handler))
    expect((await get(app)).statusCode).toBe(503)
  })
})

describe('behind an async converter, the error handler gets', () => {
  it("a stream's error", async () => {
    const app = await build(waiting(), (app) =>
      app.get('/', (_request, reply) => reply.send(new PassThrough().destroy(new Error('No such file.')))),
    )
    expect((await get(app)).json()).toMatchObject({ statusCode: 500, message: 'No such file.' })
  })

  it("Node's refusal of a header", async () => {
    const notFound = async (_request, reply) => reply.code(404).header('x-path', '€').send({})
    const app = await build(waiting(), (app) => app.setNotFoundHandler(notFound))
    expect((await get(app)).json().code).toBe('ERR_INVALID_CHAR')
  })

  it('what a schemaErrorFormatter throws', async () => {
    const schemaErrorFormatter = () => {
      throw Object.assign(new Error('Bad.'), { statusCode: 422 })
    }
    const options = { attachValidation: true, schemaErrorFormatter, schema: { querystring: User } }
    const app = await build([[endpoint('GET', '/').convertRequest(async () => {})]], (app) =>
      app.get('/', options, async () => 'ok'),
    )
    expect((await get(app)).statusCode).toBe(422)
  })
})

it.each(['boom', undefined])('gives no converter a thrown %s for a response', async (thrown) => {
  const seen = []
  const convert = everyEndpoint().convertResponse((response) => void seen.push(response.statusCode))
  const app = await build([[convert]], (app) => {
    app.setErrorHandler((error, _request, reply) => reply.code(500).send({ got: String(error) }))
    app.get('/', () => Promise.reject(thrown))
  })
  expect([(await get(app)).json(), seen]).toEqual([{ got: String(thrown) }, []])
})

describe("a serializer of the app's", () => {
  const responses = { schema: { response: { 200: User, 404: User } } }

  it('that an early hook sets gets the same body, whatever came before', async () => {
    const before = (app) =>
      void app.addHook('onRequest', async ({ query }, reply) => void (query.own && reply.serializer(JSON.stringify)))
    const routes = (app) => app.get('/', responses, async () => ({ username: 'a', extra: 1 }))
    const app = await build([[renameLogin()]], routes, { before })
    const bodies = []
    for (const url of ['/?own=1', '/', '/?own=1']) bodies.push((await get(app, url)).json())
    expect(bodies).toEqual([{ login: 'a', extra: 1 }, { login: 'a' }, { login: 'a', extra: 1 }])
  })

  it.each([
    [{ username: 'a' }, { login: 'a' }],
    [{}, {}],
  ])("gets the error %j once, in the client's names, past an error converter", async (error, data) => {
    let calls = 0
    const app = await build([[renameLogin(), ...waiting()[0]]], (app) => {
      app.setReplySerializer((body) => JSON.stringify({ data: body, calls: ++calls }))
      app.get('/', responses, async (_request, reply) => reply.code(404).send(error))
    })
    expect((await get(app)).json()).toEqual({ data, calls: 1 })
  })
})

it.each([
  ['is migrated, with a warning, where head allows it', {}, 5, 1],
  ['is sent as it is where head does not', { additionalProperties: false }, 500, 0],
])("a hook's text with a field that head has dropped %s", async (_, options, amount, warnings) => {
  const Pay = Type.Object({ amount: Type.Number() }, { $id: 'Pay', ...options })
  const instructions = [
    schema(Pay)
      .field('amount')
      .had({}, { up: (euros) => euros * 100, down: (cents) => cents / 100 }),
    schema(Pay).field('currency').existedAs(Type.String(), { fill: 'eur' }),
  ]
  const log = logger('warn')
  const preHandler = async (_request, reply) => reply.type('application/json').send('{"amount":500,"currency":"eur"}')
  const routes = (app) => app.get('/', { schema: { response: { 200: Pay } }, preHandler }, async () => ({}))
  const app = await build([instructions], routes, {}, log.options)
  expect([(await get(app)).json(), log.lines.length]).toEqual([{ amount, currency: 'eur' }, warnings])
})
