import { Type } from '@sinclair/typebox'
import { endpoint, schema } from 'fastify-api-versions'
import { describe, expect, it } from 'vitest'
import { at, build, bundle, echoApp, logger, V1, V2 } from '../support/app.js'
import { Customer, customer, Int, List, Obj, Opt, Order, order, Str, table, tick } from './support.js'

const embedded = (fill) => schema(Order).field('customer').existedAs(Customer, { fill })
const resolved = (up) => schema(Order).field('customerId').had({}, { up })
const failure = (statusCode) => Object.assign(new Error('no row for secret-7'), { statusCode })
const orders = [1, 2, 3].map(order)
const listing = (app) => app.get('/', { schema: { response: { 200: List(Order) } } }, async () => orders)

// Vitest fails the run on an unhandled rejection.
describe('a look-up that fails', () => {
  it.each([
    ['rejects each time', async ({ id }) => Promise.reject(failure(id === 1 ? await tick() : undefined))],
    ['rejects with the 404 of another service', async () => Promise.reject(failure(404))],
    ['rejects with nothing', async () => Promise.reject()],
    [
      'throws while others are under way',
      ({ id }) => {
        if (id === 3) throw failure()
        return tick().then(() => Promise.reject(failure()))
      },
    ],
  ])('is a logged 500 that names the change when it %s', async (_name, fill) => {
    const { lines, options } = logger()
    const app = await build([[embedded(fill)]], listing, {}, options)
    for (const _ of [1, 2]) {
      const response = await app.inject({ url: '/', headers: at(V1) })
      expect(response.statusCode).toBe(500)
      expect(response.json()).toMatchObject({
        code: 'API_MIGRATION_FAILED',
        message: expect.stringContaining('Change2025'),
      })
      expect(response.body).not.toContain('secret')
    }
    await tick()
    expect(lines[0]).toMatchObject({ change: 'Change2025', version: V1 })
  })

  it('refuses a request with its own 4xx, and the handler does not run', async () => {
    const { post, seen } = await echoApp([[resolved(async () => Promise.reject(failure(422)))]], List(Order))
    const response = await post(orders)
    expect([response.statusCode, response.json().message, seen]).toEqual([422, 'no row for secret-7', []])
  })

  it('is a 500 when head refuses what it gives', async () => {
    const { post, seen } = await echoApp([[resolved(async () => ({}))]], Order)
    expect([(await post(order(1))).json().code, seen]).toEqual(['API_MIGRATION_FAILED', []])
  })
})

describe('around a look-up', () => {
  it('validators and guards run, once, on the awaited value', async () => {
    const calls = []
    const banned = schema(Order).validator(({ customerId }) => (customerId === 'C2' ? 'is banned' : undefined))
    const lists = [[banned.existed()], [resolved(async (id) => id.toUpperCase())]]
    const app = await build(lists, (app) => {
      const preHandler = async (request, reply) => {
        calls.push(`guard ${request.body.customerId}`)
        if (request.body.customerId === 'C3') return reply.code(403).send()
      }
      app.post('/', { schema: { body: Order }, preHandler }, async () => calls.push('handler'))
    })
    const statuses = []
    for (const payload of orders)
      statuses.push((await app.inject({ method: 'POST', url: '/', headers: at(V1), payload })).statusCode)
    expect(statuses).toEqual([200, 400, 403])
    expect(calls).toEqual(['guard C1', 'handler', 'guard C3'])
  })

  it('a hook that replies without returning still stops the later hooks and the handler', async () => {
    let handled = 0
    const app = await build([[embedded(async ({ customerId }) => table().load(customerId))]], (app) => {
      const preHandler = async (_, reply) => void reply.code(409).send(order(1))
      app.get(
        '/',
        { schema: { response: { 409: Order } }, preHandler: [preHandler, async () => handled++] },
        async () => handled++,
      )
    })
    const response = await app.inject({ url: '/', headers: at(V1) })
    expect([response.statusCode, response.json().customer, handled]).toEqual([409, customer('c1'), 0])
  })

  it('interleaved requests keep their own version, request and dropped fields', async () => {
    const Line = Obj({ secret: Str() }, { $id: 'Line' })
    const Cart = Obj({ line: Line }, { $id: 'Cart' })
    const { load } = table()
    const fill = async (cart, { request }) => {
      await load('any')
      return [cart.line.secret, request.query.who, versions.current()].join()
    }
    const later = async (cart) => {
      await load('any')
      return String(cart.line.secret)
    }
    const versions = bundle([
      [schema(Line).field('secret').didntExist({ fill: '' }), schema(Cart).field('note').existedAs(Str(), { fill })],
      [schema(Cart).field('leak').existedAs(Str(), { fill: later })],
    ])
    const routes = (app) =>
      app.get('/', { schema: { response: { 200: Cart } } }, async ({ query }) => ({
        line: { secret: `s${query.who}` },
      }))
    const app = await build(versions, routes, { ambient: true })
    const responses = await Promise.all(
      [V1, V2, V1].map((version, who) => app.inject({ url: `/?who=${who}`, headers: at(version) })),
    )
    expect(responses.map((response) => response.json())).toEqual([
      { line: {}, note: `s0,0,${V1}`, leak: 'undefined' },
      { line: {}, note: `s1,1,${V2}` },
      { line: {}, note: `s2,2,${V1}`, leak: 'undefined' },
    ])
  })

  it('a query, a header and a changed status migrate as ever', async () => {
    const route = endpoint('GET', '/')
    const upper = async (text) => text.toUpperCase()
    const instructions = [
      route.query.field('q').had({}, { up: upper }),
      route.headers
        .fields('X-New')
        .were({ 'X-Old': Str() }, { up: async (old) => ({ 'X-New': await upper(old['x-old']) }) }),
      route.had({ statusCode: 201 }),
      embedded(async ({ customerId }) => customer(customerId)),
    ]
    const app = await build([instructions], (app) => {
      const parts = { querystring: Obj({ q: Str() }), headers: Obj({ 'X-New': Str() }), response: { 200: Order } }
      app.get('/', { schema: parts }, async ({ query, headers }) => ({ id: 1, customerId: query.q + headers['x-new'] }))
    })
    const response = await app.inject({ url: '/?q=a', headers: { ...at(V1), 'x-old': 'b' } })
    expect([response.statusCode, response.json().customer.id]).toEqual([201, 'AB'])
  })

  it('a validator cannot be async, and lets nothing through', async () => {
    const check = schema(Order).validator(async () => Promise.reject(failure()))
    const { post, seen } = await echoApp([[check.existed()]], Order)
    expect([(await post(order(1))).json().message, seen]).toEqual([expect.stringContaining('cannot be async'), []])
  })
})

describe('documents', () => {
  it('leave out a default or an example that would take a look-up', () => {
    const { queries, load } = table()
    const Ticket = Obj(
      { owner: Opt(Str({ default: 'c1' })), size: Opt(Int()) },
      { $id: 'Ticket', examples: [{ owner: 'c2' }] },
    )
    const versions = bundle([
      [
        schema(Ticket)
          .field('owner')
          .had({ schema: Type.Optional(Customer) }, { down: async (id) => load(id) }),
      ],
    ])
    const old = versions.schemaAt(Ticket, V1)
    expect([old.examples, old.properties.owner.default, queries]).toEqual([undefined, undefined, []])
  })
})
