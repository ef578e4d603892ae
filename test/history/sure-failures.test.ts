import { endpoint, schema } from 'fastify-api-versions'
import { describe, expect, it } from 'vitest'
import { bundle, V1 } from '../support/app.js'
import { integer, listOf, named, object, ref, text } from '../support/schemas.js'
import { expectTrips, problemsWith } from '../support/trips.js'

const order = schema('Order')
const post = endpoint('POST', '/')
const State = named('State', { type: 'string', enum: ['open', 'done'] })
const Order = (properties, required = [], rest = {}) => named('Order', object(properties, required, rest))
const address = object({ city: text, zip: text }, ['city', 'zip'])
const respell = schema('State').member('done').had({ name: 'closed' })

describe('start-up refuses', () => {
  it.each([
    ['a hook in had()', [Order({})], [post.had({ preHandler: () => {} })], 'unknown key "preHandler"'],
    ['a misspelled key in had()', [Order({})], [post.had({ sumary: 'x' })], 'Did you mean "summary"?'],
    [
      'an unknown reference inside an older named schema',
      [Order({})],
      [order.field('old').existedAs(named('Old', object({ kind: ref('Missing') })), { optional: true })],
      'refers to the unknown schema "Missing"',
    ],
    [
      "an unknown reference in a route's older body",
      [Order({})],
      [post.had({ body: object({ a: ref('Missing') }) })],
      '"Missing"',
    ],
    [
      'a required field beside one that moves into a new parent',
      [Order({ to: address }, ['to'])],
      [order.field(['to', 'city']).wasAt('city'), order.field('to').didntExist()],
      'requires "to.zip"',
    ],
    [
      'a required field beside one that moves into an optional parent',
      [Order({ to: address })],
      [order.field(['to', 'city']).wasAt('city')],
      'requires "to.zip"',
    ],
    [
      'a required field in a parent that a move makes going down',
      [Order({ name: text }, ['name'])],
      [order.field('to').existedAs(object({ zip: text }, ['zip'])), order.field('name').wasAt(['to', 'name'])],
      'requires "to.zip", which newer responses lack',
    ],
    [
      'a fill of another type',
      [Order({ n: integer }, ['n'])],
      [order.field('n').didntExist({ fill: 'x' })],
      'the field refuses',
    ],
    [
      'a fill that is no member',
      [Order({}), State],
      [order.field('state').existedAs(ref('State'), { fill: 'lost' })],
      'a `fill` for "state" that the field refuses',
    ],
    [
      'a fill that lacks a field',
      [Order({ to: address }, ['to'])],
      [order.field('to').didntExist({ fill: { city: '' } })],
      'refuses',
    ],
    [
      'omit on a required field',
      [Order({ state: ref('State') }, ['state']), State],
      [schema('State').member('done').didntExist({ omit: true })],
      'omits "done", but Order requires "state"',
    ],
    [
      'omit on a required field of a request',
      [Order({ state: { enum: ['open', 'done'] } }, ['state'])],
      [order.field('state').member('lost').existed({ omit: true })],
      'omits "lost"',
    ],
    [
      'a change to a part that a reference points into',
      [
        named('Page', object({ order: ref('Order'), filter: ref('Order#/properties/state') })),
        Order({ state: { enum: ['open', 'done'] } }),
      ],
      [order.field('state').member('done').had({ name: 'closed' })],
      'the part that "Order#/properties/state" refers to',
    ],
    [
      'a change to the names of a record',
      [named('Order', { type: 'object', propertyNames: ref('State'), additionalProperties: integer }), State],
      [respell],
      'under propertyNames',
    ],
    [
      'a change that makes two branches alike',
      [
        named('Owner', { anyOf: [ref('Person'), ref('Team')] }),
        named('Person', object({ name: text })),
        named('Team', object({ name: text })),
      ],
      [schema('Team').field('name').had({ name: 'title' })],
      'every Team would be taken for Person',
    ],
    [
      'a change before which two branches were alike',
      [
        named('Owner', { anyOf: [ref('Person'), ref('Team')] }),
        named('Person', object({ name: text })),
        named('Team', object({ title: text })),
      ],
      [schema('Team').field('title').had({ name: 'name' })],
      'of a union in a request differ in head',
    ],
  ])('%s', async (_name, schemas, instructions, message) => {
    expect(await problemsWith(schemas, instructions)).toEqual([expect.stringContaining(message)])
  })

  it.each([
    ['unevaluatedProperties', Order({}, [], { unevaluatedProperties: ref('State') }), respell],
    ['$dynamicRef', Order({ state: ref('State'), next: { $dynamicRef: '#node' } }), respell],
    [
      '$data pointer',
      Order({ low: integer, range: object({ high: { minimum: { $data: '2/low' } } }) }),
      order.field('low').had({ name: 'min' }),
    ],
  ])('a change that %s could not follow, without an app too', (name, root, instruction) => {
    const versions = bundle([[instruction]], { schemas: [root, State] })
    expect(() => versions.migrate('Order', {}, { to: V1 })).toThrow(name)
  })
})

describe('start-up accepts', () => {
  it('a parent whose required fields all move, or have a fill', () =>
    expectTrips(
      [Order({ to: address }, ['to'])],
      [order.field(['to', 'zip']).didntExist({ fill: '0' }), order.field(['to', 'city']).wasAt('city')],
      { old: { city: 'Oslo' }, head: { to: { city: 'Oslo', zip: '0' } } },
    ))

  it.each([
    [
      'omit in a list',
      [Order({ states: listOf(ref('State')) }, ['states']), State],
      [schema('State').member('done').didntExist({ omit: true })],
    ],
    [
      'omit on a field that the older version does not require',
      [Order({ state: ref('State') }, ['state']), State],
      [
        schema('State').member('done').didntExist({ omit: true }),
        order.field('state').had({ optional: true }, { fill: 'open' }),
      ],
    ],
    ['an extension key in had()', [Order({})], [post.had({ 'x-internal': true })]],
    [
      'a rename of a part that a reference points into',
      [named('Page', object({ order: ref('Order'), filter: ref('Order#/properties/state') })), Order({ state: text })],
      [order.field('state').had({ name: 'status' })],
    ],
  ])('%s', async (_name, schemas, instructions) => {
    expect(await problemsWith(schemas, instructions)).toEqual([])
  })
})
