import { Type } from '@sinclair/typebox'
import { endpoint, fieldOf, patchOf, schema } from 'fastify-api-versions'
import { describe, expect, it } from 'vitest'
import { z } from 'zod'
import { at, build, bundle, problemsOf, V1, V2 } from '../support/app.js'
import { zodApp } from '../zod/app.js'
import {
  addTips,
  JsonPatch,
  Line,
  Pay,
  Person,
  refusal,
  removeFee,
  renameBuyer,
  renameQuantity,
  splitName,
} from './pay.js'

/** Sends operations, and gives those that the handler saw, or else the error. */
async function patchApp(versions, body = patchOf(Pay, JsonPatch), makeApp = build) {
  const app = await makeApp(versions, (app) => app.patch('/', { schema: { body } }, async (request) => request.body))
  return async (...payload) => (await app.inject({ method: 'PATCH', url: '/', headers: at(V1), payload })).json()
}

const operation = (op) => (path, value) => ({ op, path, value })
const [add, replace, test] = ['add', 'replace', 'test'].map(operation)
const remove = (path) => ({ op: 'remove', path })
const [move, copy] = ['move', 'copy'].map((op) => (from, path) => ({ op, from, path }))
const clear = (path) => [add(path, null), remove(path)]

const inCents = (up = (euros) => euros * 100) =>
  schema(Pay)
    .field('amount')
    .had({ name: 'euros', schema: Type.Number() }, { up, down: (cents) => cents / 100 })

describe('a JSON Patch from an old client', () => {
  it('has the paths and values of all six operations migrated', async () => {
    const send = await patchApp([
      [renameBuyer(), inCents()],
      [renameQuantity(), schema(Person).field('name').had({ name: 'a/b~' })],
    ])
    const cases = [
      [replace('/customer/a~1b~0', 'Ada'), replace('/buyer/name', 'Ada')],
      [replace('/customer', { 'a/b~': 'Ada' }), replace('/buyer', { name: 'Ada' })],
      [add('/lines/-', { qty: 1, sku: 'a' }), add('/lines/-', { quantity: 1, sku: 'a' })],
      [add('/by_shop/a~1b', { qty: 1 }), add('/by_shop/a~1b', { quantity: 1 })],
      [replace('/lines', [{ qty: 2 }]), replace('/lines', [{ quantity: 2 }])],
      [remove('/lines/12/qty'), remove('/lines/12/quantity')],
      [test('/euros', 2), test('/amount', 200)],
      [move('/lines/0', '/by_shop/x'), move('/lines/0', '/by_shop/x')],
      [copy('/customer/email', '/customer/a~1b~0'), copy('/buyer/email', '/buyer/name')],
      [
        replace('', { id: '1', euros: 1, customer: { 'a/b~': 'Ada' }, lines: [] }),
        replace('', { id: '1', amount: 100, buyer: { name: 'Ada' }, lines: [] }),
      ],
    ]
    expect(await send(...cases.map(([sent]) => sent))).toEqual(cases.map(([, seen]) => seen))
  })

  it('keeps what is not ours', async () => {
    const send = await patchApp([[renameBuyer()]])
    const patch = [
      add('/metadata/customer', { customer: 1 }),
      add('customer', 1),
      add('/customer~', 1),
      remove('/__proto__/x'),
      { op: 'add', path: '/id' },
    ]
    expect(await send(...patch)).toEqual(patch)
    expect(await send({ op: 'append', path: '/customer/name', value: '!', note: 'x' })).toEqual([
      { op: 'append', path: '/buyer/name', value: '!', note: 'x' },
    ])
  })

  it('cannot reach the fields of other versions, and gets the fills of whole objects', async () => {
    const send = await patchApp([
      [
        addTips(),
        removeFee(),
        schema(Line).field('sku').didntExist({ fill: 'none' }),
        schema(Person).field('email').didntExist(),
      ],
    ])
    expect(await send(add('/id', '1'), add('/tips', true))).toEqual(
      refusal('operation 1 names "/tips", which is no field in this version'),
    )
    expect(await send(copy('/buyer/email', '/id'))).toEqual(refusal('"/buyer/email", which is no field'))
    expect(await send(remove('/fee'))).toEqual(refusal('"/fee", which has no place'))
    expect(
      await send(add('/buyer', { name: 'Ada', email: 'x' }), add('/lines/0', { quantity: 1, sku: 'mine' })),
    ).toEqual([add('/buyer', { name: 'Ada' }), add('/lines/0', { quantity: 1, sku: 'none' })])
    expect(await send(test('/buyer', { name: 'Ada' }))).toEqual(refusal('tests "/buyer"'))
  })

  it('gets 400 for a value that a converter is not written for, and for a path beyond the limits', async () => {
    const send = await patchApp([[inCents()]])
    expect(await send(replace('/euros', 'many'))).toEqual(refusal('does not fit its field: must be number'))
    expect(await send(remove('/a'.repeat(33)))).toMatchObject({ statusCode: 400, code: 'API_PATH_TOO_LONG' })
  })

  it('gets 400 to move a value between fields that are converted differently', async () => {
    const send = await patchApp([[inCents()]])
    expect(await send(copy('/euros', '/lines/0/quantity'))).toEqual(refusal('converted differently'))
    expect(await send({ op: 'increment', path: '/euros', value: 1 })).toEqual(refusal('unknown kind'))
  })

  it('follows moves into and out of an object, also when that is replaced whole', async () => {
    const into = await patchApp([[schema(Pay).field(['buyer', 'email']).wasAt(['email'])]])
    expect(await into(add('/email', 'a'), move('/email', '/id'))).toEqual([
      add('/buyer/email', 'a'),
      move('/buyer/email', '/id'),
    ])
    expect(await into(replace('/buyer', { name: 'Ada' }))).toEqual([replace('/buyer/name', 'Ada')])
    expect(await into(remove('/buyer'))).toEqual(refusal('Patch its fields one at a time'))

    const outOf = await patchApp([[schema(Pay).field('tips').wasAt(['buyer', 'tips'])]])
    expect(await outOf(replace('/buyer/tips', true))).toEqual([replace('/tips', true)])
    expect(await outOf(replace('/buyer', { name: 'Ada', tips: true }))).toEqual([
      replace('/buyer', { name: 'Ada' }),
      add('/tips', true),
    ])
    expect(await outOf(add('/buyer', { name: 'Ada' }))).toEqual([add('/buyer', { name: 'Ada' }), ...clear('/tips')])
    expect(await outOf(copy('/buyer', '/metadata/x'))).toEqual(refusal('in several places'))
  })

  it('converts the one field of a `were`, and gets 400 for one of several', async () => {
    const whole = await patchApp([[splitName()]])
    expect(await whole(replace('/buyer/contact', 'Ada a@b'))).toEqual([
      replace('/buyer/name', 'Ada'),
      add('/buyer/email', 'a@b'),
    ])
    expect(await whole(replace('/buyer/contact', 'Ada'))).toEqual([
      replace('/buyer/name', 'Ada'),
      ...clear('/buyer/email'),
    ])

    const parts = { first: Type.String(), last: Type.String() }
    const half = await patchApp([
      [
        schema(Person)
          .fields('name')
          .were(parts, { up: ({ first, last }) => ({ name: `${first} ${last}` }) }),
      ],
    ])
    expect(await half(replace('/buyer/first', 'Ada'))).toEqual(refusal('is converted together with other fields'))
    expect(await half(replace('/buyer', { first: 'A', last: 'L' }))).toEqual([replace('/buyer', { name: 'A L' })])

    const nosy = await patchApp([
      [
        schema(Person)
          .fields('name')
          .were({ nick: Type.String() }, { up: ({ nick, email }) => ({ name: nick + email }) }),
      ],
    ])
    expect(await nosy(replace('/buyer/nick', 'Ada'))).toEqual(refusal('without the other fields'))
  })

  const [FORCED, KEY] = [{ email: 'hidden' }, 'email']
  it.each([
    ['spreads other fields over it', (person) => ({ ...person, ...FORCED })],
    ['computes a key', (person) => ({ ...person, [KEY]: 'hidden' })],
    ['picks other fields', (person) => ({ name: person.name })],
    ['takes other fields apart', ({ name }) => ({ name })],
    ['takes nothing', () => ({ name: 'Anonymous' })],
    ['is minified', new Function('return e=>{if(e.name)return e;return{name:"?"}}')()],
  ])('gets 400 for a field that a converter never reads, if the converter %s', async (_, up) => {
    const send = await patchApp([[schema(Person).up(up)]])
    expect(await send(add('/buyer/email', 'a'))).toEqual(refusal('converted as a whole'))
  })

  it.each([
    ['a copy', (person) => ({ ...person, name: person.name.trim() })],
    ['the rest', ({ name, ...rest }) => ({ ...rest, name: name.trim() })],
    ['the value', new Function('return function($){$.name=$.name.trim();return $}')()],
  ])('passes a field that a converter returns in %s', async (_, up) => {
    const send = await patchApp([[schema(Person).up(up)]])
    expect(await send(add('/buyer/email', 'a'))).toEqual([add('/buyer/email', 'a')])
  })

  it('gets 400 inside a converter’s object, unless the converter never reads the field', async () => {
    const shout = schema(Person).up((person) => {
      person.name = person.name.toUpperCase()
    })
    const sorted = schema(Pay)
      .field('lines')
      .had({}, { up: (lines) => lines.toReversed() })
    const send = await patchApp([[shout, sorted]])
    expect(await send(replace('/buyer/name', 'Ada'))).toEqual(refusal('converted as a whole'))
    expect(await send(remove('/lines/0'))).toEqual(refusal('converted as a whole'))
    expect(await send(add('/buyer/email', 'a'), add('/buyer', { name: 'Ada' }))).toEqual([
      add('/buyer/email', 'a'),
      add('/buyer', { name: 'ADA' }),
    ])
  })

  it('migrates members, and gets 400 for a position in a list that hides some', async () => {
    const Method = Type.String({ $id: 'Method', enum: ['card', 'pix', 'bank'] })
    const Shop = Type.Object({ main: Method, all: Type.Array(Method) }, { $id: 'Shop' })
    const renamed = schema(Method).member('card').had({ name: 'credit' })
    const omits = await patchApp(
      [[renamed, schema(Shop).field('all').member('pix').didntExist({ omit: true })]],
      patchOf(Shop, JsonPatch),
    )
    expect(await omits(test('/main', 'credit'), add('/all/-', 'credit'))).toEqual([
      test('/main', 'card'),
      add('/all/-', 'card'),
    ])
    expect(await omits(remove('/all/1'))).toEqual(refusal('is a position in a list'))

    const standsIn = await patchApp(
      [
        [
          schema(Method).member('pix').didntExist({ as: 'bank' }),
          schema(Method).member('cash').existed({ as: 'card' }),
        ],
      ],
      patchOf(Shop, JsonPatch),
    )
    expect(await standsIn(replace('/all/1', 'cash'), test('/main', 'card'))).toEqual([
      replace('/all/1', 'card'),
      test('/main', 'card'),
    ])
    for (const member of ['bank', 'cash'])
      expect(await standsIn(test('/main', member))).toEqual(refusal('tests "/main"'))
  })

  it('gets 400 where the branches of a union differ', async () => {
    const branch = ($id, name) =>
      Type.Object({ type: Type.Literal($id), [name]: Type.String(), [`${name}_id`]: Type.String() }, { $id })
    const [Card, Bank] = [branch('Card', 'holder'), branch('Bank', 'name')]
    const Wallet = Type.Object({ source: Type.Union([Card, Bank]) }, { $id: 'Wallet' })
    const send = await patchApp(
      [[schema(Card).field('holder').had({ name: 'name' }), schema(Card).field('holder_id').had({ name: 'ref' })]],
      patchOf(Wallet, JsonPatch),
    )
    expect(await send(replace('/source/name', 'Ada'))).toEqual(refusal('depends on the kind of object'))
    expect(await send(replace('/source/ref', '1'), add('/source', { type: 'Card', name: 'Ada' }))).toEqual([
      replace('/source/holder_id', '1'),
      add('/source', { type: 'Card', holder: 'Ada' }),
    ])
  })

  it('removes a field that head requires by giving it its `fill`', async () => {
    const optional = (fill) => [[schema(Pay).field('id').had({ optional: true }, { fill })]]
    expect(await (await patchApp(optional('none')))(remove('/id'))).toEqual([add('/id', 'none')])
    expect(await (await patchApp(optional((pay) => `${pay.amount}`)))(remove('/id'))).toEqual(
      refusal('cannot be removed'),
    )
  })

  it.each([
    ['async', (run) => async (value) => run(value)],
    ['undeclared', (run) => (value) => run(value)],
  ])('waits for %s look-ups, which all start before any is awaited', async (_, declare) => {
    const log = []
    const lookUp = (euros) => {
      log.push(`start ${euros}`)
      return Promise.resolve().then(() => log.push(`end ${euros}`) && euros * 100)
    }
    const send = await patchApp([[inCents(declare(lookUp))], [renameBuyer()]])
    expect(await send(test('/euros', 1), remove('/customer'), replace('/euros', 2))).toEqual([
      test('/amount', 100),
      remove('/buyer'),
      replace('/amount', 200),
    ])
    expect(log).toEqual(['start 1', 'start 2', 'end 1', 'end 2'])
  })

  it('reaches a converter in between in its own version’s spelling, with the marked values in it', async () => {
    const Report = Type.Object({ order: fieldOf(Pay, Type.String()) }, { $id: 'Report' })
    const seen = []
    const watch = endpoint('PATCH', '/').convertRequest(({ body }) => void seen.push(...body))
    const send = await patchApp(
      [[renameBuyer()], [watch], [schema(Report).field('order').had({ name: 'sort' })]],
      patchOf(Report, JsonPatch),
    )
    expect(await send(add('/sort', '-customer'))).toEqual([add('/order', '-buyer')])
    expect(seen).toEqual([add('/order', '-customer')])
  })

  it('is validated by that version’s paths, and becomes only operations that head takes', async () => {
    const Replace = z.array(
      z.object({ op: z.literal('replace'), path: z.enum(['/buyer/name', '/buyer']), value: z.unknown() }),
    )
    const send = await patchApp(
      [[renameBuyer(), schema(Pay).field('tips').wasAt(['customer', 'tips'])]],
      patchOf(Pay, Replace),
      zodApp,
    )
    expect(await send(replace('/customer/name', 'Ada'))).toEqual([replace('/buyer/name', 'Ada')])
    expect(await send(replace('/buyer/name', 'Ada'))).toMatchObject({ code: 'FST_ERR_VALIDATION' })
    expect(await send(replace('/customer', { name: 'Ada' }))).toEqual(refusal('would need the operation "add"'))
  })
})

describe('a JSON Patch for an old client', () => {
  const Changes = patchOf(Pay, JsonPatch)
  const versions = bundle([[renameBuyer(), inCents(), addTips()], [splitName()]])

  it('is in its names, without the fields that it lacks', () => {
    const patch = [replace('/amount', 150), add('/tips', true), remove('/buyer/email')]
    expect(versions.migrate(Changes, patch, { to: V2 })).toEqual([replace('/euros', 1.5), remove('/customer/email')])
  })

  it('fails where no patch would be right', () => {
    expect(() => versions.migrate(Changes, [remove('/buyer/email')], { to: V1 })).toThrow(
      'operation 0 of a patch has no form',
    )
  })
})

it.each([
  ['one operation', patchOf(Pay, JsonPatch.items), /patchOf: the marked value in the body of PATCH \/ is no list/],
  [
    'a named schema as its value',
    patchOf(Pay, Type.Array(Type.Object({ value: Line }))),
    /holds Line, so its values would be migrated twice/,
  ],
])('patchOf stops start-up on %s', async (_, body, problem) => {
  const route = (app) => app.patch('/', { schema: { body } }, async () => ({}))
  expect(await problemsOf([[renameQuantity()]], route)).toEqual([expect.stringMatching(problem)])
})
