import { Type } from '@sinclair/typebox'
import { derivedFrom, endpoint, everyEndpoint, schema } from 'fastify-api-versions'
import { describe, expect, it } from 'vitest'
import { z } from 'zod'
import { change, Invoice, shop, User } from '../openapi/shop.js'
import { carrying, differencesOf, examplesOf, get } from './read.js'

const Order = Type.Object(
  {
    id: Type.String({ examples: ['or_1'] }),
    paid: Type.Boolean(),
    note: Type.String(),
    cents: Type.Integer(),
    state: Type.Union([Type.Literal('open'), Type.Literal('held')]),
    lines: Type.Optional(Type.Array(Type.Object({ sku: Type.String(), count: Type.Integer({ maximum: 9 }) }))),
  },
  { $id: 'Order' },
)
const order = schema(Order)
const ofOrder = (...instructions) => ({ changes: [change(...instructions)], routes: carrying(Order) })

describe("a schema's example", () => {
  it("is the author's own, as an old client really gets it", async () => {
    const [body] = await examplesOf({})
    expect(body).toEqual(['  {', '    "id": 1,', '-   "login": "ada"', '+   "username": "ada"', '  }'])
  })

  it('has the fields that differ, the way to them and a little context', async () => {
    expect(await examplesOf(ofOrder(order.field(['lines', 'count']).had({ name: 'qty' })))).toEqual([
      [
        ...['  {', '    "id": "or_1",', '    "paid": true,', '    "lines": [', '      {', '        "sku": "example",'],
        ...['-       "qty": 2', '+       "count": 2', '      }', '    ]', '  }'],
      ],
    ])
  })

  it('is valid JSON on each side of the page', async () => {
    const app = await shop(ofOrder(order.field('lines').didntExist(), order.field('note').wasAt(['meta', 'note'])))
    const panes = [...(await get(app, '/changelog')).matchAll(/<pre>(.*?)<\/pre>/gs)]
    const context = { id: 'or_1', paid: true }
    expect(panes.map(([, text]) => JSON.parse(text.replace(/<.*?>/g, '').replaceAll('&quot;', '"')))).toEqual([
      { ...context, meta: { note: 'example' } },
      { ...context, note: 'example', lines: [{ sku: 'example', count: 2 }] },
    ])
  })

  const euros = { up: (value) => Math.round(value * 100), down: (value) => value / 100 }
  const seconds = { up: (value) => new Date(value * 1000).toISOString(), down: (text) => Date.parse(text) / 1000 }
  it.each([
    [
      'a converter',
      order.field('cents').had({ name: 'euros', schema: Type.Number() }, euros),
      ['- "euros": 12.5', '+ "cents": 1250'],
    ],
    [
      'a converter that parses text',
      order.field('note').had({ schema: Type.Integer({ minimum: 1e9 }) }, seconds),
      ['- "note": 1736933400', '+ "note": "2025-01-15T09:30:00Z"'],
    ],
    ['a list with a new name, once', order.field('lines').had({ name: 'items' }), ['- "items": [', '+ "lines": [']],
    [
      'a new member',
      order.field('state').member('held').didntExist({ as: 'open' }),
      ['- "state": "open"', '+ "state": "held"'],
    ],
    [
      'a member that is gone',
      order.field('state').member('void').existed({ as: 'held' }),
      ['- "state": "void"', '+ "state": "held"'],
    ],
    [
      'an optional field that is gone',
      order.field('fax').existedAs(Type.Optional(Type.String())),
      ['- "fax": "example"'],
    ],
    [
      'a computed field that is gone',
      order.field('ref').existedAs(Type.String(), { fill: ({ id }) => id.toUpperCase() }),
      ['- "ref": "OR_1"'],
    ],
    [
      'a field that is now required',
      order.field('note').had({ optional: true }, { fill: 'none' }),
      ['+ "note": "none"'],
    ],
    [
      'a converter of the whole',
      order.down((value) => ({ ...value, paid: !value.paid })),
      ['- "paid": false', '+ "paid": true'],
    ],
  ])('shows %s', async (_, instruction, lines) => {
    expect(await differencesOf(ofOrder(instruction))).toEqual([lines])
  })

  it('takes the branch of a union that the change is about, in a schema that holds itself', async () => {
    const branch = (kind, more) => ({
      type: 'object',
      required: ['kind'],
      properties: { kind: { const: kind }, ...more },
    })
    const Tree = {
      $id: 'Tree',
      anyOf: [branch('leaf'), branch('fork', { width: { type: 'integer' }, next: { $ref: 'Tree#' } })],
    }
    const routes = (app) => carrying({ $ref: 'Tree#' })(app.addSchema(Tree))
    const changes = [change(schema(Tree).field('width').had({ name: 'span' }))]
    expect(await differencesOf({ changes, routes })).toEqual([['- "span": 1250', '+ "width": 1250']])
  })

  it('shows a value that old clients do not get on one side alone', async () => {
    const routes = async (app) => app.get('/orders', { schema: { response: { 200: Type.Array(Order) } } }, () => [])
    const changes = [change(order.field('state').member('held').didntExist({ omit: true }))]
    expect(await examplesOf({ changes, routes })).toEqual([['+ {', '+   "state": "held"', '+ }']])
  })

  it('is made for Zod, and once for a schema and its copies', async () => {
    const Pet = z.object({ born: z.iso.date(), name: z.string().meta({ examples: ['Rex'] }) }).meta({ id: 'Pet' })
    const { serializerCompiler, validatorCompiler } = await import('fastify-type-provider-zod')
    const before = async (app) =>
      void app.setValidatorCompiler(validatorCompiler).setSerializerCompiler(serializerCompiler)
    const routes = async (app) => {
      await carrying(Pet)(app)
      app.patch('/things', { schema: { body: derivedFrom(Pet, Pet.partial()) } }, async () => ({}))
    }
    expect(
      await examplesOf({ before, routes, changes: [change(schema(Pet).field('name').had({ name: 'nick' }))] }),
    ).toEqual([['  {', '    "born": "2025-01-15",', '-   "nick": "Rex"', '+   "name": "Rex"', '  }']])
  })

  it('has no field as context that another change of the same version alters', async () => {
    const changes = [change(order.field('note').had({ name: 'memo' })), change(order.field('id').had({ name: 'no' }))]
    const [first] = await examplesOf({ changes, routes: carrying(Order) })
    expect(first.join()).toMatch(/memo/)
    expect(first.join()).not.toMatch(/"id"|"no"/)
  })

  it('is lost alone when its converter throws, or gives what the version refuses', async () => {
    const fail = () => {
      throw new Error('No.')
    }
    const changes = [
      change(schema(Invoice).down(fail), schema(User).field('id').had({ name: 'no' })),
      change(schema(Invoice).down(() => ({ total: 'many' }))),
    ]
    expect(await differencesOf({ changes })).toEqual([['- "no": 1', '+ "id": 1']])
  })
})

describe("a route's example", () => {
  const Search = Type.Object(
    { limit: Type.Optional(Type.Integer({ maximum: 100 })), ids: Type.Optional(Type.Array(Type.String())) },
    { $id: 'Search' },
  )
  const routes = async (app) => {
    const response = { 200: Type.Object({ data: Type.Array(Invoice) }) }
    app.get('/invoices/:year', { schema: { querystring: Search, response } }, async () => ({ data: [] }))
    app.post('/invoices', { schema: { body: Invoice, response: { 201: Invoice } } }, async () => ({}))
  }
  const [list, create] = [endpoint('GET', '/invoices/:year'), endpoint('POST', '/invoices')]
  const bare = { response: { 200: Type.Array(Invoice) } }

  it.each([
    ['a move', [list.had({ path: '/bills/:year' })], ['- GET /bills/{year}', '+ GET /invoices/{year}']],
    [
      'a parameter',
      [schema(Search).field('limit').had({ name: 'count' })],
      ['- GET /invoices/{year}?count=2', '+ GET /invoices/{year}?limit=2'],
    ],
    [
      'a style',
      [list.had({ styles: { querystring: { ids: { explode: false } } } })],
      ['- GET /invoices/{year}?ids=example,sample', '+ GET /invoices/{year}?ids=example&ids=sample'],
    ],
    [
      'a body that is now required',
      [create.had({ optionalBody: true }, { fill: { total: 0 } })],
      ['+ {', '+ "total": 0', '+ }'],
    ],
    ['a status', [create.had({ statusCode: 200 })], ['- 200 OK', '+ 201 Created']],
    [
      "an error's status",
      [create.had({ statusCode: { 422: 400 } })],
      ['- 400 Bad Request', '+ 422 Unprocessable Entity'],
    ],
    [
      'a media type',
      [create.had({ mediaTypes: { body: 'application/x-www-form-urlencoded' } })],
      [
        '- content-type: application/x-www-form-urlencoded',
        '+ content-type: application/json',
        '- total=1250',
        '+ {',
        '+ "total": 1250',
        '+ }',
      ],
    ],
    [
      'an envelope',
      [list.had(bare), list.convertResponse((response) => void Object.assign(response, { body: response.body.data }))],
      [
        '- [',
        '- {',
        '- "total": 1250',
        '- }',
        '- ]',
        '+ {',
        '+ "data": [',
        '+ {',
        '+ "total": 1250',
        '+ }',
        '+ ]',
        '+ }',
      ],
    ],
    [
      'a header of every endpoint, once',
      [everyEndpoint().convertResponse(({ headers }) => void Object.assign(headers, { 'x-old': 'yes' }))],
      ['- x-old: yes'],
    ],
  ])('shows %s', async (_, instructions, lines) => {
    expect(await differencesOf({ routes, changes: [change(...instructions)] })).toEqual([lines])
  })
})
