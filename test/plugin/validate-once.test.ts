import { TypeBoxValidatorCompiler } from '@fastify/type-provider-typebox'
import { Type } from '@sinclair/typebox'
import { endpoint, everyEndpoint, schema } from 'fastify-api-versions'
import { validatorCompiler } from 'fastify-type-provider-zod'
import { describe, expect, it } from 'vitest'
import { z } from 'zod'
import { at, build, echoApp, V1 } from '../support/app.js'

const { Object: Obj, Integer: Int, Optional: Opt, Union, Null, String: Str } = Type
const root = endpoint('POST', '/')

/** POST / answers with the parts that its handler got. */
async function serve(instructions, options, server) {
  const routes = (app) => app.post('/', options, async ({ body, query }) => ({ body, query }))
  const app = await build([instructions], routes, {}, server)
  return async (payload, search = '') =>
    (await app.inject({ method: 'POST', url: `/${search}`, headers: at(V1), payload })).json()
}

describe("an Ajv keyword of the app's", () => {
  function keywords() {
    const calls = []
    const cents = (_on, value, _schema, { parentData, parentDataProperty }) => {
      calls.push(value)
      parentData[parentDataProperty] = value * 100
      return value !== 13
    }
    const trim = (_on, value, _schema, { parentData, parentDataProperty }) => {
      parentData[parentDataProperty] = value.trim()
      return value.trim().length <= 3
    }
    const plugin = (ajv) =>
      ajv
        .addKeyword({ keyword: 'cents', modifying: true, validate: cents })
        .addKeyword({ keyword: 'trim', modifying: true, validate: trim })
    return { calls, server: { ajv: { plugins: [plugin] } } }
  }
  const Pay = Obj({ amount: Int({ cents: true }), note: Opt(Str({ trim: true })) }, { $id: 'Pay' })
  const rename = () => schema(Pay).field('amount').had({ name: 'sum' })

  it.each([
    ['a rename', rename, { sum: 5 }],
    ['a converter', () => root.convertRequest(({ body }) => void body.amount++), { amount: 4 }],
    ['a looser bound', () => schema(Pay).field('amount').had({ minimum: 0 }), { amount: 5 }],
  ])('transforms once across %s', async (_, instruction, payload) => {
    const { calls, server } = keywords()
    const post = await serve([instruction()], { schema: { body: Pay } }, server)
    expect([(await post(payload)).body, calls]).toEqual([{ amount: 500 }, [5]])
  })

  it('applies once where an older schema repeats it', async () => {
    const older = [root.had({ body: Obj({ amount: Int({ cents: true }), legacy: Opt(Str()) }) })]
    const post = await serve(older, { schema: { body: Pay } }, keywords().server)
    expect((await post({ amount: '5' })).body).toEqual({ amount: 500 })
  })

  it("refuses with 400, in the client's names", async () => {
    const post = await serve([rename()], { schema: { body: Pay } }, keywords().server)
    expect(await post({ sum: 13 })).toMatchObject({ statusCode: 400, message: expect.stringContaining('body/sum') })
    expect((await post({ sum: 1, note: ' abc  ' })).body).toEqual({ amount: 100, note: 'abc' })
  })
})

describe('a Zod schema', () => {
  function zod() {
    const calls = []
    const amount = z
      .number()
      .refine((euros) => euros !== 13)
      .transform((euros) => calls.push(euros) && euros * 100)
    return { calls, amount, options: { validatorCompiler, schema: { body: z.object({ amount }) } } }
  }

  it.each([
    ['leaves the body alone', () => {}, 5],
    ['edits the body', ({ body }) => void body.amount++, 4],
  ])('transforms once behind a converter that %s', async (_, convert, amount) => {
    const { calls, options } = zod()
    const post = await serve([root.convertRequest(convert)], options)
    expect([(await post({ amount })).body, calls]).toEqual([{ amount: 500 }, [5]])
  })

  it("refuses before a converter sees it, and a refinement is the client's fault too", async () => {
    const post = await serve(
      [root.convertRequest(({ body }) => void body.amount.toFixed() || body.amount++)],
      zod().options,
    )
    expect([(await post({})).statusCode, (await post({ amount: 12 })).statusCode]).toEqual([400, 400])
  })

  it('blames a converter that breaks it', async () => {
    const post = await serve([root.convertRequest(({ body }) => Object.assign(body, { amount: 'x' }))], zod().options)
    expect((await post({ amount: 5 })).code).toBe('API_MIGRATION_FAILED')
  })

  it('gives a converter its coercions and defaults', async () => {
    const querystring = z.object({ page: z.coerce.number().default(0), all: z.stringbool().optional() })
    const post = await serve([root.convertRequest(({ query }) => Object.assign(query, { page: query.page + 1 }))], {
      validatorCompiler,
      schema: { querystring },
    })
    expect([(await post({}, '?page=1&all=yes')).query, (await post({})).query]).toEqual([
      { page: 2, all: true },
      { page: 1 },
    ])
  })

  it('transforms once where an older schema shares the field', async () => {
    const { calls, amount, options } = zod()
    const move = root.convertRequest((request) => Object.assign(request, { body: { amount: request.body.sum } }))
    const post = await serve([root.had({ body: z.object({ sum: amount }) }), move], options)
    expect([(await post({ sum: 5 })).body, calls]).toEqual([{ amount: 500 }, [5]])
  })

  it('keeps a transform that only an older schema has', async () => {
    const older = z.object({ tags: z.string().transform((text) => text.split(',')) })
    const post = await serve([root.had({ body: older })], {
      validatorCompiler,
      schema: { body: z.object({ tags: z.array(z.string()) }) },
    })
    expect((await post({ tags: 'a,b' })).body).toEqual({ tags: ['a', 'b'] })
  })

  it('leaves the headers that it does not declare', async () => {
    const headers = z.object({ 'x-new': z.string() })
    const convert = root.convertRequest((request) => Object.assign(request.headers, { 'x-new': 'b' }))
    const app = await build([[convert]], (app) =>
      app.post('/', { validatorCompiler, schema: { headers } }, async ({ headers }) => [
        headers['x-new'],
        headers.other,
      ]),
    )
    const response = await app.inject({ method: 'POST', url: '/', headers: { ...at(V1), 'x-new': 'a', other: 'o' } })
    expect(response.json()).toEqual(['b', 'o'])
  })
})

describe("a compiler of the app's own", () => {
  const Pay = Obj({ amount: Int() }, { $id: 'Pay' })

  it('runs its validator once, on head', async () => {
    const calls = []
    const compiler = () => (value) => calls.push({ ...value }) && { value: { amount: value.amount * 100 } }
    const rename = schema(Pay).field('amount').had({ name: 'sum' })
    const post = await serve([rename], { validatorCompiler: compiler, schema: { body: Pay } })
    expect([(await post({ sum: 5 })).body, calls]).toEqual([{ amount: 500 }, [{ amount: 5 }]])
  })

  it('applies a transform once where only it can judge the old request', async () => {
    class Opaque {}
    const compiler = () => (value) => ({ value: { amount: Number(value.amount), cents: value.cents * 100 } })
    const post = await serve([root.convertRequest(({ body }) => Object.assign(body, { amount: body.amount + 1 }))], {
      validatorCompiler: compiler,
      schema: { body: new Opaque() },
    })
    expect((await post({ amount: '1', cents: 5 })).body).toEqual({ amount: 2, cents: 500 })
  })

  it('gives no old client a default that it would not apply', async () => {
    const Patch = Obj({ amount: Int(), open: Opt(Type.Boolean({ default: true })) }, { $id: 'Patch' })
    const rename = schema(Patch).field('amount').had({ name: 'sum' })
    const post = await serve([rename], { validatorCompiler: TypeBoxValidatorCompiler, schema: { body: Patch } })
    expect([(await post({ sum: 1 })).body, (await post({ sum: '1' })).statusCode]).toEqual([{ amount: 1 }, 400])
  })

  it.each([
    ['throws', () => assertNever(), 500],
    ['rejects', async () => assertNever(), 400],
  ])('that %s gives its own error to the error handler', async (_, validate, status) => {
    const options = { validatorCompiler: () => validate, schema: { body: Pay } }
    for (const payload of [{ amount: 1 }, {}]) {
      const post = await serve([everyEndpoint().convertRequest(() => {})], options)
      expect(await post(payload)).toMatchObject({ statusCode: status, message: 'Never.' })
    }
  })

  function assertNever() {
    throw new Error('Never.')
  }
})

describe('a migrated value that fits head', () => {
  it.each([
    ['null', Union([Int(), Null()]), null],
    ['null beside text', Union([Str(), Null()]), null],
    ['digits', Union([Int(), Str()]), '007'],
    ['a number', Union([Str(), Int()]), 7],
    ['false', Union([Int(), Type.Boolean()]), false],
    ['one item', Union([Type.Array(Str()), Str()]), 'a'],
    ['in a list', Type.Array(Obj({ a: Union([Int(), Null()]) })), [{ a: null }]],
  ])('is not coerced: %s', async (_, field, fill) => {
    const Thing = Obj({ field }, { $id: 'Thing' })
    const { post, seen } = await echoApp([[schema(Thing).field('field').didntExist({ fill })]], Thing)
    await post({})
    expect(seen).toEqual([{ field: fill }])
  })

  it('stays beside one that does not fit, which is coerced as ever', async () => {
    const body = Obj({
      a: Opt(Union([Int(), Null()])),
      b: Opt(Union([Int(), Type.Literal('all')])),
      c: Int({ default: 1 }),
    })
    const post = await serve([root.convertRequest((request) => Object.assign(request.body, { a: null, b: '5' }))], {
      schema: { body },
    })
    expect((await post({})).body).toEqual({ a: null, b: 5, c: 1 })
  })
})
