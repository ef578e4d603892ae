import { Type } from '@sinclair/typebox'
import { schema, Version, VersionBundle } from 'fastify-api-versions'
import { describe, expect, it } from 'vitest'
import { answer, bundle, change, echoApp, renameLogin, User, V1, V2, V3 } from '../support/app.js'

const { Object: Obj, String: Str, Optional: Opt, Integer: Int } = Type
const thing = (fields, options = {}) => Obj(fields, { $id: 'Thing', ...options })
const field = (name) => schema('Thing').field(name)

/** The old body reaches the handler as `head`, and comes back as it was. */
async function expectRoundTrip(versions, body, old, head) {
  const { post, seen } = await echoApp(versions, body)
  const response = await post(old)
  expect(response.json()).toEqual(old)
  expect(seen).toStrictEqual([head])
}

describe('renames', () => {
  const Thing = thing({ c: Int() })
  const toB = field('c').had({ name: 'b' })
  const toA = field('b').had({ name: 'a' })

  it('chain across two versions', () => expectRoundTrip([[toB], [toA]], Thing, { a: 1 }, { c: 1 }))

  it('chain across two changes of one version', () => {
    const versions = [new Version(V2, { changes: [change([toB]), change([toA])] }), new Version(V1)]
    return expectRoundTrip(new VersionBundle({ versions }), Thing, { a: 1 }, { c: 1 })
  })

  it('can swap two fields', () => {
    const swap = [field('a').had({ name: 't' }), field('b').had({ name: 'a' }), field('t').had({ name: 'b' })]
    return expectRoundTrip([swap], thing({ a: Int(), b: Str() }), { a: 'x', b: 1 }, { a: 1, b: 'x' })
  })

  it('leave absent fields absent, so that PATCH works', () => {
    const renames = ['a', 'b', 'c'].map((name) => field(name).had({ name: `old_${name}` }))
    return expectRoundTrip([renames], thing({ a: Opt(Int()), b: Opt(Int()), c: Opt(Int()) }), { old_b: 2 }, { b: 2 })
  })

  it('clear a destination whose source is absent', async () => {
    const { post, seen } = await echoApp([[field('a').had({ name: 'b' })]], thing({ a: Opt(Int()) }))
    await post({ a: 1, other: 2 })
    expect(seen).toStrictEqual([{ other: 2 }])
  })

  it('report a bad body in the names that the client knows', async () => {
    const { post } = await echoApp([[renameLogin()]], User)
    const response = await post({ username: 'ada' })
    expect(response.statusCode).toBe(400)
    expect(response.json()).toMatchObject({
      code: 'FST_ERR_VALIDATION',
      message: "body must have required property 'login'",
    })
  })

  it('reach the rules that name the field', async () => {
    const Thing = {
      ...thing({ a: Opt(Int()), b: Opt(Int()) }),
      anyOf: [{ required: ['a'] }, { required: ['b'] }],
      dependencies: { b: ['a'] },
    }
    const versions = bundle([[schema(Thing).field('a').had({ name: 'x' })]])
    expect(versions.schemaAt(Thing, V1)).toMatchObject({
      anyOf: [{ required: ['x'] }, { required: ['b'] }],
      dependencies: { b: ['x'] },
    })
  })

  it('hold for several schemas at once', async () => {
    const Patch = Type.Partial(User, { $id: 'UserPatch' })
    const versions = [[schema(User, Patch).field('username').had({ name: 'login' })]]
    await expectRoundTrip(
      versions,
      Obj({ a: User, b: Patch }),
      { a: { login: 'x' }, b: { login: 'y' } },
      { a: { username: 'x' }, b: { username: 'y' } },
    )
  })
})

describe('added and removed fields', () => {
  it('never show the handler a newer field from an old client', async () => {
    const { post, seen } = await echoApp(
      [[field('admin').didntExist()]],
      thing({ id: Int(), admin: Opt(Type.Boolean()) }),
    )
    await post({ id: 1, admin: true })
    expect(seen).toStrictEqual([{ id: 1 }])
  })

  it('keep an old client from a newer field that reuses an old name', async () => {
    const Thing = thing({ id: Int(), role: Opt(Type.Literal('admin')) }, { additionalProperties: true })
    const versions = () => [[field('role').didntExist()], [field('role').existedAs(Opt(Str()))]]
    const { post, seen } = await echoApp(versions(), Thing)
    await post({ id: 1, role: 'admin' }, V1)
    await post({ id: 1, role: 'admin' }, V2)
    expect(seen).toStrictEqual([{ id: 1 }, { id: 1 }])
    expect(await answer(versions(), Thing, { id: 1, role: 'admin' })).toEqual({ id: 1 })
  })

  it('fill a required field from a value or from the older object', () => {
    const instructions = [
      field('tags').didntExist({ fill: [] }),
      field('slug').didntExist({ fill: (older) => older.title.toLowerCase() }),
      field('name').had({ name: 'title' }),
    ]
    const Thing = thing({ name: Str(), slug: Str(), tags: Type.Array(Str()) })
    return expectRoundTrip([instructions], Thing, { title: 'Hi' }, { name: 'Hi', slug: 'hi', tags: [] })
  })

  it('land on the objects in a record of lists, not on the record', () => {
    const Thing = thing({ digests: Type.Record(Str(), Type.Array(Obj({ id: Int() }))) })
    const versions = bundle([[schema(Thing).field(['digests', 'bundle']).existedAs(Str(), { fill: '' })]])
    const old = versions.migrate(Thing, { digests: { a: [{ id: 1 }] } }, { to: V1 })
    expect(old).toEqual({ digests: { a: [{ id: 1, bundle: '' }] } })
  })

  it('give each request its own copy of a filled object', () => {
    const Thing = thing({ tags: Type.Array(Str()) })
    const fill = []
    const versions = bundle([[schema(Thing).field('tags').didntExist({ fill })]])
    versions.migrate(Thing, {}, { from: V1 }).tags.push('mine')
    expect(fill).toEqual([])
  })

  it('fill an optional field only when told to', async () => {
    const instructions = [field('a').didntExist({ fill: 1 }), field('b').didntExist({ fill: 2, always: true })]
    await expectRoundTrip(
      [instructions],
      thing({ id: Int(), a: Opt(Int()), b: Opt(Int()) }),
      { id: 0 },
      { id: 0, b: 2 },
    )
  })

  it('fill a removed field from the newer object, not from a stray column', async () => {
    const instructions = [
      field('cents').didntExist(),
      field('dollars').existedAs(Int(), { fill: (newer) => newer.cents / 100 }),
    ]
    expect(await answer([instructions], thing({ cents: Int() }), { cents: 200, dollars: 'stale' })).toEqual({
      dollars: 2,
    })
  })

  it("apply the old version's default, also for a version that lacked the field", async () => {
    const versions = [[field('size').had({ optional: true, default: 10 })], [field('size').didntExist()]]
    const { post, seen } = await echoApp(versions, thing({ id: Int(), size: Int() }))
    await post({ id: 1 }, V2)
    await post({ id: 1 }, V1)
    expect(seen).toEqual([
      { id: 1, size: 10 },
      { id: 1, size: 10 },
    ])
  })

  it('carry a field that head keeps to the versions that had it, and no others', async () => {
    const Thing = thing({ id: Int(), legacy: Opt(Str()) })
    const versions = bundle([[], [field('legacy').existedAs(Str())]], {
      head: [change([field('legacy').didntExist()])],
    })
    const { post, seen } = await echoApp(versions, Thing)
    const sent = { id: 1, legacy: 'x' }
    expect((await post(sent, V1)).json()).toEqual(sent)
    expect((await post(sent, V3)).json()).toEqual({ id: 1 })
    expect(seen).toStrictEqual([sent, { id: 1 }])
    expect(versions.migrate(Thing, sent, { to: V2 })).toEqual({ id: 1 })
  })

  it('show no version an undeclared column', async () => {
    for (const version of [V1, V2]) {
      expect(
        JSON.stringify(await answer([[renameLogin()]], User, { username: 'ada', passwordHash: 'secret' }, version)),
      ).not.toContain('secret')
    }
  })
})

describe('changed fields', () => {
  it('convert a value in both directions', () => {
    const instruction = field('cents').had(
      { name: 'dollars', schema: Str() },
      { up: (text) => Number(text) * 100, down: (cents) => String(cents / 100) },
    )
    return expectRoundTrip([[instruction]], thing({ cents: Int() }), { dollars: '2' }, { cents: 200 })
  })

  it("enforce each version's own bounds", async () => {
    const Thing = thing({ a: Type.Union([Str({ maxLength: 5 }), Type.Null()]), b: Str({ minLength: 1 }) })
    const { post } = await echoApp([[field('a').had({ maxLength: 2 }), field('b').didntHave('minLength')]], Thing)
    expect((await post({ a: 'abc', b: 'x' }, V1)).statusCode).toBe(400)
    expect((await post({ a: 'abc', b: 'x' }, V2)).statusCode).toBe(200)
    expect((await post({ a: 'a', b: '' }, V1)).json().code).toBe('API_MIGRATION_FAILED')
  })

  it('convert an old null', async () => {
    const { post, seen } = await echoApp(
      [[field('n').had({ nullable: true }, { up: (n) => n ?? 7 })]],
      thing({ n: Int() }),
    )
    await post({ n: null })
    expect(seen).toEqual([{ n: 7 }])
  })

  it('leave out a null that an old version has no place for', async () => {
    const Thing = thing({ id: Int(), n: Opt(Type.Union([Int(), Type.Null()])) })
    expect(await answer([[field('n').had({ nullable: false })]], Thing, { id: 1, n: null })).toEqual({ id: 1 })
  })

  it('drop, at any depth, what a swapped schema lacks', async () => {
    const Thing = thing({ list: Type.Array(Obj({ a: Int(), admin: Opt(Int()) }, { additionalProperties: true })) })
    const old = Type.Array(Obj({ a: Int(), b: Opt(Int()) }, { additionalProperties: true }))
    const { post, seen } = await echoApp([[field('list').had({ schema: old })]], Thing)
    await post({ list: [{ a: 1, b: 2, admin: 3, free: 4 }] })
    expect(seen).toStrictEqual([{ list: [{ a: 1, free: 4 }] }])
    expect(await answer([[field('list').had({ schema: old })]], Thing, { list: [{ a: 1, admin: 3, b: 9 }] })).toEqual({
      list: [{ a: 1 }],
    })
  })

  it('keep, going up, what a swapped schema shares with the named one that head has', () => {
    const Point = Obj({ x: Int(), y: Opt(Int()) }, { $id: 'Point' })
    const Thing = thing({ at: Point })
    const inline = Obj({ x: Int(), y: Opt(Int()), z: Opt(Int()) })
    const versions = bundle([
      [schema(Point).field('y').didntExist(), schema(Thing).field('at').had({ schema: inline })],
    ])
    expect(versions.migrate(Thing, { at: { x: 1, y: 2, z: 3 } }, { from: V1 })).toEqual({ at: { x: 1, y: 2 } })
  })

  it('migrate the default of an object along with its schema', async () => {
    const body = Obj({ owner: Opt({ ...User, default: { username: 'nobody' } }), other: Opt(User) })
    const { post, seen } = await echoApp([[renameLogin()]], Obj({ other: Opt(User), owner: body.properties.owner }))
    expect((await post({ other: { login: 'ada' } })).json()).toMatchObject({ owner: { login: 'nobody' } })
    expect(seen[0].owner).toEqual({ username: 'nobody' })
  })
})

describe('moved fields', () => {
  it('move out of a sub-object that did not exist', () => {
    const instructions = [
      field(['address', 'city']).wasAt('city'),
      field(['address', 'zip']).wasAt('zip'),
      field('address').didntExist(),
    ]
    const Thing = thing({ address: Obj({ city: Str(), zip: Opt(Str()) }) })
    return expectRoundTrip([instructions], Thing, { city: 'Oslo' }, { address: { city: 'Oslo' } })
  })

  it('make a required parent even when nothing moves into it', () => {
    const instructions = [field(['address', 'zip']).wasAt('zip'), field('address').didntExist()]
    return expectRoundTrip(
      [instructions],
      thing({ id: Int(), address: Obj({ zip: Opt(Str()) }) }),
      { id: 1 },
      { id: 1, address: {} },
    )
  })

  it('move into a sub-object that head no longer has', () => {
    const instructions = [field('city').wasAt(['address', 'city']), field('zip').wasAt(['address', 'zip'])]
    return expectRoundTrip(
      [instructions],
      thing({ city: Str(), zip: Str() }),
      { address: { city: 'Oslo', zip: '1' } },
      { city: 'Oslo', zip: '1' },
    )
  })

  it('make no optional parent for an absent field', () =>
    expectRoundTrip(
      [[field('city').wasAt(['address', 'city'])]],
      thing({ id: Int(), city: Opt(Str()) }),
      { id: 1 },
      { id: 1 },
    ))

  it('unwrap and wrap a value', async () => {
    await expectRoundTrip(
      [[field(['amount', 'value']).wasAt('amount')]],
      thing({ amount: Obj({ value: Int() }) }),
      { amount: 5 },
      { amount: { value: 5 } },
    )
    await expectRoundTrip(
      [[field('amount').wasAt(['amount', 'value'])]],
      thing({ amount: Int() }),
      { amount: { value: 5 } },
      { amount: 5 },
    )
  })

  it('change a named schema at that place alone, where it still follows its own changes', () => {
    const Address = Obj({ city: Str(), postcode: Str() }, { $id: 'Address' })
    const versions = [
      [field(['home', 'city']).wasAt('city')],
      [schema(Address).field('postcode').had({ name: 'zip' }), schema(Address).field('city').had({ name: 'town' })],
    ]
    return expectRoundTrip(
      versions,
      thing({ home: Address, work: Address }),
      { city: 'A', home: { zip: '1' }, work: { town: 'B', zip: '2' } },
      { home: { city: 'A', postcode: '1' }, work: { city: 'B', postcode: '2' } },
    )
  })

  it('happen once in a copy of a copy of a named schema', () => {
    const Inner = Obj({ a: Int(), b: Int() }, { $id: 'Inner' })
    const Middle = Obj({ inner: Inner }, { $id: 'Middle' })
    const Outer = Obj({ middle: Middle }, { $id: 'Outer' })
    const versions = bundle([
      [schema(Middle).field(['inner', 'a']).had({ name: 'x' })],
      [schema(Outer).field(['middle', 'inner']).had({ name: 'core' })],
      [schema(Inner).field('b').wasAt(['box', 'b'])],
    ])
    const old = versions.migrate(Outer, { middle: { inner: { a: 1, b: 2 } } }, { to: V1 })
    expect(old).toEqual({ middle: { core: { x: 1, box: { b: 2 } } } })
  })

  it('step through lists and records', () =>
    expectRoundTrip(
      [
        [
          field(['rows', 'geo', 'lat']).wasAt(['rows', 'lat']),
          field(['rows', 'geo']).didntExist(),
          field(['map', 'n']).had({ name: 'm' }),
        ],
      ],
      thing({ rows: Type.Array(Obj({ geo: Obj({ lat: Int() }) })), map: Type.Record(Str(), Obj({ n: Int() })) }),
      { rows: [{ lat: 1 }], map: { k: { m: 2 } } },
      { rows: [{ geo: { lat: 1 } }], map: { k: { n: 2 } } },
    ))
})

describe('split fields', () => {
  const split = (type) =>
    schema('Thing')
      .fields('first', 'last')
      .were(
        { name: type },
        {
          up: ({ name }) => ({ first: name.split(' ')[0], last: name.split(' ')[1] }),
          down: ({ first, last }) => ({ name: `${first} ${last}` }),
        },
      )

  it('convert both ways', () =>
    expectRoundTrip(
      [[split(Str())]],
      thing({ first: Str(), last: Str() }),
      { name: 'Ada Lovelace' },
      { first: 'Ada', last: 'Lovelace' },
    ))

  it('stay absent when no source is present', () =>
    expectRoundTrip(
      [[split(Opt(Str()))]],
      thing({ id: Int(), first: Opt(Str()), last: Opt(Str()) }),
      { id: 1 },
      { id: 1 },
    ))
})

describe.each([
  ['an enum', (members) => ({ type: 'string', enum: members })],
  ['a union of literals', (members) => Type.Union(members.map((member) => Type.Literal(member)))],
])('members of %s', (_name, enumOf) => {
  const Thing = thing({ state: enumOf(['open', 'closed', 'paused']) })

  it('that are new are refused in requests, and replaced in responses', async () => {
    const versions = () => [[field('state').member('paused').didntExist({ as: 'open' })]]
    expect((await (await echoApp(versions(), Thing)).post({ state: 'paused' })).statusCode).toBe(400)
    expect(await answer(versions(), Thing, { state: 'paused' })).toEqual({ state: 'open' })
  })

  it('can be left out of a list, a record and an object', async () => {
    const Method = { $id: 'Method', enum: ['card', 'bank', 'pix'] }
    const Thing = thing({ all: Type.Array(Method), byLand: Type.Record(Str(), Method), last: Opt(Method) })
    const method = schema(Method)
    const versions = [[method.member('pix').didntExist({ omit: true }), method.member('cash').existed({ omit: true })]]
    const holding = (odd) => ({ all: [odd, 'card', odd, 'bank'], byLand: { br: odd, de: 'bank' }, last: odd })
    const rest = { all: ['card', 'bank'], byLand: { de: 'bank' } }
    expect(await answer(versions, Thing, holding('pix'))).toStrictEqual(rest)
    const { post, seen } = await echoApp(versions, Thing)
    await post(holding('cash'))
    expect(seen).toStrictEqual([rest])
  })

  it('that were removed are replaced in requests', async () => {
    const { post, seen } = await echoApp([[field('state').member('void').existed({ as: 'closed' })]], Thing)
    await post({ state: 'void' })
    expect(seen).toEqual([{ state: 'closed' }])
  })

  it('can be respelled on a named schema, in lists and in the default', async () => {
    const State = { ...enumOf(['open', 'closed']), $id: 'State', default: 'open' }
    const versions = bundle([[schema(State).member('open').had({ name: 'OPEN' })]])
    await expectRoundTrip(
      versions,
      Obj({ states: Type.Array(State) }),
      { states: ['OPEN', 'closed'] },
      { states: ['open', 'closed'] },
    )
    expect(versions.schemaAt(State, V1).default).toBe('OPEN')
  })
})
