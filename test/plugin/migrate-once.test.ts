import { createHash } from 'node:crypto'
import { setTimeout as sleep } from 'node:timers/promises'
import { Type } from '@sinclair/typebox'
import { endpoint, everyEndpoint, schema } from 'fastify-api-versions'
import { describe, expect, it } from 'vitest'
import { at, build, logger, renameLogin, User, V1, V2 } from '../support/app.js'

const Pay = Type.Object({ amount: Type.Number(), memo: Type.Optional(Type.String()) }, { $id: 'Pay' })
const cents = () =>
  schema(Pay)
    .field('amount')
    .had({}, { up: (euros) => euros * 100, down: (amount) => amount / 100 })
const note = () => schema(Pay).field('memo').had({ name: 'note' })

describe.each(['onRequest', 'preHandler'])('what a hook sends in %s', (phase) => {
  async function sent(instructions, send, version = V1) {
    const log = logger('warn')
    const routes = (app) => {
      app.addHook(phase, async (_request, reply) => send(reply))
      app.post('/', { schema: { response: { 201: Pay } } }, async () => ({}))
    }
    const app = await build([instructions], routes, {}, log.options)
    const post = () => app.inject({ method: 'POST', url: '/', headers: at(version) })
    await post()
    const { statusCode, body } = await post()
    return [statusCode, body, log.lines.map(({ msg }) => msg)]
  }
  const text = (body) => (reply) => reply.code(201).type('application/json').send(body)

  it("is sent as it is when it fits the client's version alone", async () => {
    expect(await sent([cents(), note()], text('{"amount":5, "note":"a"}'))).toEqual([
      201,
      '{"amount":5, "note":"a"}',
      [],
    ])
  })

  it('is migrated when it fits head alone', async () => {
    expect(await sent([cents(), note()], text('{"amount":500,"memo":"a"}'))).toEqual([
      201,
      '{"amount":5,"note":"a"}',
      [],
    ])
  })

  it('is migrated when it fits both, with one warning', async () => {
    expect(await sent([cents()], text('{"amount":500}'))).toEqual([
      201,
      '{"amount":5}',
      [expect.stringMatching(/POST \/.*skipMigration/)],
    ])
  })

  it('keeps its body and status after skipMigration', async () => {
    const status = endpoint('POST', '/').had({ statusCode: { 201: 200, 200: 202 } })
    const replay = (reply) => reply.skipMigration().code(200).type('application/json').send('{"amount":5}')
    expect(await sent([cents(), status], replay)).toEqual([200, '{"amount":5}', []])
  })

  it.each([
    [V1, '{"amount":5,"note":"a"}'],
    [V2, '{"amount":5}'],
  ])('is filtered by the schema of %s when it is an object after skipMigration', async (version, body) => {
    const replay = (reply) => reply.skipMigration().code(201).send({ amount: 5, note: 'a', secret: 1 })
    expect(await sent([cents(), note()], replay, version)).toEqual([201, body, []])
  })
})

it('migrates the error that follows a skipMigration', async () => {
  const wrap = everyEndpoint().convertResponse((r) => Object.assign(r, { body: { err: r.body.message } }), {
    errors: true,
  })
  const app = await build([[wrap]], (app) =>
    app.get('/', async (_request, reply) => {
      reply.skipMigration()
      throw new Error('Boom.')
    }),
  )
  expect((await app.inject({ url: '/', headers: at(V1) })).json()).toEqual({ err: 'Boom.' })
})

describe('an onSend hook that was added before the plugin', () => {
  const sign = (body) => createHash('sha1').update(body).digest('hex')
  const signing = (app) =>
    void app.addHook('onSend', async (_request, reply, body) => {
      reply.header('signed', `${reply.statusCode} ${sign(body ?? '')}`)
    })
  const wait = () =>
    everyEndpoint().convertResponse((response) => sleep(1).then(() => Object.assign(response, { statusCode: 202 })), {
      errors: true,
    })
  const row = { username: 'ada' }

  describe.each([
    ['declared moves', () => []],
    ['an async converter', () => [wait()]],
  ])("sees the client's bytes and status, through %s", (_, more) => {
    it.each([
      ['an object', (reply) => reply.send(row)],
      ['text', (reply) => reply.type('application/json').send(JSON.stringify(row))],
      ['an error object', (reply) => reply.code(409).send(row)],
      ["an error handler's text", () => Promise.reject(new Error())],
    ])('for %s', async (_, send) => {
      const routes = (app) => {
        app.setErrorHandler((_error, _request, reply) =>
          reply.code(409).type('application/json').send(JSON.stringify(row)),
        )
        app.get('/', { schema: { response: { 200: User, 409: User } } }, (_request, reply) => send(reply))
      }
      const app = await build([[renameLogin(), ...more()]], routes, { before: signing })
      const { statusCode, body, headers } = await app.inject({ url: '/', headers: at(V1) })
      expect([body, headers.signed]).toEqual(['{"login":"ada"}', `${statusCode} ${sign(body)}`])
    })
  })

  it("is named in a warning where it set a header from Fastify's own error body", async () => {
    const log = logger('warn')
    const wrap = everyEndpoint().convertResponse((r) => Object.assign(r, { body: { err: 1 } }), { errors: true })
    const routes = (app) => app.get('/', () => Promise.reject(Object.assign(new Error('No.'), { statusCode: 403 })))
    const app = await build([[wrap]], routes, { before: signing }, log.options)
    for (let count = 0; count < 2; count++) await app.inject({ url: '/', headers: at(V1) })
    expect(log.lines.map(({ msg }) => msg)).toEqual([expect.stringMatching(/onSend hook.*signed.*after/)])
  })

  it.each([203, 404])('may change the status to %i without a second migration', async (status) => {
    const before = (app) => void app.addHook('onSend', async (_request, reply) => void reply.code(status))
    const routes = (app) => app.get('/', { schema: { response: { default: Pay } } }, async () => ({ amount: 500 }))
    const app = await build([[cents()]], routes, { before })
    const response = await app.inject({ url: '/', headers: at(V1) })
    expect([response.statusCode, response.json()]).toEqual([status, { amount: 5 }])
  })
})
