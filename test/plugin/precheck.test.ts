import { randomUUID } from 'node:crypto'
import { Ajv2020 } from 'ajv/dist/2020.js'
import { endpoint, schema } from 'fastify-api-versions'
import { validatorCompiler } from 'fastify-type-provider-zod'
import { describe, expect, it } from 'vitest'
import { z } from 'zod'
import { at, build, logger, V1 } from '../support/app.js'

const root = endpoint('POST', '/')
const text = { type: 'string' }

/** POST / answers with the body, or else the query, that its handler got. A refusal gives its status. */
async function serve(instructions, schema, options = { validatorCompiler }, server = {}) {
  const routes = (app) => app.post('/', { ...options, schema }, async ({ body, query }) => body ?? query)
  const app = await build([instructions], routes, {}, server)
  return async (payload, search = '') => {
    const response = await app.inject({ method: 'POST', url: `/${search}`, headers: at(V1), payload })
    return response.statusCode === 200 ? response.json() : response.statusCode
  }
}

function oneTime() {
  const used = new Set()
  return (token) => used.size < used.add(token).size
}

describe('a Zod schema behind a converter', () => {
  const count = () => root.convertRequest(({ body, query }) => void (body ?? query).n++)
  const n = z.coerce.number()

  it('makes its default anew for each request', async () => {
    const post = await serve([count()], { body: z.object({ n, id: z.string().default(randomUUID) }) })
    const [first, second] = [await post({ n: 1 }), await post({ n: 1 })]
    expect([first.n, first.id.length, first.id === second.id]).toEqual([2, 36, false])
  })

  it('shows no converter a default that was made for another request', async () => {
    const copy = root.convertRequest(({ body }) => Object.assign(body, { copy: body.id }))
    const post = await serve([copy], {
      body: z.object({ id: z.string().default(randomUUID), copy: z.any().optional() }),
    })
    expect(await post({})).toEqual({ id: expect.any(String) })
  })

  it('reads the values that the converter left alone as they were sent', async () => {
    const querystring = z.object({
      n,
      tags: z.preprocess((value) => value.split(','), z.array(z.string())),
      on: z.preprocess((value) => value === 'true', z.boolean()),
      any: z.coerce.boolean(),
      size: z.number().catch(7),
    })
    const post = await serve([count()], { querystring })
    expect(await post(undefined, '?n=1&tags=a,b&on=true&any=false&size=3')).toEqual({
      ...querystring.parse({ n: 1, tags: 'a,b', on: 'true', any: 'false', size: '3' }),
      n: 2,
    })
  })

  it('runs a refinement once, beside a date', async () => {
    const body = z.object({ n, token: z.string().refine(oneTime()), at: z.coerce.date().optional() })
    expect(await (await serve([count()], { body }))({ n: 1, token: 't' })).toEqual({ n: 2, token: 't' })
  })

  it.each([
    ['throws', ({ body }) => void new URL(body.url).port.x.y],
    ['rejects', async ({ body }) => void new URL(body.url).port.x.y],
  ])('blames the client where a refinement refuses what the converter %s on', async (_, convert) => {
    const post = await serve([root.convertRequest(convert)], {
      body: z.object({ url: z.string().refine(URL.canParse) }),
    })
    expect([await post({ url: 'x' }), await post({ url: 'http://a.example' })]).toEqual([400, 500])
  })
})

describe('an older Zod schema', () => {
  const across = (older, head) => serve([root.had({ body: z.object(older) })], { body: z.object(head) })
  const toCents = (euros) => euros * 100
  const cents = z.number().transform(toCents)

  it.each([
    ['overwrite', () => z.number().overwrite(toCents)],
    ['pipe', () => z.number().transform(toCents).pipe(z.number())],
    ['preprocess', () => z.preprocess(toCents, z.number())],
    ['codec', () => z.codec(z.number(), z.number(), { decode: toCents, encode: (amount) => amount / 100 })],
  ])('applies %s once, whether it shares the field with head or repeats it', async (_, make) => {
    const amount = make()
    for (const older of [amount, make()]) {
      const post = await across(
        { amount: older, items: z.array(z.object({ amount: older })) },
        { amount, items: z.array(z.object({ amount })), at: z.coerce.date().optional() },
      )
      expect(await post({ amount: 5, items: [{ amount: 1 }] })).toEqual({ amount: 500, items: [{ amount: 100 }] })
    }
  })

  it('applies a shared transform once at any depth of a tree', async () => {
    const tree = z.object({ amount: cents, children: z.lazy(() => z.array(tree)).optional() })
    const post = await across({ tree, note: z.string().default('') }, { tree })
    expect(await post({ tree: { amount: 1, children: [{ amount: 2, children: [{ amount: 3 }] }] } })).toEqual({
      tree: { amount: 100, children: [{ amount: 200, children: [{ amount: 300 }] }] },
    })
  })

  it('keeps its own refinement, default and transform beside a shared one', async () => {
    const older = {
      amount: cents,
      size: z.number().refine((size) => size <= 100),
      tags: z.string().transform((tags) => tags.split(',')),
      unit: z.string().default('cm'),
    }
    const post = await across(older, { amount: cents, size: z.number(), tags: z.array(z.string()), unit: z.string() })
    expect([await post({ amount: 5, size: 1, tags: 'a,b' }), await post({ amount: 5, size: 101, tags: '' })]).toEqual([
      { amount: 500, size: 1, tags: ['a', 'b'], unit: 'cm' },
      400,
    ])
  })

  it('keeps a refinement that head has only for another field', async () => {
    const small = z.number().refine((size) => size < 10)
    const post = await across({ a: small, b: small }, { a: small, b: z.number() })
    expect(await post({ a: 1, b: 50 })).toBe(400)
  })

  it('drops a field that only head knows', async () => {
    const post = await across({ amount: cents }, { amount: cents, role: z.string().optional() })
    expect(await post({ amount: 5, role: 'admin' })).toEqual({ amount: 500 })
  })

  it('runs a shared refinement once', async () => {
    const token = z.string().refine(oneTime())
    expect(await (await across({ token, old: z.string().optional() }, { token }))({ token: 't' })).toEqual({
      token: 't',
    })
  })

  it('may trim as head does', async () => {
    const post = await across({ name: z.string().trim().toLowerCase() }, { name: z.string().trim() })
    expect(await post({ name: ' A ' })).toEqual({ name: 'a' })
  })

  it('fails where its own transform hides one that head would repeat', async () => {
    const price = z.object({ amount: cents })
    const post = await across({ price: price.transform((value) => ({ ...value })) }, { price })
    expect(await post({ price: { amount: 5 } })).toBe(500)
  })
})

it("keeps an older schema's rules of JSON Schema 2020-12, under the app's own validator", async () => {
  const compiler = ({ schema }) => {
    const validate = new Ajv2020({ strict: false }).compile(schema)
    return (value) => (validate(value) ? { value } : { error: new Error('No.') })
  }
  const properties = { card: text, cvc: text }
  const older = { type: 'object', properties, dependentRequired: { card: ['cvc'] }, unevaluatedProperties: false }
  const body = { type: 'object', properties: { ...properties, role: text } }
  const post = await serve([root.had({ body: older })], { body }, { validatorCompiler: compiler })
  expect([await post({ card: '1' }), await post({ role: 'a' }), await post({ cvc: '1' })]).toEqual([
    400,
    400,
    { cvc: '1' },
  ])
})

it.each([
  ['a note', { 'x-note': 'old' }, { token: 'b' }],
  ['code that head lacks', { short: true }, 400],
])("runs the app's Ajv keyword once, beside a removed field with %s", async (_, keywords, tooLong) => {
  const isNew = oneTime()
  const once = { keyword: 'once', validate: (_on, token) => isNew(token) }
  const short = { keyword: 'short', validate: (_on, value) => value.length < 2 }
  const body = { $id: 'Body', type: 'object', properties: { token: { ...text, once: true, 'x-note': 'new' } } }
  const removed = schema('Body')
    .field('old')
    .existedAs({ ...text, ...keywords })
  const post = await serve([removed], { body }, {}, { ajv: { customOptions: { keywords: ['x-note', once, short] } } })
  expect([await post({ token: 'a', old: 'x' }), await post({ token: 'b', old: 'xx' })]).toEqual([
    { token: 'a' },
    tooLong,
  ])
})

it('warns once when two schemas of an unknown library both change a value', async () => {
  class Cents {}
  const validatorCompiler = () => (body) => ({ value: { amount: body.amount * 100 } })
  const log = logger('warn')
  const send = await serve([root.had({ body: new Cents() })], { body: new Cents() }, { validatorCompiler }, log.options)
  await send({ amount: 0 })
  expect(log.lines).toEqual([])
  await send({ amount: 5 })
  await send({ amount: 5 })
  expect(log.lines.map(({ msg }) => msg)).toEqual([expect.stringContaining('"amount" changed both')])
})
