import { randomUUID } from 'node:crypto'
import { endpoint, everyEndpoint, schema } from 'fastify-api-versions'
import { hasZodFastifySchemaValidationErrors } from 'fastify-type-provider-zod'
import { describe, expect, it } from 'vitest'
import { z } from 'zod'
import { at, V1, V2, V3 } from '../support/app.js'
import { echo, problemsWith, serve, zodApp } from './app.js'

const root = endpoint('POST', '/')

/** A named object with `fields`, and a field that was renamed, so that every old request is migrated. */
function renamed(fields) {
  const Thing = z.object({ name: z.string(), ...fields }).meta({ id: 'Thing' })
  return { Thing, thing: schema(Thing), rename: schema(Thing).field('name').had({ name: 'title' }) }
}

describe("the app's code", () => {
  it('runs once for a request and once for its response', async () => {
    const calls = []
    const noted = (name, run) => (value) => calls.push(name) && run(value)
    const at = z.codec(z.int(), z.date(), {
      decode: noted('decode', (seconds) => new Date(seconds * 1000)),
      encode: noted('encode', (date) => date.getTime() / 1000),
    })
    const { Thing, thing, rename } = renamed({ at })
    const body = z
      .object({ thing: Thing, fee: z.number().transform(noted('transform', (euros) => euros * 100)) })
      .refine(noted('refine', () => true))
    const toText = (seconds) => new Date(seconds * 1000).toISOString()
    const retype = thing
      .field('at')
      .had({ schema: z.iso.datetime() }, { up: (text) => Date.parse(text) / 1000, down: toText })
    const { post, seen } = await serve([rename, retype], { body, response: { 200: z.object({ thing: Thing }) } })
    const old = { title: 'a', at: toText(60) }
    expect((await post({ thing: old, fee: 5 })).json()).toEqual({ thing: old })
    expect(seen).toEqual([{ thing: { name: 'a', at: new Date(60_000) }, fee: 500 }])
    expect(calls).toEqual(['decode', 'transform', 'refine', 'encode'])
  })

  it("refuses with 400 and its own message, at the client's name for the field", async () => {
    const Item = z.object({ sku: z.string().refine((sku) => sku !== 'x', 'Sold out') }).meta({ id: 'Item' })
    const Order = z.object({ items: z.array(Item) }).meta({ id: 'Order' })
    const { post } = await serve(
      [schema(Item).field('sku').had({ name: 'code' }), schema(Order).field('items').had({ name: 'lines' })],
      { body: Order },
    )
    expect((await post({ lines: [{ code: 'a' }, { code: 'x' }] })).json()).toMatchObject({
      statusCode: 400,
      message: 'body/lines/1/code Sold out',
    })
  })

  it('has the client blamed where a converter throws on what it would refuse, and no client for a bad converter', async () => {
    const { Thing, thing } = renamed({ site: z.string().refine(URL.canParse), size: z.number().optional() })
    const instructions = [
      thing.field('name').had({ name: 'title' }),
      thing.up((value) => ({ ...value, size: new URL(value.site).port || undefined })),
    ]
    const { post } = await serve(instructions, { body: Thing })
    const sites = ['http://a.example', 'x', 'http://a.example:81']
    const answers = await Promise.all(sites.map((site) => post({ title: 'a', site })))
    expect(answers.map(({ statusCode }) => statusCode)).toEqual([200, 400, 500])
  })

  it('comes after what a validator instruction sees, in every version', async () => {
    const checked = []
    const { Thing, thing, rename } = renamed({ tags: z.string().transform((text) => text.split(',')) })
    const validator = thing.validator(({ tags }) => void checked.push(tags))
    const app = await zodApp([[rename], [validator.didntExist()]], (app) =>
      app.post('/', { schema: { body: Thing } }, async ({ body }) => body.tags),
    )
    const post = async (version, payload) =>
      (await app.inject({ method: 'POST', url: '/', headers: at(version), payload })).json()
    const answers = [await post(V3, { name: 'a', tags: 'b,c' }), await post(V2, { title: 'a', tags: 'd' })]
    expect([answers, checked]).toEqual([
      [['b', 'c'], ['d']],
      ['b,c', 'd'],
    ])
  })

  it("gives an error handler an old request's errors in the provider's form", async () => {
    const { Thing, rename } = renamed({ pin: z.string().min(4, 'Too short').nullable() })
    const app = await zodApp([[rename]], (app) => {
      app.setErrorHandler((error, _, reply) => {
        const isZods = hasZodFastifySchemaValidationErrors(error)
        reply.code(422).send(isZods && error.validation.map(({ instancePath, keyword }) => [instancePath, keyword]))
      })
      app.post('/', { schema: { body: Thing } }, async () => ({}))
    })
    const post = async (version) =>
      (await app.inject({ method: 'POST', url: '/', headers: at(version), payload: { pin: '1' } })).json()
    const errors = (name) => [
      [name, 'invalid_type'],
      ['/pin', 'too_small'],
    ]
    expect([await post(V1), await post(V2)]).toEqual([errors('/title'), errors('/name')])
  })
})

describe('a field that no change has edited', () => {
  const split = (text) => text.split(',')
  it.each([
    ['coerces', z.coerce.number().int(), ['5', 5.5, 'x', null]],
    ['coerces to a boolean', z.coerce.boolean(), ['false', '', 0]],
    ['coerces to a date', z.coerce.date(), ['2024-01-01', 0, 'soon']],
    ['coerces to a bigint', z.coerce.bigint().transform(String), ['9007199254740993', 1, 'x']],
    ['trims before it checks', z.string().trim().toLowerCase().email().max(6), ['  A@b.cd ', 'a']],
    ['has a flag on its pattern', z.string().regex(/^[a-c]+$/i), ['ABC', 'd']],
    ['has a pattern that is not Unicode', z.string().regex(/^[\w-.]+_$/), ['a-._', '!']],
    ['is a URL', z.url(), ['https://bücher.example/a b', 'x']],
    ['is a multiple', z.number().multipleOf(0.01), [0.07, 0.001]],
    ['has a format of its own', z.stringFormat('even', (text) => text.length % 2 === 0), ['ab', 'a']],
    ['is preprocessed', z.preprocess((text) => split(text ?? ''), z.array(z.string())), ['a,b']],
    ['catches', z.number().catch(7), ['x', 1, undefined]],
    ['has a default that it would refuse', z.string().min(1).default(''), [undefined, '']],
    ['has a default that its refinement would refuse', z.string().refine(Boolean).default(''), [undefined, '']],
    ['has a default after a transform', z.string().transform(split).default(['a']), [undefined, 'b,c']],
    ['has a default before a transform', z.string().transform(split).prefault('a,b'), [undefined]],
    ['has a default around others', z.object({ a: z.number().default(1) }).default({}), [undefined, {}]],
    ['is strict', z.strictObject({ a: z.number() }), [{ a: 1 }, { a: 1, b: 2 }]],
    ['is loose', z.looseObject({ a: z.number() }), [{ a: 1, b: 2 }]],
    [
      'joins strict objects',
      z.strictObject({ a: z.null() }).and(z.strictObject({ b: z.null() })),
      [{ a: null, b: null }],
    ],
    ['tells branches apart by code', z.xor([z.int().refine((n) => n > 0), z.int().refine((n) => n < 0)]), [1, 0]],
    ['has numbers for keys', z.record(z.number(), z.string()), [{ 1: 'a' }, { b: 'a' }]],
    ['is any JSON', z.json(), [{ a: [1, null] }]],
  ])('takes from an old client what it takes from a new one, when it %s', async (_, field, values) => {
    const { Thing, rename } = renamed({ field })
    const { post, seen } = await serve([rename], { body: Thing }, {})
    for (const value of values) {
      const newer = [(await post({ name: 'a', field: value }, { version: V2 })).statusCode, seen.pop()]
      expect([(await post({ title: 'a', field: value })).statusCode, seen.pop()]).toEqual(newer)
    }
  })

  it("is refused in Zod's words when it is missing or of another type", async () => {
    const { Thing, rename } = renamed({ pin: z.string('No pin'), home: z.object({}), tags: z.array(z.string()) })
    const { post } = await serve([rename, root.query.field('new').didntExist()], {
      body: Thing,
      querystring: z.object({ new: z.string().optional(), ids: z.array(z.string()).optional() }),
    })
    const valid = { pin: '1', home: {}, tags: [] }
    for (const [fields, search] of [[{ tags: 'a' }], [valid, '?ids=1']]) {
      const newer = (await post({ name: 'a', ...fields }, { search, version: V2 })).json()
      expect([400, (await post({ title: 'a', ...fields }, { search })).json()]).toEqual([newer.statusCode, newer])
    }
  })

  it('has only its first error listed in a large request', async () => {
    const { Thing, rename } = renamed({ tags: z.array(z.string()) })
    const { post } = await serve([rename], { body: Thing })
    const errorsFor = async (count) => (await post({ title: 'a', tags: Array(count).fill(1) })).json().message
    expect([(await errorsFor(3)).split('body/').length - 1, await errorsFor(200_000)]).toEqual([
      3,
      'body/tags/0 Invalid input: expected string, received number',
    ])
  })

  it("gets the request's own default from a function that gave one answer at start-up", async () => {
    let locale = 'en'
    const { Thing, thing, rename } = renamed({ locale: z.string().default(() => locale), copy: z.string().optional() })
    const { post } = await echo([thing.up((value) => ({ ...value, copy: value.locale })), rename], Thing)
    locale = 'fr'
    expect((await post({ title: 'a' })).json()).toEqual({ title: 'a', locale: 'fr', copy: 'fr' })
  })

  it('gets a default that is a function anew each time, which no document shows', async () => {
    let day = '2031-01-01'
    const { Thing, rename } = renamed({ id: z.string().default(randomUUID), on: z.string().default(() => day) })
    const { app, post } = await echo([rename], Thing)
    const first = (await post({ title: 'a' })).json()
    day = '2031-01-02'
    const second = (await post({ title: 'a' })).json()
    expect([first.on, second.on, first.id === second.id]).toEqual(['2031-01-01', '2031-01-02', false])
    expect(JSON.stringify((await app.apiVersions.openapi(V1)).components)).not.toContain('default')
  })
})

describe('a Zod schema in an instruction', () => {
  const even = z.int().refine((size) => size % 2 === 0, 'Must be even')

  it('has its refinement run once, and its input converted', async () => {
    const calls = []
    const { Thing, thing } = renamed({ size: z.int() })
    const older = z.coerce.number().refine((size) => calls.push(size) && size > 0, 'Must be positive')
    const { post } = await serve([thing.field('size').had({ schema: older }, { up: (size) => size * 2 })], {
      body: Thing,
    })
    expect([(await post({ name: 'a', size: '2' })).json().size, calls]).toEqual([4, [2]])
    expect((await post({ name: 'a', size: 0 })).json().message).toBe('body/size Must be positive')
  })

  it('gives an old response its default', async () => {
    const { Thing, thing } = renamed({})
    const { post } = await echo([thing.field('unit').existedAs(z.string().default('cm'))], Thing)
    expect((await post({ name: 'a' })).json()).toEqual({ name: 'a', unit: 'cm' })
  })

  it('is refused at start-up where a further edit would keep its code from running', async () => {
    const { Thing, thing, rename } = renamed({})
    const removed = thing.field('size').existedAs(even.optional())
    const older = z.object({ thing: Thing, tags: z.string().transform((text) => text.split(',')) })
    expect([
      await problemsWith([removed, thing.field('size').had({ name: 'length' })], { body: Thing }),
      await problemsWith([removed, thing.field('size').had({ maximum: 10 })], { body: Thing }),
      await problemsWith([root.had({ body: older }), rename], { body: z.object({ thing: Thing }) }),
    ]).toEqual([
      [],
      [expect.stringContaining('validator().existed()')],
      [expect.stringContaining('Move the transform to a convertRequest')],
    ])
  })
})

describe('a response', () => {
  const { Thing, rename } = renamed({ at: z.date().optional() })
  const row = { name: 'a', at: new Date(0), secret: 's' }
  const old = { title: 'a', at: '1970-01-01T00:00:00.000Z' }
  const answer = async (instructions, response, handler, version = V1) => {
    const app = await zodApp([instructions], (app) => app.post('/', { schema: { response } }, handler))
    return app.inject({ method: 'POST', url: '/', headers: at(version) })
  }

  it.each([
    ['an object', { 200: Thing }, async () => row],
    ['an error', { 404: Thing }, async (_, reply) => reply.code(404).send(row)],
    ['JSON text', { 200: Thing }, (_, reply) => reply.type('application/json').send(JSON.stringify(row))],
    ['a media type', { 200: { content: { 'application/json': { schema: Thing } } } }, async () => row],
    ["the provider's wrapper", { 200: { description: 'A thing.', properties: Thing } }, async () => row],
  ])('is migrated as %s, with and without a converter', async (_, response, handler) => {
    const converter = everyEndpoint().convertResponse(() => {}, { errors: true })
    expect((await answer([rename], response, handler)).json()).toEqual(old)
    expect((await answer([rename, converter], response, handler)).json()).toMatchObject(old)
  })

  it("fails for an old client as for a new one when head's schema refuses it", async () => {
    const answers = [V1, V2].map((version) => answer([rename], { 200: Thing }, async () => ({}), version))
    const [older, newer] = (await Promise.all(answers)).map((each) => each.json())
    expect([older.code, older]).toEqual(['FST_ERR_RESPONSE_SERIALIZATION', newer])
  })

  it('fails when a converter makes what the old schema refuses', async () => {
    const broken = schema(Thing).down((thing) => ({ ...thing, name: {} }))
    expect((await answer([broken], { 200: Thing }, async () => row)).json().code).toBe('API_MIGRATION_FAILED')
  })

  it('may hold undefined where Zod allows it', async () => {
    const response = { 200: z.object({ thing: Thing, a: z.unknown(), b: z.union([z.string(), z.undefined()]) }) }
    const handler = async () => ({ thing: row, a: undefined, b: undefined })
    expect((await answer([rename], response, handler)).json()).toEqual({ thing: old })
  })

  it('may be empty', async () => {
    const response = { 200: Thing, 204: z.undefined() }
    const { statusCode, body } = await answer([rename], response, async (_, reply) => reply.code(204).send())
    expect([statusCode, body]).toEqual([204, ''])
  })

  it("that only endpoint instructions reach goes to its converter as the handler gave it, then to the version's schema", async () => {
    const seconds = z.codec(z.int(), z.date(), { decode: (n) => new Date(n * 1000), encode: (date) => date / 1000 })
    const instructions = [
      root.had({ response: { 200: z.object({ secret: z.string(), next: seconds }) } }),
      root.convertResponse(({ body }) => Object.assign(body, { next: new Date(body.at.getTime() + 1000) })),
    ]
    expect((await answer(instructions, { 200: Thing }, async () => row)).json()).toEqual({ secret: 's', next: 1 })
  })
})
