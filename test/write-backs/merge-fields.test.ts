import { randomUUID } from 'node:crypto'
import { Type } from '@sinclair/typebox'
import DataLoader from 'dataloader'
import { derivedFrom, schema } from 'fastify-api-versions'
import { verify } from 'fastify-api-versions/testing'
import { serializerCompiler, validatorCompiler } from 'fastify-type-provider-zod'
import { describe, expect, it } from 'vitest'
import { z } from 'zod'
import { at, build, bundle, V1, V2 } from '../support/app.js'
import { Bool, Int, List, Literal, Obj, Optional, oneOf, Str, set, storeApp, Union } from './support.js'

const old = { version: V1 }
const split = {
  up: ({ name }) => ({ first: name.split(' ')[0], last: name.split(' ').slice(1).join(' ') }),
  down: ({ first, last }) => ({ name: `${first} ${last}` }),
}

describe('merge of a shop', () => {
  const Shop = Obj(
    {
      name: Str(),
      note: Optional(Str()),
      tips: Bool(),
      theme: Optional(Str({ default: 'light' })),
      motto: Optional(Str()),
      state: oneOf('open', 'closed', 'paused'),
      methods: List(oneOf('card', 'cash', 'pix', 'cheque')),
      cents: Int(),
      plan: Str(),
    },
    { $id: 'Shop' },
  )
  const field = (name) => schema(Shop).field(name)
  const dollars = { up: (value) => value * 100, down: (value) => Math.floor(value / 100) }
  const versions = bundle([
    [field('tips').didntExist({ fill: false }), field('methods').member('pix').didntExist({ omit: true })],
    [
      field('theme').didntExist(),
      field('motto').didntExist(),
      field('state').member('paused').didntExist({ as: 'closed' }),
      field('cents').had({ name: 'dollars' }, dollars),
      field('plan').had({ optional: true }, { fill: 'free' }),
    ],
  ])
  const shop = {
    name: 'Corner',
    note: 'Ring twice',
    tips: true,
    theme: 'dark',
    motto: 'Always open',
    state: 'paused',
    methods: ['card', 'pix', 'cash'],
    cents: 1250,
    plan: 'gold',
  }

  it.each([
    ['nothing', {}, {}],
    ['a field', { name: 'Market' }, { name: 'Market' }],
    ['an optional field away', { note: undefined }, { note: undefined }],
    ['a stand-in', { state: 'open' }, { state: 'open' }],
    ['a lossy field', { dollars: 13 }, { cents: 1300 }],
    ['a field to what the fill gives', { plan: 'free' }, { plan: 'free' }],
    ['a filled field away', { plan: undefined }, { plan: 'free' }],
    ['a member more', { methods: ['card', 'cash', 'cheque'] }, { methods: ['card', 'pix', 'cash', 'cheque'] }],
    ['a member less', { methods: ['cash'] }, { methods: ['pix', 'cash'] }],
    ['a member for another', { methods: ['cheque', 'cash'] }, { methods: ['cheque', 'pix', 'cash'] }],
    ['the order', { methods: ['cash', 'card'] }, { methods: ['cash', 'card', 'pix'] }],
    ['all members away', { methods: [] }, { methods: ['pix'] }],
  ])('changes only what the client did: %s', async (_name, edit, expected) => {
    const { writeBack } = await storeApp(versions, Shop, shop)
    expect(await writeBack(set(edit))).toEqual({ ...shop, ...expected })
  })

  it('lets newer clients change what they see', async () => {
    const { writeBack } = await storeApp(versions, Shop, shop)
    const edit = { motto: undefined, state: 'closed', cents: 1200 }
    expect(await writeBack(set(edit), V2)).toEqual({ ...shop, ...edit })
    const newest = { tips: false, methods: ['card'] }
    expect(await writeBack(set(newest), 'latest')).toEqual({ ...shop, ...newest })
  })

  it('gives the update when nothing is stored', () => {
    expect(versions.merge(Shop, undefined, shop, old)).toEqual(shop)
  })

  it('says what it needs, and which converter failed', () => {
    expect(() => versions.merge(Shop, shop, shop)).toThrow("needs the client's version")
    const crashing = bundle([[schema(Shop).down(() => JSON.parse('{'))]])
    expect(() => crashing.merge(Shop, shop, shop, old)).toThrow('a converter of Change2025 (2025-01-01) threw')
    const omitting = bundle([[field('state').member('paused').didntExist({ omit: true })]])
    expect(() => omitting.merge(Shop, shop, shop, old)).toThrow('Ask versions.existsAt()')
  })
})

describe('fields that converters tie together', () => {
  const Person = Obj({ first: Str(), last: Str(), cents: Int(), nick: Str(), age: Int() }, { $id: 'Person' })
  const person = { first: 'Mary Ann', last: 'Smith', cents: 150, nick: 'Mae', age: 30 }
  const others = () => [
    schema(Person).field('nick').didntExist({ fill: 'none' }),
    schema(Person)
      .field('cents')
      .had({}, { up: (value) => value * 100, down: (value) => Math.floor(value / 100) }),
  ]
  const byWere = [schema(Person).fields('first', 'last').were({ name: Str() }, split)]
  const byConverters = [
    ...['first', 'last'].map((name) => schema(Person).field(name).didntExist()),
    schema(Person).field('name').existedAs(Str()),
    ...['up', 'down'].map((way) => schema(Person)[way]((value) => Object.assign(value, split[way](value)))),
  ]

  it.each([
    ['were', byWere],
    ['up and down', byConverters],
  ])('are kept or replaced together, with %s', async (_name, instructions) => {
    const { writeBack } = await storeApp(bundle([others(), instructions]), Person, person)
    expect(await writeBack(set({ age: 31 }))).toEqual({ ...person, age: 31 })
    expect(await writeBack(set({ name: 'Mary Ann Jones' }))).toEqual({ ...person, first: 'Mary', last: 'Ann Jones' })
    expect(await writeBack(set({ name: 'Jo Ann Smith' }))).toEqual({ ...person, first: 'Jo', last: 'Ann Smith' })
  })

  it('stay together beside others that the client changed', async () => {
    const Couple = Obj({ first: Str(), last: Str(), given: Str(), family: Str() }, { $id: 'Couple' })
    const partner = {
      up: ({ partner: name }) => ({ given: split.up({ name }).first, family: split.up({ name }).last }),
      down: ({ given, family }) => ({ partner: `${given} ${family}` }),
    }
    const versions = bundle([
      [
        schema(Couple).fields('first', 'last').were({ name: Str() }, split),
        schema(Couple).fields('given', 'family').were({ partner: Str() }, partner),
      ],
    ])
    const couple = { first: 'Mary Ann', last: 'Smith', given: 'Jo Beth', family: 'Lee' }
    const { writeBack } = await storeApp(versions, Couple, couple)
    expect(await writeBack(set({ partner: 'Jo Beth Li' }))).toEqual({ ...couple, given: 'Jo', family: 'Beth Li' })
  })
})

describe('a field that a function fills', () => {
  const Page = Obj({ title: Str(), slug: Str(), public: Bool() }, { $id: 'Page' })
  const page = { title: 'Hello', slug: 'first-post', public: true }
  const slug = schema(Page).field('slug')
  const unseen = () => schema(Page).field('public').didntExist({ fill: false })

  it.each([
    ['from a field that the client changes', [slug.didntExist({ fill: ({ title }) => title.toLowerCase() })]],
    ['with the time', [slug.didntExist({ fill: () => new Date().toISOString() })]],
    ['at random', [slug.didntExist({ fill: ({ title }) => title + randomUUID() })]],
    ['in a converter', [slug.didntExist(), schema(Page).up((value) => ({ ...value, slug: randomUUID() }))]],
  ])('%s stays as stored', async (_name, instructions) => {
    const { writeBack } = await storeApp(bundle([[unseen()], instructions]), Page, page)
    expect(await writeBack()).toEqual(page)
    expect(await writeBack(set({ title: 'Bye' }))).toEqual({ ...page, title: 'Bye' })
  })

  it('follows the old field that it stands for', async () => {
    const versions = bundle([
      [
        schema(Page)
          .field('path')
          .existedAs(Str(), { fill: (value) => `/${value.slug}` }),
      ],
      [slug.didntExist({ fill: ({ path }) => path.slice(1) }), unseen()],
    ])
    const { writeBack } = await storeApp(versions, Page, page)
    expect(await writeBack(set({ path: '/hi' }))).toEqual({ ...page, slug: 'hi' })
  })

  it('follows an old field that the client can only write', async () => {
    const versions = bundle([
      [schema(Page).field('alias').existedAs(Optional(Str())), slug.didntExist({ fill: ({ alias }) => alias ?? '' })],
    ])
    const { writeBack } = await storeApp(versions, Page, page)
    expect(await writeBack(set({ title: 'Bye' }))).toEqual({ ...page, title: 'Bye' })
    expect(await writeBack(set({ alias: 'hi' }))).toEqual({ ...page, slug: 'hi' })
  })
})

describe('objects inside', () => {
  const Address = Obj({ id: Optional(Str()), city: Optional(Str()), zip: Optional(Str()) }, { $id: 'Address' })
  const Firm = Obj(
    { seat: Optional(Union([Address, Type.Null()])), sites: Optional(Type.Record(Str(), Address)) },
    { $id: 'Firm' },
  )
  const addZip = () => schema(Address).field('zip').didntExist()
  const [oslo, rome] = [
    { id: '1', city: 'Oslo', zip: '0150' },
    { city: 'Rome', zip: '00100' },
  ]

  it.each([
    ['edited', { ...oslo, city: 'Bergen' }, { ...oslo, city: 'Bergen' }],
    ['replaced by one with another id', { id: '2', city: 'Oslo' }, { id: '2', city: 'Oslo' }],
    ['set to null', null, null],
    ['deleted', undefined, undefined],
  ])('keep their own data when %s', async (_name, seat, expected) => {
    const { writeBack } = await storeApp(bundle([[addZip()]]), Firm, { seat: oslo })
    expect(await writeBack(set({ seat }))).toEqual({ seat: expected })
  })

  it('are known by their key in a record', async () => {
    const { writeBack } = await storeApp(bundle([[addZip()]]), Firm, { sites: { a: oslo, b: rome, c: rome } })
    const sites = { b: { city: 'Roma' }, c: { city: 'Rome' }, d: { city: 'Oslo' } }
    expect(await writeBack(set({ sites }))).toEqual({ sites: { ...sites, b: { ...rome, city: 'Roma' }, c: rome } })
  })

  it('outlast the visible fields that the version holds elsewhere', async () => {
    const Home = Obj({ address: Optional(Obj({ city: Optional(Str()), zip: Optional(Str()) })) }, { $id: 'Home' })
    const address = (name) => schema(Home).field(['address', name])
    const versions = bundle([[address('zip').didntExist(), address('city').wasAt('city')]])
    const [whole, part] = [{ address: rome }, { address: { zip: rome.zip } }]
    expect(await (await storeApp(versions, Home, whole)).writeBack(set({ city: undefined }))).toEqual(part)
    expect(await (await storeApp(versions, Home, part)).writeBack(set({ city: 'Rome' }))).toEqual(whole)
  })

  it('may be named __proto__', () => {
    const firm = (address) => JSON.parse(`{ "sites": { "__proto__": ${JSON.stringify(address)} } }`)
    const merged = bundle([[addZip()]]).merge(Firm, firm(rome), firm({ city: 'Roma' }), old)
    expect(JSON.stringify(merged)).toBe(JSON.stringify(firm({ ...rome, city: 'Roma' })))
    expect([Object.getPrototypeOf(merged.sites), {}.city]).toEqual([Object.prototype, undefined])
  })
})

describe('a union', () => {
  const branch = (type, fields) => Obj({ type: Literal(type), holder: Str(), verified: Optional(Bool()), ...fields })
  const Source = Type.Intersect(
    [
      Obj({ label: Optional(Str()) }),
      Union([branch('card', { last4: Optional(Str()) }), branch('bank', {}), branch('pix', { key: Str() })]),
    ],
    { $id: 'Source' },
  )
  const field = (name) => schema(Source).field(name)
  const versions = bundle([
    [
      field('verified').didntExist(),
      field('label').didntExist(),
      field('type').member('pix').didntExist({ as: 'card' }),
    ],
  ])
  const card = { type: 'card', holder: 'Ada', verified: true, label: 'Main' }
  const pix = { ...card, type: 'pix', key: 'k' }

  it.each([
    ['keeps the data of its branch', card, { holder: 'Bob' }, { ...card, holder: 'Bob' }],
    ['loses it with the branch', card, { type: 'bank' }, { type: 'bank', holder: 'Ada', label: 'Main' }],
    ['keeps a branch that passes for another', pix, { holder: 'Bob' }, { ...pix, holder: 'Bob' }],
    ['leaves it for a third', pix, { type: 'bank' }, { type: 'bank', holder: 'Ada', label: 'Main' }],
    [
      'leaves it for a field that it lacks',
      pix,
      { last4: '1' },
      { type: 'card', holder: 'Ada', last4: '1', label: 'Main' },
    ],
  ])('%s', async (_name, stored, edit, expected) => {
    expect(await (await storeApp(versions, Source, stored)).writeBack(set(edit))).toEqual(expected)
  })
})

describe('the shapes that apps use', () => {
  const User = Obj(
    {
      id: Str(),
      name: Str(),
      role: Str(),
      bio: Optional(Str()),
      seen: Optional(Str({ format: 'date-time', readOnly: true })),
      password: Optional(Str({ writeOnly: true })),
    },
    { $id: 'User' },
  )
  const UserUpdate = derivedFrom(User, Type.Omit(User, ['id', 'seen']))
  const addRole = (type) => [
    schema(type).field('role').didntExist({ fill: 'member' }),
    schema(type).field('name').had({ name: 'login' }),
  ]
  const row = { id: '1', name: 'ada', role: 'admin', bio: 'Hi', seen: new Date(0), password: 'x', shard: 7n }

  it('takes an update that is a copy of the stored shape, under either schema', () => {
    const versions = bundle([addRole(User)])
    const update = versions.migrate(UserUpdate, { login: 'eve' }, { from: V1 })
    for (const type of [UserUpdate, User, 'User']) {
      expect(versions.merge(type, row, update, old)).toEqual({ ...row, name: 'eve', bio: undefined })
    }
  })

  it('takes a row with getters and cycles', () => {
    class Row {
      name = 'ada'
      table = { rows: [this] }
      get id() {
        return '1'
      }
      get role() {
        return 'admin'
      }
    }
    for (const name of ['ada', 'eve']) {
      const merged = bundle([addRole(User)]).merge(User, new Row(), { id: '1', name, role: 'member' }, old)
      expect(merged).toMatchObject({ id: '1', name, role: 'admin' })
    }
  })

  it('takes Zod', async () => {
    const Member = z
      .object({ id: z.string(), name: z.string(), role: z.string(), tags: z.array(z.enum(['a', 'b', 'c'])) })
      .meta({ id: 'Member' })
    const body = derivedFrom(Member, Member.omit({ id: true }))
    const versions = bundle([[...addRole(Member), schema(Member).field('tags').member('b').didntExist({ omit: true })]])
    const before = (app) => app.setValidatorCompiler(validatorCompiler).setSerializerCompiler(serializerCompiler)
    const member = { id: '1', name: 'ada', role: 'admin', tags: ['a', 'b'] }
    const { writeBack } = await storeApp(versions, Member, member, {
      body,
      options: { before: (app) => void before(app) },
    })
    expect(await writeBack(set({ login: 'eve', tags: ['a', 'c'] }))).toEqual({
      ...member,
      name: 'eve',
      tags: ['a', 'b', 'c'],
    })
  })

  it("waits for look-ups in mergeAsync, with the request's loader", async () => {
    const queries = []
    const fill = async ({ id }, { request }) => request.teams.load(id)
    const team = schema(User)
      .field('team')
      .existedAs(Str({ readOnly: true }), { fill })
    const versions = bundle([[...addRole(User), team]])
    const teams = () => new DataLoader(async (ids) => ids.map((id) => `Team ${queries.push(id)}`))
    const before = (app) =>
      void app.addHook('onRequest', async (request) => void Object.assign(request, { teams: teams() }))
    const user = { id: '1', name: 'ada', role: 'admin' }
    const { app, writeBack } = await storeApp(versions, User, user, { merge: 'mergeAsync', options: { before } })
    expect(await writeBack(set({ login: 'eve' }))).toEqual({ ...user, name: 'eve' })
    expect(queries).toEqual(['1', '1'])
    expect(() => versions.merge(User, user, user, old)).toThrow('Use versions.mergeAsync')
    expect(await verify(app, { strict: true, request: { teams: teams() } })).toMatchObject({ warnings: [] })
  })
})

it('keeps a field whose fill asks the context, and answers the merge otherwise than the request', async () => {
  const Note = Obj({ text: Str(), owner: Str() }, { $id: 'Note' })
  const fill = (_, { request }) => request?.ip ?? 'nobody'
  const versions = bundle([[schema(Note).field('owner').didntExist({ fill })]])
  const app = await build(versions, (app) =>
    app.put('/', { schema: { body: Note } }, async ({ body, apiVersion }) =>
      versions.merge(Note, { text: 'a', owner: 'Ada' }, body, { version: apiVersion }),
    ),
  )
  const response = await app.inject({ method: 'PUT', url: '/', headers: at(V1), payload: { text: 'b' } })
  expect(response.json()).toEqual({ text: 'b', owner: 'Ada' })
})
