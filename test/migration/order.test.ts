import { endpoint, schema } from 'fastify-api-versions'
import { describe, expect, it } from 'vitest'
import { bundle, change, echoApp, V1 } from '../support/app.js'
import { integer, listOf, named, object, ref, text } from '../support/schemas.js'
import { expectTrip, expectTrips, groupings, problemsWith } from '../support/trips.js'

const [order, address] = [schema('Order'), schema('Address')]
const shop = (required = []) => [
  named('Order', object({ id: text, to: ref('Address') }, required)),
  named('Address', object({ city: text, zip: text })),
]
const renameCity = address.field('city').had({ name: 'town' })
const head = { to: { city: 'Oslo', zip: '1' } }

describe('one change equals its instructions one at a time', () => {
  it('when a field changes in its schema and through a path', () =>
    expectTrips(shop(), [renameCity, order.field(['to', 'town']).wasAt('town')], {
      old: { town: 'Oslo', to: { zip: '1' } },
      head,
    }))

  it('when a schema changes and then gives way to another', () =>
    expectTrips(
      shop(),
      [renameCity, order.field('to').had({ schema: object({ town: text, zip: text, floor: text }) })],
      {
        old: { to: { town: 'Oslo', zip: '1' } },
        head,
      },
    ))

  it("when a route's body gives way to another after its schema has changed", async () => {
    const [Order, Address] = shop()
    const old = object({ to: object({ town: text, zip: text }) })
    const instructions = [renameCity, endpoint('POST', '/').had({ body: old, response: { 200: old } })]
    const before = (app) => [Order, Address].map((each) => app.addSchema(each))
    for (const versions of groupings([], instructions)) {
      const { post, seen } = await echoApp(versions, ref('Order'), { before })
      const sent = { to: { town: 'Oslo', zip: '1' } }
      expect([(await post(sent)).json(), seen]).toEqual([sent, [head]])
    }
  })

  it('when two fields trade names', () => {
    const rename = (from, name) => address.field(from).had({ name })
    return expectTrips(shop(), [rename('city', 'spare'), rename('zip', 'city'), rename('spare', 'zip')], {
      old: { to: { zip: 'Oslo', city: '1' } },
      head,
    })
  })

  it('when a field takes the name of a parent that has been emptied', () =>
    expectTrips(
      [named('Order', object({ id: text, to: object({ city: text }) }))],
      [order.field(['to', 'city']).wasAt('city'), order.field('id').had({ name: 'to' })],
      { old: { to: '7', city: 'Oslo' }, head: { id: '7', to: { city: 'Oslo' } } },
    ))

  it.each([
    ['a constant', { town: 'Oslo' }],
    ['a function', () => ({ town: 'Oslo' })],
  ])('when a fill is %s in the shape that the instructions above leave', (_name, fill) =>
    expectTrips(shop(['to']), [renameCity, order.field('to').didntExist({ fill })], {
      old: {},
      head: { to: { city: 'Oslo' } },
    }),
  )

  it("when a default serves as the fill, in head's shape", () => {
    const schemas = [named('Order', object({ to: { $ref: 'Address', default: { city: 'Oslo' } } }, ['to'])), shop()[1]]
    const versions = bundle([[renameCity], [order.field('to').didntExist()]], { schemas })
    expect(versions.migrate('Order', {}, { from: V1 })).toEqual({ to: { city: 'Oslo' } })
  })
})

it.each([
  ['a constant', { city: 'Oslo' }],
  ['a function', () => ({ city: 'Oslo' })],
])('takes %s in the shape that the whole change leaves as it is', (_name, fill) => {
  const schemas = shop(['to'])
  const versions = bundle([[renameCity, order.field('to').didntExist({ fill })]], { schemas })
  return expectTrip(versions, schemas, { old: {}, head: { to: { city: 'Oslo' } } })
})

describe('a fill function', () => {
  const schemas = [
    named('Order', object({ lines: listOf(ref('Line')) })),
    named('Line', object({ sku: text, due: integer })),
  ]
  const leave = schema('Line').field('due').didntExist()
  const join = order.field('due').existedAs(integer, { fill: ({ lines }) => lines[0].due })

  it.each([
    ['above', [leave, join]],
    ['below', [join, leave]],
  ])('reads a nested field that an instruction %s removes', (_where, instructions) => {
    const value = { lines: [{ sku: 'a', due: 9 }] }
    expect(bundle([instructions], { schemas }).migrate('Order', value, { to: V1 })).toEqual({
      lines: [{ sku: 'a' }],
      due: 9,
    })
  })

  it('reads no field that a newer change has removed', () => {
    const older = order.field('first').existedAs(integer, { fill: ({ lines }) => lines[0].due ?? 0 })
    const versions = bundle([[leave, join], [older]], { schemas })
    expect(versions.migrate('Order', { lines: [{ due: 9 }] }, { to: V1 })).toEqual({ lines: [{}], due: 9, first: 0 })
  })

  it('does not hand that field on with the object that held it', () => {
    const first = order.field('first').existedAs({}, { fill: ({ lines }) => ({ ...lines[0] }) })
    const value = { lines: [{ sku: 'a', due: 9 }] }
    expect(bundle([[leave, first]], { schemas }).migrate('Order', value, { to: V1 }).first).toEqual({ sku: 'a' })
  })
})

describe('a change with a converter is refused', () => {
  it.each([
    ['a path into a field that changes', order.field(['to', 'town']).wasAt('town')],
    [
      'a swap of a schema that changes',
      order.field('to').had({ schema: object({ town: text, zip: text, floor: text }) }),
    ],
  ])('with %s', async (_name, instruction) => {
    expect(await problemsWith(shop(), [renameCity, instruction, schema('Order').down(() => {})])).toEqual([
      expect.stringContaining('Make them two changes'),
    ])
  })
})

describe('a field that head keeps', () => {
  const schemas = [named('Order', object({ id: text, note: text }))]
  const options = { schemas, head: [change([order.field('note').didntExist()])] }
  const versionsWith = (instruction) =>
    bundle([[instruction], [order.field('note').existedAs(text, { optional: true })]], options)

  it.each([
    ['a swap of its schema', order.had({ schema: object({ id: { ...text, maxLength: 9 } }) })],
    ['a converter that returns a new object going up', order.up(({ id }) => ({ id }))],
    ['a converter that returns a new object going down', order.down(({ id }) => ({ id }))],
  ])('crosses %s', (_name, instruction) => {
    const value = { id: '1', note: 'kept' }
    return expectTrip(versionsWith(instruction), schemas, { old: value, head: value })
  })

  it('returns with an older schema that has it', () => {
    const swap = order.had({ schema: object({ id: text, note: text }) })
    const versions = bundle([[swap]], options)
    return expectTrip(versions, schemas, { old: { note: 'kept' }, head: { note: 'kept' } })
  })
})

it('leaves a filled value alone, though the field that it replaces had changed inside', () => {
  const schemas = [named('Order', object({ to: object({ city: text }) }, ['to']))]
  const instructions = [
    order.field('to').had({ optional: true }, { fill: { city: 'Oslo' } }),
    order.field(['to', 'city']).had({ name: 'town' }),
    order.field('to').didntExist(),
  ]
  return expectTrips(schemas, instructions, { old: {}, head: { to: { city: 'Oslo' } } })
})
