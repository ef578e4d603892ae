import { Type } from '@sinclair/typebox'
import { derivedFrom, endpoint, schema } from 'fastify-api-versions'
import { verify } from 'fastify-api-versions/testing'
import { describe, expect, it } from 'vitest'
import { z } from 'zod'
import { answer, at, build, bundle, deepFreeze, problemsOf, V1, V2, V3 } from '../support/app.js'
import { groupings } from '../support/trips.js'

const { Object: Obj, String: Str, Literal, Optional, Union, Array: List } = Type
const oneOf = (...members) => Union(members.map((member) => Literal(member)))

const Source = Union([Obj({ kind: Literal('card') }), Obj({ kind: Literal('pix'), key: Str() })], { $id: 'Source' })
const Charge = Obj(
  { source: Source, spare: Optional(Source), others: Optional(List(Source)), buyer: Optional(Str()) },
  { $id: 'Charge' },
)
const Event = Obj({ type: oneOf('paid', 'refunded', 'disputed'), data: Charge }, { $id: 'Event' })
const addDisputed = () => schema(Event).field('type').member('disputed').didntExist({ omit: true })
const addPix = () => schema(Source).field('kind').member('pix').didntExist({ omit: true })

const [card, pix] = [{ kind: 'card' }, { kind: 'pix', key: 'k' }]
const paid = deepFreeze({ type: 'paid', data: { source: card } })
const disputed = deepFreeze({ ...paid, type: 'disputed' })
const paidByPix = deepFreeze({ type: 'paid', data: { source: pix } })
const crash = () => {
  throw new Error('Crashed')
}

describe('existsAt', () => {
  it.each([
    ['a new member in a required field', Event, disputed, false],
    ['a new branch', Source, pix, false],
    ['a new branch under required fields', Event, paidByPix, false],
    ['an old member and branch', Event, paid, true],
    ['a new branch in an optional field', Charge, { source: card, spare: pix }, true],
    ['a new branch in a list', Charge, { source: card, others: [pix] }, true],
    ['a list of values that are all omitted', List(Event), [disputed, paidByPix], true],
    ['an optional field whose object is omitted', Obj({ last: Optional(Event) }), { last: disputed }, true],
    ['a required field whose object is omitted', Obj({ last: Event }), { last: disputed }, false],
    ['a nullable one', Obj({ last: Union([Event, Type.Null()]) }), { last: disputed }, false],
    ['a null', Obj({ last: Union([Event, Type.Null()]) }), { last: null }, true],
  ])('agrees with migrate on %s', (_name, type, value, exists) => {
    for (const versions of groupings([Event], [addDisputed(), addPix()])) {
      expect([V1, V2, 'head'].map((version) => versions.existsAt(type, value, version))).toEqual([exists, true, true])
      const migrate = () => versions.migrate(type, value, { to: V1 })
      if (exists) expect(migrate()).toBeDefined()
      else expect(migrate).toThrow('that version omits this value. Ask versions.existsAt() first')
    }
  })

  it('follows the field through renames, moves and respellings on both sides', () => {
    const event = schema(Event)
    const versions = bundle([
      [event.field('type').member('disputed').had({ name: 'contested' }), event.field('type').wasAt(['meta', 'topic'])],
      [
        event.field(['meta', 'topic']).member('contested').didntExist({ omit: true }),
        event.field('meta').had({ name: 'about' }),
      ],
      [event.down(crash)],
    ])
    expect([V3, V2, V1].map((version) => versions.existsAt(Event, disputed, version))).toEqual([true, false, false])
    expect(() => versions.migrate(Event, disputed, { to: V1 })).toThrow('existsAt')
  })

  it('is true where the same version makes up for the value', () => {
    const type = schema(Event).field('type')
    const mend = schema(Event).down((event) => {
      event.data.source ??= card
    })
    for (const [instructions, value, old] of [
      [[addDisputed(), type.had({ optional: true }, { fill: 'paid' })], disputed, { data: paid.data }],
      [[addDisputed(), type.didntExist({ fill: 'paid' })], disputed, { data: paid.data }],
      [[addPix(), mend], paidByPix, paid],
    ]) {
      for (const versions of groupings([Event], instructions)) {
        expect(versions.existsAt(Event, value, V1)).toBe(true)
        expect(versions.migrate(Event, value, { to: V1 })).toEqual(old)
      }
    }
  })

  it('runs no code that has no say in the answer', () => {
    const calls = []
    const lookUp = schema(Charge)
      .field('email')
      .existedAs(Str(), { fill: () => `${calls.push('fill')}` })
    const versions = bundle([[lookUp, schema(Charge).down(() => void calls.push('down'))], [addDisputed()]])
    expect([paid, disputed].map((event) => versions.existsAt(Event, event, V1))).toEqual([true, false])
    expect(calls).toEqual([])
  })

  it('runs a converter that decides the member, and reports its crash', () => {
    const converted = (down) => bundle([[schema(Event).field('type').had({}, { down })], [addDisputed()]])
    const versions = converted((type) => (type === 'refunded' ? 'disputed' : 'paid'))
    expect(versions.existsAt(Event, { ...paid, type: 'refunded' }, V1)).toBe(false)
    expect(versions.existsAt(Event, disputed, V1)).toBe(true)
    expect(() => converted(crash).existsAt(Event, paid, V1)).toThrow('a converter of Change2026 (2026-01-01) threw')
  })

  it('waits for a look-up only where one may decide, in existsAtAsync', async () => {
    const calls = []
    const fill = async () => `${calls.push('fill')}`
    const beside = bundle([[schema(Event).field('email').existedAs(Str(), { fill })], [addDisputed()]])
    expect([paid, disputed].map((event) => beside.existsAt(Event, event, V1))).toEqual([true, false])
    expect(calls).toEqual([])
    await expect(beside.migrateAsync(Event, disputed, { to: V1 })).rejects.toThrow('existsAt')

    const deciding = bundle([[schema(Event).down(async () => disputed)], [addDisputed()]])
    expect(() => deciding.existsAt(Event, paid, V1)).toThrow('Use versions.existsAtAsync')
    expect(await deciding.existsAtAsync(Event, paid, V1)).toBe(false)
  })

  it('does not take a faulty value for an omitted one', () => {
    const versions = bundle([[addDisputed()]])
    expect(() => versions.existsAt(Event, { data: paid.data }, V1)).toThrow('lacks the required field "type"')
    expect(() => versions.migrate(List(Event), [{ data: paid.data }], { to: V1 })).toThrow('lacks the required field')
    expect(() => versions.existsAt(Event, paid, 'soon')).toThrow('The API version "soon"')
  })

  it('finds a member among the several tags of one branch', () => {
    const Notice = Union([Obj({ type: Literal('ping') }), Obj({ type: oneOf('paid', 'disputed') })], { $id: 'Notice' })
    const versions = bundle([[schema(Notice).field('type').member('disputed').didntExist({ omit: true })]])
    const exists = ['ping', 'paid', 'disputed'].map((type) => versions.existsAt(Notice, { type }, V1))
    expect(exists).toEqual([true, true, false])
  })

  it('finds the branch of a union that has no tag', () => {
    const kind = oneOf('plain', 'joint')
    const Bank = Obj({ iban: Str(), kind }, { $id: 'Bank' })
    const Account = Union([Obj({ last4: Str(), kind }), Bank], { $id: 'Account' })
    const versions = bundle([
      [schema(Bank).field('iban').had({ name: 'number' })],
      [schema(Bank).field('kind').member('joint').didntExist({ omit: true })],
    ])
    const exists = ['last4', 'iban'].map((name) => versions.existsAt(Account, { [name]: '1', kind: 'joint' }, V1))
    expect(exists).toEqual([true, false])
  })

  it('works with Zod, a copy, a named enum and an $id', () => {
    const Topic = z.enum(['paid', 'disputed']).meta({ id: 'Topic' })
    const Notice = z.object({ id: z.string(), topic: Topic, level: z.enum(['low', 'high']) }).meta({ id: 'Notice' })
    const Brief = derivedFrom(Notice, Notice.pick({ level: true }))
    const versions = bundle([
      [
        schema(Topic).member('disputed').didntExist({ omit: true }),
        schema(Notice).field('level').member('high').didntExist({ omit: true }),
      ],
    ])
    expect(versions.existsAt(Notice, { id: '1', topic: 'paid', level: 'low' }, V1)).toBe(true)
    expect(versions.existsAt('Notice', { id: '1', topic: 'disputed', level: 'low' }, V1)).toBe(false)
    expect(versions.existsAt(Topic, 'disputed', V1)).toBe(false)
    expect(['low', 'high'].map((level) => versions.existsAt(Brief, { level }, V1))).toEqual([true, false])
  })
})

describe('an object whose required field is omitted', () => {
  const events = [disputed, paid, paidByPix]

  it('leaves the list, the record or the optional field of a response', async () => {
    const Page = Obj({ all: List(Event), byId: Type.Record(Str(), Event), last: Optional(Event) })
    const page = { all: events, byId: { ...events }, last: disputed }
    expect(await answer([[addDisputed()], [addPix()]], Page, page)).toEqual({ all: [paid], byId: { 1: paid } })
  })

  it('leaves the list of one route', async () => {
    const omit = endpoint('GET', '/').response(200).field('type').member('b').didntExist({ omit: true })
    const rows = [{ type: 'b' }, { type: 'a' }]
    expect(await answer([[omit]], List(Obj({ type: oneOf('a', 'b') })), rows)).toEqual([{ type: 'a' }])
  })

  it('stops start-up when a response cannot do without it', async () => {
    const route = (app) => app.get('/', { schema: { response: { 200: Obj({ last: Event }) } } }, () => ({}))
    expect(await problemsOf([[addDisputed()]], route)).toEqual([expect.stringContaining('omits "disputed"')])
  })

  it('passes verify, in a list and as a webhook', async () => {
    const route = (app) => app.get('/', { schema: { response: { 200: List(Event) } } }, () => events)
    const app = await build([[addDisputed(), addPix()]], route, { webhooks: { event: { body: Event } } })
    expect(await verify(app, { strict: true })).toMatchObject({ routes: 1, warnings: [] })
    expect((await app.inject({ url: '/', headers: at(V2) })).json()).toEqual(events)
  })
})
