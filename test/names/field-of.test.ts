import { Type } from '@sinclair/typebox'
import { derivedFrom, endpoint, fieldOf, schema } from 'fastify-api-versions'
import { unpack } from 'fastify-api-versions/data'
import { describe, expect, it } from 'vitest'
import { answer, at, build, bundle, change, problemsOf, V1, V2, V3 } from '../support/app.js'
import { addTips, Pay, Person, queryApp, refusal, removeFee, renameBuyer, renameQuantity, splitName } from './pay.js'

const Name = fieldOf(Pay, Type.String())
const literals = (...names) => Type.Union(names.map((name) => Type.Literal(name)))

describe('the names in a request', () => {
  it('reach the handler in head’s spelling, written as they came', async () => {
    const ask = await queryApp([[renameBuyer()], [renameQuantity()]], { sort: Name })
    const cases = {
      customer: 'buyer',
      '-customer.name': '-buyer.name',
      '+customer': '+buyer',
      ' customer': ' buyer',
      'id, -customer ,,lines.qty': 'id, -buyer ,,lines.quantity',
      'customer[name]': 'buyer[name]',
      "['customer'].name": "['buyer'].name",
      'lines[2].qty': 'lines[2].quantity',
      'lines[][qty]': 'lines[][quantity]',
      'lines.*.qty': 'lines.*.quantity',
      '/lines/0/qty': '/lines/0/quantity',
      '#/by_shop/a~1b/qty': '#/by_shop/a~1b/quantity',
      '$.customer': '$.buyer',
      'by_shop[qty].qty': 'by_shop[qty].quantity',
      'customer.unknown': 'buyer.unknown',
    }
    for (const [sent, seen] of Object.entries(cases))
      expect(await ask(`sort=${encodeURIComponent(sent)}`)).toEqual({ sort: seen })
    expect(await ask('sort=+customer')).toEqual({ sort: ' buyer' })
    expect(await ask('sort=customer,lines.quantity', V2)).toEqual({ sort: 'buyer,lines.quantity' })
    expect(await ask('sort=customer', V3)).toEqual({ sort: 'customer' })
  })

  it('bring along the fields that have moved out of an object', async () => {
    const moved = [[schema(Pay).field('amount').wasAt(['buyer', 'spent'])], [renameBuyer()]]
    const ask = await queryApp(moved, { fields: Name, expand: fieldOf(Pay, literals('buyer', 'lines')) })
    expect(await ask('fields=id,customer&expand=customer')).toEqual({ fields: 'id,buyer,amount', expand: 'buyer' })
    expect(await ask('fields=customer.name')).toEqual({ fields: 'buyer.name' })
    expect(await ask('fields=customer,customer.spent')).toEqual({ fields: 'buyer,amount' })
  })

  it('stay byte for byte when they are not ours', async () => {
    const ask = await queryApp([[renameBuyer(), renameQuantity()]], { sort: Name })
    const names = [
      '',
      '-',
      ',',
      'Customer',
      'customers',
      'customer..name',
      'customer[',
      '/customer~2',
      'metadata.customer',
    ]
    for (const sort of [...names, '__proto__', 'constructor.prototype', 'toString', 'qty', 'id.qty', '["id"]'])
      expect(await ask(`sort=${encodeURIComponent(sort)}`)).toEqual({ sort })
  })

  it('migrate in lists, whether the list or its item is marked', async () => {
    const otherwise = () => ['buyer.name', 'buyer.email']
    const ask = await queryApp([[renameBuyer(), splitName()]], {
      a: fieldOf(Pay, Type.Array(Type.String(), { uniqueItems: true }), { otherwise }),
      b: Type.Array(fieldOf(Pay, Type.String(), { otherwise })),
    })
    const seen = ['-buyer.name', '-buyer.email', 'id,buyer']
    const search = (key) => `${key}=-customer.contact&${key}=id,customer`
    expect(await ask(`${search('a')}&${search('b')}`)).toEqual({ a: seen, b: seen })
  })

  it('migrate in headers, parameters and bodies', async () => {
    const parts = {
      headers: Type.Object({ 'X-Fields': Name }),
      params: Type.Object({ field: Name }),
      body: Type.Object({ filters: Type.Array(Type.Object({ field: Type.Union([Name, Type.Null()]) })) }),
    }
    const app = await build([[renameBuyer()]], (app) =>
      app.post('/:field', { schema: parts }, async ({ headers, params, body }) => [headers['x-fields'], params, body]),
    )
    const response = await app.inject({
      method: 'POST',
      url: '/customer',
      headers: { ...at(V1), 'x-fields': 'id,customer' },
      payload: { filters: [{ field: 'customer' }] },
    })
    expect(response.json()).toEqual(['id,buyer', { field: 'buyer' }, { filters: [{ field: 'buyer' }] }])
  })

  it('get 400 for a field that head lacks, and for one that only newer versions have', async () => {
    const ask = await queryApp([[renameBuyer(), removeFee()], [addTips()]], { sort: Name })
    expect(await ask('sort=id,-fee')).toEqual(refusal('names "fee", which can no longer be used here'))
    expect(await ask('sort=tips')).toEqual(refusal('names "tips", which is no field in this version'))
    expect(await ask('sort=buyer.name')).toEqual(refusal('"buyer.name"'))
    expect(await ask('sort=tips', V2)).toEqual({ sort: 'tips' })
  })

  it('ask `otherwise`, by the name that was sent or the last that the field had', async () => {
    const instead = { fee: 'amount', 'buyer.contact': ['buyer.name', '-id'], gone: [] }
    const otherwise = (name) => instead[name]
    const ask = await queryApp(
      [
        [splitName(), removeFee(), schema(Pay).field('gone').existedAs(Type.Optional(Type.String()))],
        [renameBuyer(), addTips(), schema(Pay).field('lost').existedAs(Type.Optional(Type.String()))],
      ],
      { sort: fieldOf(Pay, Type.String(), { otherwise }) },
    )
    expect(await ask('sort=-fee,gone')).toEqual({ sort: '-amount' })
    expect(await ask('sort=customer[contact]')).toEqual({ sort: 'buyer[name],-id' })
    expect(await ask('sort=gone')).toEqual({})
    expect(await ask('sort=lost')).toEqual(refusal('"lost"'))
  })

  it('fail the migration when `otherwise` fails', async () => {
    const ask = await queryApp([[removeFee()]], { sort: fieldOf(Pay, Type.String(), { otherwise: async () => 'id' }) })
    expect(await ask('sort=fee')).toMatchObject({ statusCode: 500, code: 'API_MIGRATION_FAILED' })
  })

  it('get 400 beyond the limits', async () => {
    const ask = await queryApp([[renameBuyer()]], { sort: Name })
    expect(await ask(`sort=customer${'.a'.repeat(31)}`)).toEqual({ sort: `buyer${'.a'.repeat(31)}` })
    for (const sort of [`customer${'.a'.repeat(32)}`, 'a'.repeat(1025)])
      expect(await ask(`sort=${sort}`)).toMatchObject({ statusCode: 400, code: 'API_PATH_TOO_LONG' })
  })

  it('reach a converter in between in its own version’s spelling', async () => {
    const seen = []
    const watch = endpoint('GET', '/').convertRequest(({ query }) => void seen.push(query.sort))
    const ask = await queryApp(
      [[renameBuyer(), removeFee()], [watch], [schema(Pay).field('customer').had({ name: 'client' })]],
      { sort: fieldOf(Pay, Type.String(), { otherwise: () => 'buyer' }) },
    )
    expect(await ask('sort=client.name,fee')).toEqual({ sort: 'buyer.name,buyer' })
    expect(seen).toEqual(['customer.name,fee'])
  })

  it('reach a field that head keeps only from the versions that had it', async () => {
    const watch = endpoint('GET', '/').convertRequest(() => {})
    const restore = schema(Pay).field('tips').existedAs(Type.Optional(Type.Boolean()))
    const head = [change([addTips()], 'Hide')]
    const ask = await queryApp(bundle([[renameBuyer()], [watch], [restore]], { head }), { sort: Name })
    expect(await ask('sort=tips,customer')).toEqual({ sort: 'tips,buyer' })
    expect(await ask('sort=tips', V2)).toEqual(refusal('"tips"'))
  })

  it.each([
    ['keeps', () => Type.String()],
    ['has its own', () => fieldOf(Pay, Type.String())],
  ])('follow an older schema that %s marker, wherever the rename stands', async (_, older) => {
    const asText = () =>
      endpoint('GET', '/')
        .query.field('fields')
        .had({ schema: older() }, { up: (text) => text.split(',') })
    for (const versions of [
      [[asText()], [renameBuyer()]],
      [[renameBuyer()], [asText()]],
      [[renameBuyer(), asText()]],
      [[asText(), renameBuyer()]],
    ]) {
      const ask = await queryApp(versions, { fields: Type.Array(Name) })
      expect(await ask('fields=id,customer')).toEqual({ fields: ['id', 'buyer'] })
    }
  })

  it('follow a query that had another schema as a whole', async () => {
    const querystring = Type.Object({ sort: Type.String({ enum: ['buyer', 'id'] }) })
    const ask = await queryApp([[endpoint('GET', '/').had({ querystring })], [renameBuyer()]], { sort: Name })
    expect(await ask('sort=customer')).toEqual({ sort: 'buyer' })
  })

  it('follow a parameter that was itself renamed, or had another type', async () => {
    const split = { up: (text) => text.split(',') }
    const ask = await queryApp(
      [[endpoint('GET', '/').query.field('fields').had({ name: 'only', schema: Name }, split)], [renameBuyer()]],
      { fields: Type.Array(Name) },
    )
    expect(await ask('only=id,customer')).toEqual({ fields: ['id', 'buyer'] })
  })
})

describe('the names in a response', () => {
  const Problem = Type.Object({ param: Type.Optional(Name), first: Name, all: Type.Array(Name) })
  const versions = () => [[renameBuyer(), addTips()], [splitName()]]

  it('are the client’s, in an error too', async () => {
    const app = await build(versions(), (app) => {
      app.setErrorHandler((error, _request, reply) => reply.code(422).send({ first: error.message, all: [] }))
      app.get('/', { schema: { response: { '4xx': Problem } } }, async () => Promise.reject(new Error('buyer')))
    })
    expect((await app.inject({ url: '/', headers: at(V1) })).json()).toEqual({ first: 'customer', all: [] })
  })

  it('leave out a field that the client lacks, and name the one that holds a part', async () => {
    const sent = { param: 'tips', first: 'tips', all: ['tips', 'id,tips', 'buyer.email', 'other'] }
    expect(await answer(versions(), Problem, sent)).toEqual({ first: '', all: ['id', 'customer.contact', 'other'] })
  })

  it('migrate outside requests', () => {
    const Event = Type.Object({ changed: fieldOf('Pay', Type.Array(Type.String())) }, { $id: 'Event' })
    const all = bundle(versions(), { schemas: [Pay] })
    expect(all.migrate(Event, { changed: ['buyer', 'tips'] }, { to: V1 })).toEqual({ changed: ['customer'] })
    expect(all.migrate(Event, { changed: ['customer'] }, { from: V1 })).toEqual({ changed: ['buyer'] })
    expect(unpack(all, { $type: 'Event', $version: V1, data: { changed: ['customer'] } })).toEqual({
      changed: ['buyer'],
    })
  })
})

describe('a marked schema that holds names', () => {
  const Sort = fieldOf(
    Pay,
    Type.String({ enum: ['buyer', '-buyer', 'tips', 'id'], default: '-buyer', examples: ['buyer'] }),
  )

  it('has those of each version', async () => {
    const versions = bundle([[renameBuyer()], [addTips()]])
    const ask = await queryApp(versions, { sort: Sort, expand: Type.Array(fieldOf(Pay, literals('buyer', 'lines'))) })
    expect(versions.schemaAt(Sort, V1)).toEqual({
      type: 'string',
      enum: ['customer', '-customer', 'id'],
      default: '-customer',
      examples: ['customer'],
    })
    expect(await ask('expand=customer')).toEqual({ sort: '-buyer', expand: ['buyer'] })
    expect(await ask('sort=buyer')).toMatchObject({ code: 'FST_ERR_VALIDATION' })
    const [{ parameters }] = Object.values((await ask.app.apiVersions.openapi(V1)).paths['/'])
    expect(JSON.stringify(parameters)).not.toMatch(/buyer|~|marker/)
    expect(JSON.stringify(parameters)).toContain('"-customer"')
  })

  it('is edited in the names of the change’s own version', async () => {
    const sort = endpoint('GET', '/').query.field('sort')
    const ask = await queryApp([[renameBuyer()], [sort.member('customer').didntExist()]], { sort: Sort })
    expect(await ask('sort=customer', V2)).toEqual({ sort: 'buyer' })
    expect(await ask('sort=customer')).toMatchObject({ code: 'FST_ERR_VALIDATION' })
    expect(await ask('sort=-customer')).toEqual({ sort: '-buyer' })
  })

  it('starts in the names of the version that an instruction gives it to', async () => {
    const swap = [
      schema(Pay).field('id').had({ name: 'x' }),
      schema(Pay).field('amount').had({ name: 'id' }),
      schema(Pay).field('x').had({ name: 'amount' }),
    ]
    const older = fieldOf(Pay, literals('id', 'lines'))
    const ask = await queryApp([swap, [endpoint('GET', '/').query.field('sort').had({ schema: older })]], {
      sort: Name,
    })
    expect(await ask('sort=id')).toEqual({ sort: 'amount' })
  })

  it('has no default in a version that lacks the field', async () => {
    const ask = await queryApp([[splitName()]], {
      sort: fieldOf(Pay, Type.String({ default: 'buyer.name' })),
      only: fieldOf(Pay, Type.Array(Type.String(), { default: ['buyer.name'], minItems: 1 })),
    })
    expect(await ask('')).toEqual({ sort: 'buyer.name', only: ['buyer.name'] })
  })
})

describe('a marker', () => {
  it('speaks of a copy too', async () => {
    const Brief = derivedFrom(Pay, Type.Pick(Pay, ['id', 'buyer']))
    const ask = await queryApp([[renameBuyer()]], { sort: fieldOf(Brief, Type.String()) })
    expect(await ask('sort=customer')).toEqual({ sort: 'buyer' })
  })

  it('is of one use of a named schema that has others', async () => {
    const Text = Type.String({ $id: 'Text' })
    const versions = bundle([[renameBuyer(), schema(Person).field('name').had({ name: 'title' })]])
    const Three = Type.Object({ a: fieldOf(Pay, Text), b: fieldOf(Person, Text), c: Text })
    const sent = { a: 'customer,title', b: 'customer,title', c: 'customer,title' }
    expect(versions.migrate(Three, sent, { from: V1 })).toEqual({ ...sent, a: 'buyer,title', b: 'customer,name' })
  })

  it.each([
    [
      'an unknown $id',
      fieldOf('Pai', Type.String()),
      /fieldOf: the marked value in sort of the querystring of GET \/ speaks of "Pai".*Did you mean "Pay"/,
    ],
    ['a target with no $id', fieldOf(Type.Object({}), Type.String()), /has no \$id/],
    ['a number', fieldOf(Pay, Type.Integer()), /no text and no list/],
    ['a marker in a marker', fieldOf(Pay, Type.Array(Name)), /migrated twice/],
    [
      'a pattern of names',
      fieldOf(Pay, Type.String({ pattern: '^-?(id|buyer)$' })),
      /names "buyer", which version 2024-01-01 lacks/,
    ],
  ])('stops start-up for %s', async (_, sort, problem) => {
    const route = (app) => app.get('/', { schema: { querystring: Type.Object({ sort }) } }, async () => ({}))
    expect(await problemsOf([[renameBuyer()]], route)).toEqual([expect.stringMatching(problem)])
  })

  it('says what is wrong with its arguments', () => {
    expect(() => fieldOf(undefined, Type.String())).toThrow('name it by its $id')
    expect(() => fieldOf(Pay)).toThrow('needs the schema of the value')
    expect(() => fieldOf(Pay, Type.String(), { otherwise: 'id' })).toThrow('must be a function')
  })
})
