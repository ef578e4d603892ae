import { endpoint, schema } from 'fastify-api-versions'
import { unpack } from 'fastify-api-versions/data'
import { describe, expect, it } from 'vitest'
import { bundle, echoApp, V1 } from '../support/app.js'
import { integer, listOf, named, object, ref, text } from '../support/schemas.js'
import { expectTrip, expectTrips, groupings, problemsWith } from '../support/trips.js'

const [user, admin] = [schema('User'), schema('Admin')]
const family = (base, own, required = []) => [
  named('Both', object({ user: ref('User'), admin: ref('Admin') })),
  named('User', object({ id: text, ...base }, 'email' in base ? required : [])),
  named('Admin', { allOf: [ref('User'), object({ role: text, ...own }, 'email' in own ? required : [])] }),
]
const ada = { id: '1', email: 'ada@example.com' }

describe.each([
  ['an optional', [], { optional: true }, {}],
  ['a required', ['email'], {}, { email: 'none' }],
])('%s field', (_name, required, optional, filled) => {
  const fill = { fill: 'none' }

  it.each([
    ['base first', (leave, join) => [leave, join]],
    ['extension first', (leave, join) => [join, leave]],
  ])('moves up into the base, %s', async (_order, order) => {
    const schemas = family({ email: text }, {}, required)
    const instructions = order(user.field('email').didntExist(fill), admin.field('email').existedAs(text, optional))
    const old = { user: { id: '2' }, admin: ada }
    await expectTrips(schemas, instructions, { old, head: { user: { id: '2', ...filled }, admin: ada } })
    for (const versions of groupings(schemas, instructions)) {
      expect(unpack(versions, { $type: 'Admin', $version: V1, data: ada })).toEqual(ada)
    }
  })

  it.each([
    ['base first', (join, leave) => [join, leave]],
    ['extension first', (join, leave) => [leave, join]],
    ['with one instruction', (join) => [join]],
  ])('moves down into the extension, %s', (_order, order) => {
    const join = user.field('email').existedAs(text, { ...optional, ...fill })
    return expectTrips(family({}, { email: text }, required), order(join, admin.field('email').didntExist()), {
      old: { user: ada, admin: ada },
      head: { user: { id: '1' }, admin: ada },
      back: { user: { id: '1', ...filled }, admin: ada },
    })
  })
})

it('moves a field between two bases of one schema', () => {
  const schemas = [
    named('Admin', { allOf: [ref('User'), ref('Contact')] }),
    named('User', object({ id: text, email: text })),
    named('Contact', object({ phone: text })),
  ]
  const instructions = [
    user.field('email').didntExist(),
    schema('Contact').field('email').existedAs(text, { optional: true }),
  ]
  return expectTrips(schemas, instructions, { old: ada, head: ada })
})

it('takes a field that leaves and returns a version later for another field', () => {
  const schemas = family({ email: text }, {})
  const lists = [[user.field('email').didntExist()], [admin.field('email').existedAs(text, { optional: true })]]
  const without = { admin: { id: '1' } }
  return expectTrip(bundle(lists, { schemas }), schemas, { old: { admin: ada }, head: without, back: without })
})

it('takes two types under one name for two fields', () =>
  expectTrips(
    family({ email: text }, {}),
    [user.field('email').didntExist(), admin.field('email').existedAs(integer, { fill: 0 })],
    { old: { admin: { email: 5 } }, head: { admin: {} }, back: { admin: { email: 0 } } },
  ))

it('needs no fill for a base that only travels as the extension which keeps the field', async () => {
  const [, base, extension] = family({ email: text }, {}, ['email'])
  const instructions = [user.field('email').didntExist(), admin.field('email').existedAs(text)]
  expect(await problemsWith([extension, base], instructions)).toEqual([])
  expect(await problemsWith([base, extension], instructions)).toEqual([expect.stringContaining('requires "email"')])
})

describe('a base that was extracted after the changes were written', () => {
  const schemas = family({ cents: integer }, {})
  const toUnits = (each) =>
    each.field('cents').had({ name: 'units' }, { up: (units) => units * 100, down: (cents) => cents / 100 })

  it.each([
    ['the base first', [user, admin]],
    ['the extension first', [admin, user]],
  ])('follows an instruction for each schema once, with %s', (_order, targets) =>
    expectTrips(schemas, targets.map(toUnits), {
      old: { user: { units: 2 }, admin: { units: 5 } },
      head: { user: { cents: 200 }, admin: { cents: 500 } },
    }),
  )

  it('keeps the fill of each', () =>
    expectTrips(
      family({ email: text }, {}, ['email']),
      [user.field('email').didntExist({ fill: 'user' }), admin.field('email').didntExist({ fill: 'admin' })],
      { old: { user: {}, admin: {} }, head: { user: { email: 'user' }, admin: { email: 'admin' } } },
    ))
})

describe('an extension', () => {
  const extended = (rules, base = { state: { type: 'string', enum: ['open', 'done'] } }) => [
    named('Task', object({ owner: { allOf: [ref('User'), rules] } })),
    named('User', object({ id: text, ...base })),
  ]

  it('gets the fill of a field that it alone requires', () =>
    expectTrips(extended({ required: ['state'] }), [user.field('state').didntExist({ fill: 'open' })], {
      old: { owner: {} },
      head: { owner: { state: 'open' } },
    }))

  it('is reported when nothing supplies such a field', async () => {
    expect(await problemsWith(extended({ required: ['state'] }), [user.field('state').didntExist()])).toEqual([
      expect.stringContaining('User is extended by a schema in Task, which requires "state"'),
    ])
  })

  it('follows a respelled member in its own rules', () =>
    expectTrips(
      extended(object({ state: { const: 'done' } })),
      [user.field('state').member('done').had({ name: 'closed' })],
      {
        old: { owner: { state: 'closed' } },
        head: { owner: { state: 'done' } },
      },
    ))

  it('follows a new type in a declaration that it repeats', () =>
    expectTrips(
      extended(object({ id: text })),
      [user.field('id').had({ schema: integer }, { up: String, down: Number })],
      {
        old: { owner: { id: 5 } },
        head: { owner: { id: '5' } },
      },
    ))

  it('is reported when its own rule cannot follow a converted value', async () => {
    const convert = user.field('id').had({ schema: integer }, { up: String, down: Number })
    expect(await problemsWith(extended(object({ id: { ...text, minLength: 3 } })), [convert])).toEqual([
      expect.stringContaining('has a rule about "id" in Task that cannot follow'),
    ])
  })

  it('is reported when it has the name that a field of its base takes', async () => {
    expect(await problemsWith(family({}, {}), [user.field('id').had({ name: 'role' })])).toEqual([
      expect.stringContaining('User is extended by Admin, which already has a field "role"'),
    ])
  })
})

it('moves a value once when a base and its extension both declare its union', () => {
  const boss = { anyOf: [ref('Admin'), { type: 'null' }] }
  const [, base, extension] = family({ boss, cents: integer }, { boss })
  const convert = user
    .field('cents')
    .had({ name: 'units' }, { up: (units) => units * 100, down: (cents) => cents / 100 })
  return expectTrips([extension, base], [convert], {
    old: { boss: { units: 2, boss: null } },
    head: { boss: { cents: 200, boss: null } },
  })
})

describe('a field moves between a base and an extension that has no name', () => {
  const route = endpoint('POST', '/')
  const parts = [route.body, route.response(200)]
  const was = (aim, path = 'email') => aim.field(path).existedAs(text, { optional: true })
  const gone = (aim, path = 'email') => aim.field(path).didntExist()
  const extension = (base, own) => ({
    allOf: [named('User', object({ id: text, ...base })), object({ role: text, ...own })],
  })

  it.each([
    ['up', extension({ email: text }, {}), [gone(user), ...parts.map((part) => was(part))]],
    ['down', extension({}, { email: text }), [...parts.map((part) => gone(part)), was(user)]],
  ])("%s, in a route's own schema", async (_direction, body, instructions) => {
    const { post, seen } = await echoApp([instructions], body)
    expect([(await post(ada)).json(), seen]).toEqual([ada, [ada]])
  })

  it.each([
    ['up', extension({ email: text }, {}), [gone(user), was(schema('Team'), ['admins', 'email'])]],
    ['down', extension({}, { email: text }), [gone(schema('Team'), ['admins', 'email']), was(user)]],
  ])('%s, inside another schema', (_direction, items, instructions) => {
    const value = { admins: [ada] }
    return expectTrips([named('Team', object({ admins: listOf(items) }))], instructions, { old: value, head: value })
  })
})
