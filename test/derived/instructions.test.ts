import { Type } from '@sinclair/typebox'
import { derivedFrom, endpoint, schema, Version, VersionBundle } from 'fastify-api-versions'
import { verify } from 'fastify-api-versions/testing'
import { describe, expect, it } from 'vitest'
import { build, bundle, change, problemsOf, V1, V2 } from '../support/app.js'
import { integer, named, object, text } from '../support/schemas.js'
import { problemsServing, serve } from './support.js'

const Role = Type.Unsafe<string>({ type: 'string', enum: ['member', 'admin'] })
const User = Type.Object(
  {
    id: Type.String(),
    first: Type.String(),
    last: Type.String(),
    role: Role,
    cents: Type.Integer(),
    plan: Type.Optional(Type.String()),
  },
  { $id: 'User' },
)
const create = derivedFrom(User, Type.Omit(User, ['id']))
const update = derivedFrom(create, Type.Partial(create))
const previous = derivedFrom(User, Type.Partial(User))
const item = derivedFrom(User, Type.Pick(User, ['id', 'role']))
const whole = derivedFrom(User, Type.Composite([User, Type.Object({ token: Type.String() })]))
const copies = { create, update, previous, item, whole }
const ada = { first: 'Ada', last: 'King', role: 'admin', cents: 500 }
const user = schema(User)

const inEuros = [
  { schema: Type.Integer({ minimum: 0, maximum: 1000 }) },
  { up: (euros) => euros * 100, down: (cents) => Math.min(Math.abs(Math.round(cents / 100)), 1000) },
] as const
const split = (target = user) =>
  target.fields('first', 'last').were(
    { name: Type.String() },
    {
      up: ({ name }) => ({ first: name.split(' ')[0], last: name.split(' ')[1] ?? '' }),
      down: ({ first, last }) => ({ name: `${first} ${last}` }),
    },
  )

describe('had', () => {
  it('renames and converts through a chain of versions, in every copy that has the field', async () => {
    const lists = [
      [user.field('cents').had({ name: 'amount' })],
      [user.field('amount').had(...inEuros), user.field('amount').had({ name: 'euros' })],
    ]
    const { app, up, down } = await serve(lists, copies)
    const { cents, ...rest } = ada
    expect(await up('create', { ...rest, euros: 5 })).toEqual(ada)
    expect(await up('create', rest)).toBe("400 body must have required property 'euros'")
    expect(await up('update', { euros: 5 })).toEqual({ cents })
    expect(await up('update', { amount: 500 }, V2)).toEqual({ cents })
    expect(await up('update', {})).toEqual({})
    expect(await down('previous', { cents })).toEqual({ euros: 5 })
    expect(await down('item', { id: '1', ...ada })).toEqual({ id: '1', role: 'admin' })
    expect((await verify(app)).failures).toEqual([])
  })

  it('makes a field optional in a create, and fills it there alone', async () => {
    const { up } = await serve([[user.field('role').had({ optional: true }, { fill: 'member' })]], copies)
    expect(await up('create', { ...ada, role: undefined })).toEqual({ ...ada, role: 'member' })
    expect(await up('update', {})).toEqual({})
  })

  it('makes a field required in a create, and leaves it optional in a PATCH', async () => {
    const { up, down } = await serve([[user.field('plan').had({ optional: false }, { fill: 'free' })]], copies)
    expect(await up('create', ada)).toBe("400 body must have required property 'plan'")
    expect([await up('update', {}), await down('previous', {})]).toEqual([{}, {}])
  })

  it.each([
    ['a keyword', { default: 'free' }],
    ['a schema', { schema: Type.Optional(Type.String({ default: 'free' })) }],
  ])('gives a create an old default from %s, and a PATCH none', async (_, changes) => {
    const { up } = await serve([[user.field('plan').had(changes)]], copies)
    expect([await up('create', ada), await up('update', {})]).toEqual([{ ...ada, plan: 'free' }, {}])
  })

  it('leaves alone a keyword that the copy has changed', () => {
    const Tag = named('Tag', object({ label: { ...text, maxLength: 20, minLength: 1 } }))
    const short = derivedFrom(Tag, object({ label: { ...text, maxLength: 5, minLength: 1 } }))
    const label = schema(Tag).field('label')
    const versions = bundle([[label.had({ maxLength: 10, minLength: 2 })], [label.didntHave('maxLength', 'minLength')]])
    expect(versions.schemaAt(short, V2).properties.label).toEqual({ ...text, maxLength: 5, minLength: 2 })
    expect(versions.schemaAt(short, V1).properties.label).toEqual({ ...text, maxLength: 5 })
  })

  it('keeps the null with which a PATCH clears a field away from the converter', async () => {
    const clearing = derivedFrom(User, object({ cents: { ...integer, nullable: true } }))
    const { up } = await serve([[user.field('cents').had(...inEuros)]], { clearing })
    expect([await up('clearing', { cents: null }), await up('clearing', { cents: 2 })]).toEqual([
      { cents: null },
      { cents: 200 },
    ])
  })

  it('renames a field that the copy has retyped, and refuses to convert it', async () => {
    const retyped = derivedFrom(User, named('Retyped', object({ cents: text })))
    const { up } = await serve([[user.field('cents').had({ name: 'amount' })]], { retyped })
    expect(await up('retyped', { amount: '5' })).toEqual({ cents: '5' })
    expect(await problemsServing([[user.field('cents').had(...inEuros)]], { retyped })).toEqual([
      'Change2025 (2025-01-01): Retyped, a copy of User, has a schema of its own for "cents". Give the copy an instruction of its own in this version.',
    ])
  })

  it("refuses an old name that one of the copy's own fields has", async () => {
    expect(await problemsServing([[user.field('plan').had({ name: 'token' })]], { whole })).toEqual([
      'Change2025 (2025-01-01): the copy of User in the body of POST /whole already has a field "token", so "plan" cannot take that name.',
    ])
  })

  it("does not take the copy's own field for one that the source used to call so", async () => {
    const login = derivedFrom(User, object({ id: text, token: text }))
    const lists = [[user.field('plan').had({ name: 'token' })], [user.field('token').had({ name: 'key' })]]
    expect(await (await serve(lists, { login })).up('login', { token: 't' })).toEqual({ token: 't' })
  })
})

describe('didntExist', () => {
  it('fills a create and not a PATCH, even with always', async () => {
    const instructions = [
      user.field('role').didntExist({ fill: 'member' }),
      user.field('plan').didntExist({ fill: ({ first }) => `for ${first}`, always: true }),
    ]
    const { up, down } = await serve([instructions], copies)
    expect(await up('create', ada)).toEqual({ ...ada, role: 'member', plan: 'for Ada' })
    expect(await up('update', { first: 'Ada', role: 'admin' })).toEqual({ first: 'Ada' })
    expect(await down('item', { id: '1', role: 'admin' })).toEqual({ id: '1' })
  })

  it('asks for a fill where a copy requires the field', async () => {
    expect(await problemsServing([[user.field('role').didntExist()]], { create, update })).toEqual([
      expect.stringContaining('the copy of User in the body of POST /create requires "role", which old requests lack'),
    ])
  })

  it('fails where a fill reads a field that the copy lacks, unless the instruction names the copy', async () => {
    const filled = (target) => [[target.field('role').didntExist({ fill: ({ id }) => (id ? 'admin' : 'member') })]]
    expect(await (await serve(filled(user), { create })).up('create', ada)).toMatch(/^500 .* read "id", which the copy/)
    expect((await (await serve(filled(schema(User, create)), { create })).up('create', ada)).role).toBe('member')
  })
})

describe('existedAs', () => {
  const lost = (target = user) => target.field('nick').existedAs(Type.String({ default: 'none' }), { fill: 'ada' })
  const having = (versions) =>
    Object.keys(copies).filter((name) => 'nick' in versions.schemaAt(copies[name], V1).properties)

  it('brings a field back only in the copies that have every field', () => {
    expect(having(bundle([[lost()]]))).toEqual(['previous', 'whole'])
    expect(having(bundle([[user.field('id').didntExist({ fill: '' }), lost()]]))).toEqual(['previous', 'whole'])
  })

  it('brings it back in a copy that it names, and in the copies of that', () => {
    expect(having(bundle([[lost(schema(User, create))]]))).toEqual(['create', 'update', 'previous', 'whole'])
  })

  it('makes it optional, with no default and no fill, in a partial copy', async () => {
    const versions = bundle([[lost()]])
    const { down } = await serve(versions, copies)
    expect(await down('previous', { first: 'Ada' })).toEqual({ first: 'Ada' })
    expect(versions.migrate(previous, {}, { to: V1 })).toEqual({})
    expect((await down('whole', { id: '1', token: 't', ...ada })).nick).toBe('ada')
  })

  it('restores a field that head keeps, also in a copy with only some fields', async () => {
    const head = [change([user.field('plan').didntExist()], 'Hide')]
    const restore = change([user.field('plan').existedAs(Type.Optional(Type.String()))])
    const versions = new VersionBundle({ head, versions: [new Version(V2, { changes: [restore] }), new Version(V1)] })
    const { up } = await serve(versions, { update })
    expect([await up('update', { plan: 'pro' }), await up('update', { plan: 'pro' }, V2)]).toEqual([
      { plan: 'pro' },
      {},
    ])
  })
})

describe('were', () => {
  it('splits a field that is sent, and leaves a PATCH without it alone', async () => {
    const { up, down } = await serve([[split()]], copies)
    expect(await up('create', { name: 'Ada King', role: 'admin', cents: 500 })).toEqual(ada)
    expect(await up('create', { role: 'admin', cents: 500 })).toBe("400 body must have required property 'name'")
    expect(await up('update', { name: 'Ada King' })).toEqual({ first: 'Ada', last: 'King' })
    expect(await up('update', { cents: 1 })).toEqual({ cents: 1 })
    expect(await down('previous', { first: 'Ada', last: 'King' })).toEqual({ name: 'Ada King' })
  })

  it.each([user, schema(User, previous)])('makes no old value of half of its fields: %#', async (target) => {
    const { down } = await serve([[split(target)]], copies)
    expect(await down('previous', { first: 'Ada', cents: 1 })).toEqual({ cents: 1 })
  })

  it('refuses a PATCH with half of the fields to merge', async () => {
    const merge = user.fields('cents').were(
      { euros: Type.Integer(), cents: Type.Optional(Type.Integer({ default: 0 })) },
      {
        up: ({ euros, cents }) => ({ cents: euros * 100 + cents }),
        down: ({ cents }) => ({ euros: Math.floor(cents / 100), cents: cents % 100 }),
      },
    )
    const versions = bundle([[merge]])
    const { app, up } = await serve(versions, copies)
    const refused = '400 body must have all of "euros" and "cents", or none of them'
    expect([await up('update', { euros: 1 }), await up('update', { cents: 5 })]).toEqual([refused, refused])
    expect([await up('update', { euros: 1, cents: 5 }), await up('update', {})]).toEqual([{ cents: 105 }, {}])
    expect(await up('create', { ...ada, euros: 5, cents: undefined })).toEqual(ada)
    expect(() => versions.migrate(update, { euros: 1 }, { from: V1 })).toThrow(
      expect.objectContaining({ code: 'API_MIGRATION_FAILED', message: expect.stringContaining('must have all of') }),
    )
    expect((await verify(app)).failures).toEqual([])
  })

  it('requires the old field where the copy requires what its source does not', async () => {
    const both = derivedFrom(previous, Type.Required(Type.Pick(previous, ['first', 'last'])))
    expect(await (await serve([[split()]], { both })).up('both', {})).toMatch(/^400 .*'name'/)
  })

  describe('in a copy with only some of the fields', () => {
    const half = derivedFrom(User, Type.Pick(User, ['id', 'first']))
    const problem = 'has only some of "first" and "last", and were() needs them all'

    it('stops start-up, for a route or a webhook, and fails migrate', async () => {
      expect(await problemsServing([[split()]], { half })).toEqual([expect.stringContaining(problem)])
      const webhooks = { updated: { body: object({ half }) } }
      expect(await problemsOf([[split()]], undefined, { webhooks })).toEqual([expect.stringContaining(problem)])
      expect(() => bundle([[split()]]).migrate(half, { id: '1', first: 'Ada' }, { to: V1 })).toThrow(problem)
    })

    it('stops start-up for a copy of that copy', async () => {
      const first = derivedFrom(half, Type.Partial(half))
      expect(await problemsServing([[split()]], { first })).toEqual([expect.stringContaining('POST /first has only')])
    })

    it("gives way to the copy's own instruction", async () => {
      const own = schema(half).field('first').had({ name: 'name' })
      for (const instructions of [
        [split(), own],
        [own, split()],
      ]) {
        const { down } = await serve([instructions], { half })
        expect(await down('half', { id: '1', first: 'Ada' })).toEqual({ id: '1', name: 'Ada' })
      }
    })
  })
})

describe('wasAt', () => {
  const Shop = Type.Object(
    { id: Type.String(), address: Type.Object({ city: Type.String(), zip: Type.String() }) },
    { $id: 'Shop' },
  )
  const patch = derivedFrom(Shop, Type.Partial(Shop))
  const moves = ['city', 'zip'].map((name) => schema(Shop).field(['address', name]).wasAt(name))
  const address = { city: 'Oslo', zip: '0150' }

  it('moves fields of a PATCH, and makes no parent where nothing moves', async () => {
    const { up, down } = await serve([moves], { patch })
    expect([await up('patch', address), await down('patch', { address })]).toEqual([{ address }, address])
    expect([await up('patch', { id: '1' }), await down('patch', { id: '1' })]).toEqual([{ id: '1' }, { id: '1' }])
  })

  it('refuses a PATCH that would make half of an object', async () => {
    const { app, up } = await serve([moves], { patch })
    for (const half of [{ city: 'Oslo' }, { zip: '0150' }])
      expect(await up('patch', half)).toMatch(/^400 body must have all or none of the fields that make up "address"/)
    expect((await verify(app)).failures).toEqual([])
  })

  it('makes the old parent in a copy that has only the moved field', async () => {
    const { down } = await serve([[user.field('role').wasAt(['access', 'role'])]], { item })
    expect(await down('item', { id: '1', role: 'admin' })).toEqual({ id: '1', access: { role: 'admin' } })
  })
})

describe('members', () => {
  const role = user.field('role')

  it('are renamed, stood in for and brought back', async () => {
    const lists = [
      [role.member('admin').didntExist({ as: 'member' })],
      [role.member('member').had({ name: 'user' }), role.member('guest').existed({ as: 'user' })],
    ]
    const { up, down } = await serve(lists, copies)
    expect(await down('item', { id: '1', role: 'admin' })).toEqual({ id: '1', role: 'user' })
    expect(await up('update', { role: 'guest' })).toEqual({ role: 'member' })
  })

  it('do not widen an enum that the copy has narrowed', () => {
    const signUp = derivedFrom(User, object({ role: { ...text, enum: ['member'] } }))
    const lists = [[role.member('guest').existed({ as: 'member' }), role.member('admin').had({ name: 'root' })]]
    expect(bundle(lists).schemaAt(signUp, V1).properties.role.enum).toEqual(['member'])
  })
})

describe('code on the whole schema', () => {
  const doubling = (value) => (value.cents === undefined ? value : { ...value, cents: value.cents * 2 })
  const check = ({ cents }) => (cents > 100 ? 'is too much' : undefined)

  it('runs on a copy that has all that its source has', async () => {
    const { up } = await serve([[user.up(doubling), user.validator(check).existed()]], { whole })
    const sent = { id: '1', token: 't', ...ada }
    expect([await up('whole', sent), (await up('whole', { ...sent, cents: 4 })).cents]).toEqual([
      '400 body is too much',
      8,
    ])
  })

  it.each([
    ['up()', user.up(doubling)],
    ['down()', user.down(doubling)],
    ['validator', user.validator(check).existed()],
  ])('stops start-up where %s would meet a copy with less', async (what, instruction) => {
    expect(await problemsServing([[instruction]], { previous })).toEqual([
      expect.stringContaining(`POST /previous may lack fields of User that its ${what} needs`),
    ])
  })

  it('does not where the copy never travels in its direction', async () => {
    const routes = (app) => app.get('/', { schema: { response: { 200: item } } }, async () => ({}))
    expect(await problemsOf([[user.up(doubling), user.validator(check).existed()]], routes)).toEqual([])
  })

  it('runs once on a copy that it names', async () => {
    const both = schema(User, previous)
    const { up } = await serve([[both.up(doubling), both.validator(check).existed()]], { previous })
    expect([await up('previous', { cents: 4 }), await up('previous', ada)]).toEqual([
      { cents: 8 },
      '400 body is too much',
    ])
  })

  it("gives way to the copy's own converter", async () => {
    const { up } = await serve([[user.up(doubling), schema(previous).up(() => ({ cents: 1 }))]], { previous })
    expect(await up('previous', { cents: 4 })).toEqual({ cents: 1 })
  })
})

describe('had on the whole schema', () => {
  it('passes on a keyword, and neither the name nor a note', () => {
    const versions = bundle([[user.had({ name: 'Account', title: 'An account', additionalProperties: false })]])
    expect(versions.schemaAt(item, V1)).toEqual({ ...versions.schemaAt(item, V2), additionalProperties: false })
  })

  it('refuses another shape for a copy with other fields', async () => {
    const swap = user.had({ schema: Type.Omit(User, ['plan']) })
    expect(await problemsServing([[swap]], { item })).toEqual([expect.stringContaining('whole shape is replaced')])
  })
})

describe('an instruction that is also said of the copy', () => {
  const converted = (target) => target.field('cents').had(...inEuros)

  it.each([
    ['in one list of schemas', [converted(schema(User, create, update))]],
    ['with the copy first', [converted(schema(update, User))]],
    ['below', [converted(user), converted(schema(update))]],
    ['above', [converted(schema(create)), converted(user)]],
  ])('applies once: %s', async (_, instructions) => {
    expect(await (await serve([instructions], copies)).up('update', { cents: 5 })).toEqual({ cents: 500 })
  })

  it('applies twice where the source has it twice', async () => {
    const twice = [0, 1].map(() => user.field('cents').had({}, { up: (cents) => cents + 1 }))
    expect(await (await serve([twice], copies)).up('update', { cents: 5 })).toEqual({ cents: 7 })
  })

  it("is refused on a route's part, where it would convert again", async () => {
    const tenfold = (target) => target.field('cents').had({}, { up: (cents) => cents * 10 })
    expect(await problemsServing([[tenfold(user), tenfold(endpoint('POST', '/update').body)]], { update })).toEqual([
      expect.stringContaining('the body of POST /update is a marked copy, and gets this instruction from its source'),
    ])
  })

  it("leaves the source and other copies out of a copy's own instructions", async () => {
    const twin = derivedFrom(User, Type.Omit(User, ['id']))
    const lists = [
      [
        schema(create).field('plan').had({ name: 'tier' }),
        endpoint('POST', '/twin').body.field('last').had({ name: 'surname' }),
      ],
      [user.field('first').had({ name: 'given' })],
    ]
    const { up } = await serve(lists, { update, previous, twin })
    expect(await up('update', { tier: 'a', given: 'b' })).toEqual({ plan: 'a', first: 'b' })
    expect(await up('previous', { plan: 'a', given: 'b' })).toEqual({ plan: 'a', first: 'b' })
    const sent = { given: 'Ada', surname: 'King', role: 'admin', cents: 500, plan: 'a' }
    expect(await up('twin', sent)).toEqual({ ...ada, plan: 'a' })
  })
})

describe('sources', () => {
  const Team = named('Team', object({ id: text, title: text }))

  it('may be several, and a field that two have follows the first', async () => {
    const row = derivedFrom([User, Team], object({ id: text, first: text, title: text }))
    const lists = [
      [schema(Team).field('id').had({ name: 'team_id' }), schema(Team).field('title').had({ name: 'label' })],
      [user.field('id').had({ name: 'user_id' }), user.field('first').had({ name: 'given' })],
    ]
    const { down } = await serve(lists, { row })
    expect(await down('row', { id: '1', first: 'a', title: 'b' })).toEqual({ user_id: '1', given: 'a', label: 'b' })
  })

  const Admin = Type.Intersect([User, Type.Object({ level: Type.Integer() })], { $id: 'Admin' })
  const patch = derivedFrom(Admin, Type.Partial(Admin))

  it('bring the changes of the schemas that they extend', async () => {
    const { up } = await serve([[user.field('cents').had(...inEuros)]], { patch })
    expect(await up('patch', { cents: 5 })).toEqual({ cents: 500 })
  })

  it('keep a field in the copy when it moves between a base and its extension', async () => {
    const plan = Type.Optional(Type.String())
    const lists = [[user.field('plan').didntExist(), schema(Admin).field('plan').existedAs(plan)]]
    const { up } = await serve(lists, { patch, previous })
    expect([await up('patch', { plan: 'a' }), await up('previous', { plan: 'a' })]).toEqual([{ plan: 'a' }, {}])
  })

  it('change a copy that also extends them once', async () => {
    const extended = derivedFrom(User, Type.Intersect([previous, Type.Object({ note: Type.Optional(Type.String()) })]))
    const { up } = await serve([[user.field('cents').had(...inEuros)]], { extended })
    expect(await up('extended', { cents: 5 })).toEqual({ cents: 500 })
  })

  it('that are unions ask for a marker on each branch', async () => {
    const Owner = Type.Union([User, Type.Unsafe(Team)], { $id: 'Owner' })
    const lists = [[user.field('first').had({ name: 'given' })]]
    const flat = derivedFrom(Owner, Type.Union([Type.Pick(User, ['first']), Type.Object({ title: Type.String() })]))
    expect(await problemsServing(lists, { flat })).toEqual([expect.stringContaining('Mark each branch')])
  })
})

describe('the changelog', () => {
  const routes = (app) => {
    app.patch('/users', { schema: { body: update } }, async () => ({}))
    app.get('/users', { schema: { response: { 200: Type.Array(item) } } }, async () => [])
    app.get('/me', { schema: { response: { 200: User } } }, async () => ({}))
  }
  const changeOf = async (instruction, more = () => {}) => {
    const app = await build([[instruction]], (app) => {
      routes(app)
      more(app)
    })
    const { entries, endpoints } = (await app.inject('/changelog.json')).json().versions[0].changes[0]
    return { entries, endpoints: endpoints.map(({ method, path }) => `${method} ${path}`) }
  }

  it.each([user, schema(User, update)])(
    'says a thing once, with the endpoints of the copies that have the field: %#',
    async (target) => {
      expect(await changeOf(target.field('first').had({ name: 'given' }))).toMatchObject({
        entries: [{ schema: 'User', message: '`given` of `User` is now `first`.' }],
        endpoints: ['PATCH /users', 'GET /me'],
      })
    },
  )

  it('calls a new field breaking only where a request requires it', async () => {
    const added = () => user.field('role').didntExist({ fill: 'member' })
    const post = (app) => void app.post('/users', { schema: { body: create } }, async () => ({}))
    expect((await changeOf(added())).entries).toMatchObject([{ breaking: false }])
    expect((await changeOf(added(), post)).entries).toMatchObject([{ breaking: true }])
  })

  it('calls a copy with no name by its place', async () => {
    const { entries } = await changeOf(schema(update).field('first').had({ name: 'given' }))
    expect(entries.map(({ message }) => message)).toEqual([
      '`given` of the copy of `User` in the body of `PATCH /users` is now `first`.',
    ])
  })
})
