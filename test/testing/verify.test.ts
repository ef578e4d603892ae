import { Type } from '@sinclair/typebox'
import Fastify from 'fastify'
import { apiVersions, endpoint, everyEndpoint, schema, Version, VersionBundle } from 'fastify-api-versions'
import { VerifyError, verify } from 'fastify-api-versions/testing'
import { describe, expect, it } from 'vitest'
import { change, literals, Order, ordersApp } from './orders-app.js'

const order = schema(Order)
const failing = (app, options) =>
  verify(app, options).then(
    () => expect.unreachable('verify passed'),
    (error) => error,
  )
const dollars = { name: 'dollars', schema: Type.Number({ minimum: 0, maximum: 10_000 }) }
const inDollars = { up: (value) => Math.round(value * 100), down: (value) => value / 100 }
const wrongUnit = [order.field('cents').had(dollars, { ...inDollars, up: (value) => value * 100 + 0.5 })]

/** Each fault, the direction in which it shows, what the failure says, and the instruction that mends it. */
const faults = {
  'a converter that forgets to round': [
    'request',
    /cents must be integer/,
    order.field('cents').had(dollars, { ...inDollars, up: (value) => value * 100 }),
    order.field('cents').had(dollars, inDollars),
  ],
  'a converter in the wrong direction': [
    'response',
    /dollars must be <= 10000/,
    order.field('cents').had(dollars, { ...inDollars, down: (value) => value * 100 }),
  ],
  'a number left as text, which coercion would hide': [
    'request',
    /cents must be integer/,
    order
      .field('cents')
      .had(
        { schema: Type.String({ pattern: '^[0-9]{1,5}$' }) },
        { up: (text) => text, down: (value) => String(value % 1e5) },
      ),
    order
      .field('cents')
      .had({ schema: Type.String({ pattern: '^[0-9]{1,5}$' }) }, { up: Number, down: (value) => String(value % 1e5) }),
  ],
  'a converter that gives NaN': [
    'request',
    /cents must be integer/,
    order.field('cents').had({ schema: Type.String() }, { up: Number.parseInt, down: String }),
  ],
  'a new member without a fallback': [
    'response',
    /status must be one of "open", "paid"/,
    order.field('status').member('disputed').didntExist(),
    order.field('status').member('disputed').didntExist({ as: 'paid' }),
  ],
  'a removed member without a fallback': [
    'request',
    /status must be one of "open", "paid", "disputed"/,
    order.field('status').member('draft').existed(),
    order.field('status').member('draft').existed({ as: 'open' }),
  ],
  'a lookup table that lacks a member': [
    'response',
    /status/,
    order
      .field('status')
      .had(
        { schema: literals(0, 1) },
        { up: (code) => ['open', 'paid'][code], down: (name) => ({ open: 0, paid: 1 })[name] },
      ),
  ],
  'a length tightened in head': [
    'request',
    /note must NOT have more than 200 characters/,
    order.field('note').didntHave('maxLength'),
    order.field('note').had({ schema: Type.String() }, { up: (text) => text.slice(0, 200), down: (text) => text }),
  ],
  'a maximum tightened by one, inside a list': [
    'request',
    /items\[0\]\.quantity must be <= 50/,
    schema('Item').field('quantity').had({ maximum: 51 }),
  ],
  'a list shortened in head': [
    'request',
    /tags must NOT have more than 10 items/,
    order.field('tags').had({ maxItems: 100 }),
  ],
  'a bound loosened in head': [
    'response',
    /note must NOT have more than 100 characters/,
    order.field('note').had({ maxLength: 100 }),
  ],
  'a converter that forgets null': [
    'response',
    /Cannot read properties of null/,
    order.field('coupon').had({ name: 'code' }, { up: (code) => code, down: (code) => code.toUpperCase() }),
  ],
  'a fill of the wrong type': [
    'request',
    /cents must be integer/,
    order.field('cents').didntExist({ fill: () => '0' }),
    order.field('cents').didntExist({ fill: () => 0 }),
  ],
  'a fill that throws on an empty list': [
    'response',
    /Cannot read properties of undefined/,
    order.field('first').existedAs(Type.String(), { fill: ({ items }) => items[0].sku }),
    order.field('first').existedAs(Type.String(), { fill: ({ items }) => items[0]?.sku ?? '' }),
  ],
  'a converter that assumes an optional field': [
    'request',
    /Cannot read properties of undefined/,
    order.up((value) => {
      value.note = value.note.trim()
    }),
    order.up((value) => {
      value.note = value.note?.trim()
    }),
  ],
  'a split that forgets a field': [
    'request',
    /required property 'status'/,
    order
      .fields('cents', 'status')
      .were({ paid: Type.Boolean() }, { up: () => ({ cents: 0 }), down: () => ({ paid: true }) }),
  ],
  'a query parameter whose bound was tightened': [
    'request',
    /query\.limit must be <= 100/,
    endpoint('GET', '/orders').query.field('limit').had({ maximum: 500 }),
  ],
  'an asynchronous converter that drops a field': [
    'response',
    /required property 'data'/,
    endpoint('GET', '/orders').convertResponse(async ({ body }) => {
      delete body.data
    }),
  ],
  'an error converter that assumes a code': [
    'response',
    /Cannot read properties of undefined/,
    everyEndpoint().convertResponse(
      ({ body, statusCode }) => {
        if (statusCode >= 400) body.message = body.code.toLowerCase()
      },
      { errors: true },
    ),
    everyEndpoint().convertResponse(
      ({ body, statusCode }) => {
        if (statusCode >= 400) body.message = body.message.toLowerCase()
      },
      { errors: true },
    ),
  ],
}

describe('verify', () => {
  it.each(Object.entries(faults))('catches %s', async (_, [direction, reason, faulty, mended]) => {
    const { report } = await failing(await ordersApp([faulty]))
    expect(report.failures).toContainEqual(
      expect.objectContaining({ direction, reason: expect.stringMatching(reason) }),
    )
    for (const failure of report.failures) {
      expect(failure).toMatchObject({ change: 'Suspect', direction, versions: ['2025-01-01', '2024-01-01'] })
      expect(JSON.stringify(failure.payload).length).toBeLessThan(320)
    }
    if (mended) expect((await verify(await ordersApp([mended]))).failures).toEqual([])
  })

  it('names the route, the change and a payload in the shape that the client sends', async () => {
    const error = await failing(await ordersApp([order.field('status').member('draft').existed()]))
    expect(error).toBeInstanceOf(VerifyError)
    expect(error.report.failures).toHaveLength(1)
    expect(error.report.failures[0].payload).toEqual({ body: { key: 'a', cents: 1, status: 'draft', items: [] } })
    expect(error.message).toContain('Suspect (2025-02-01)')
    expect(error.message).toContain('POST /orders')
    expect(error.message).toContain('"status":"draft"')
  })

  it('reports two faults of one route apart', async () => {
    const app = await ordersApp([
      order.field('status').member('draft').existed(),
      order.field('tags').had({ maxItems: 11 }),
    ])
    expect((await failing(app)).report.failures).toHaveLength(2)
  })

  it('runs no handler, and leaves the app usable', async () => {
    let calls = 0
    const app = await ordersApp([order.field('cents').had(dollars, inDollars)], {
      handler: async () => ({ data: [], calls: ++calls }),
    })
    const report = await verify(app)
    expect(report).toMatchObject({ routes: 2, versions: 4, failures: [] })
    expect(report.payloads).toBeGreaterThan(100)
    expect(calls).toBe(0)
    expect((await app.inject({ url: '/orders', headers: { 'x-api-version': '2024-01-01' } })).json()).toEqual({
      data: [],
    })
  })

  it('generates the same payloads from the same seed, and others from another', async () => {
    const seenWith = async (seed) => {
      const seen = []
      await verify(await ordersApp([order.up((value) => void seen.push(JSON.stringify(value)))]), { seed })
      return seen
    }
    expect(await seenWith(7)).toEqual(await seenWith(7))
    expect(await seenWith(7)).not.toEqual(await seenWith(8))
  })

  it('takes a request that is refused with a 4xx error for no fault', async () => {
    const refuseLong = (text) => {
      if (text.length > 200) throw Object.assign(new Error('Too long.'), { statusCode: 422 })
      return text
    }
    const byConverter = [order.field('note').had({ schema: Type.String() }, { up: refuseLong, down: (text) => text })]
    const byValidator = [
      order.field('note').didntHave('maxLength'),
      order.validator(({ note = '' }) => (note.length > 200 ? 'Too long.' : undefined)).existed(),
    ]
    for (const instructions of [byConverter, byValidator])
      expect((await verify(await ordersApp(instructions))).failures).toEqual([])
  })

  it('fails when every request is refused, as that proves nothing', async () => {
    const { report } = await failing(await ordersApp([order.validator(() => 'Never.').existed()]))
    expect(report.failures[0].reason).toMatch(/Every generated request was refused.*Never\..*examples/)
  })

  it('fails when it can generate no payload, and uses an example when there is one', async () => {
    const token = (more) => [
      order.field('token').existedAs(Type.String({ pattern: '^(?=.*x)(?=.*7)(?=.*%).{3}$', ...more }), { fill: 'x7%' }),
    ]
    expect((await failing(await ordersApp(token()))).message).toMatch(/No valid body could be generated.*examples/)
    expect((await verify(await ordersApp(token({ examples: ['x7%'] })))).failures).toEqual([])
  })

  it('skips the routes that it is told to, and refuses a name that matches none', async () => {
    const app = await ordersApp(wrongUnit)
    expect(await verify(app, { skip: ['POST /orders'] })).toMatchObject({ routes: 1, failures: [] })
    await expect(verify(app, { skip: ['POST /order'] })).rejects.toThrow('Did you mean "POST /orders"?')
  })

  it('hands converters the request that it is given', async () => {
    const app = await ordersApp([
      order.up((value, { request }) => {
        value.note = request.account.name
      }),
    ])
    expect((await failing(app)).message).toMatch(/reading 'account'/)
    expect((await verify(app, { request: { account: { name: 'Ada' } } })).failures).toEqual([])
  })

  it('covers changes in head, moved routes, changed statuses and each bundle of an app', async () => {
    const app = Fastify()
    for (const [prefix, maxLength] of [
      ['/v1', 200],
      ['/v2', 199],
    ]) {
      const head = [change('Widen', [order.field('note').had({ maxLength, title: 'Note' })])]
      const moved = change('Move', [
        endpoint('POST', `${prefix}/orders`).had({ path: `${prefix}/order`, statusCode: 200 }),
      ])
      const versions = new VersionBundle({
        head,
        versions: [new Version('2025-01-01', { changes: [moved] }), new Version('2024-01-01')],
      })
      app.register(
        async (scope) => {
          await scope.register(apiVersions, { versions })
          scope.post('/orders', { schema: { response: { 201: Order } } }, () => ({}))
        },
        { prefix },
      )
    }
    expect((await failing(app)).report.failures).toMatchObject([
      { change: 'Widen', method: 'POST', path: '/v2/orders', statusCode: 201, versions: ['2025-01-01', '2024-01-01'] },
    ])
  })

  it('refuses an app without the plugin, and options that make no sense', async () => {
    await expect(verify(ordersApp(wrongUnit))).rejects.toThrow(/needs the Fastify instance/)
    await expect(verify(Fastify())).rejects.toThrow(/does not register/)
    await expect(verify(await ordersApp(wrongUnit), { samples: -1 })).rejects.toThrow(/samples must be a whole number/)
  })
})
