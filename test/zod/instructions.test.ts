import { Type } from '@sinclair/typebox'
import { endpoint, schema } from 'fastify-api-versions'
import { describe, expect, it } from 'vitest'
import { z } from 'zod'
import { at, echoApp, V1, V2 } from '../support/app.js'
import { echo, problemsWith, serve, zodApp } from './app.js'

const Address = z.object({ city: z.string() }).meta({ id: 'Address' })
const User = z
  .object({ username: z.string().max(8), role: z.enum(['admin', 'member']), address: Address })
  .meta({ id: 'User' })
const ada = { username: 'ada', role: 'member', address: { city: 'London' } }
const { username: _, ...nameless } = ada
const user = schema(User)
const root = endpoint('POST', '/')

describe('an instruction on a Zod schema', () => {
  it.each([
    ['a rename', user.field('username').had({ name: 'login' }), { ...nameless, login: 'ada' }],
    ['a rename by the id', schema('User').field('username').had({ name: 'login' }), { ...nameless, login: 'ada' }],
    ['a new field', user.field('username').didntExist({ fill: 'ada' }), nameless],
    ['a removed field', user.field('age').existedAs(z.int(), { fill: 36 }), { ...ada, age: 36 }],
    ['a removed optional field', user.field('age').existedAs(z.int().optional()), ada],
    ['a move', user.field(['address', 'city']).wasAt('city'), { username: 'ada', role: 'member', city: 'London' }],
    ['a member', user.field('role').member('member').had({ name: 'user' }), { ...ada, role: 'user' }],
    ['a keyword', user.field('username').didntHave('maxLength'), ada],
    ['an inner schema', schema(Address).field('city').had({ name: 'town' }), { ...ada, address: { town: 'London' } }],
    ['a part of a route', root.body.field('role').had({ optional: true }, { fill: 'member' }), ada],
    [
      'another type',
      user
        .field('username')
        .had({ schema: z.array(z.string()) }, { up: (all) => all.join(''), down: (all) => [...all] }),
      { ...ada, username: ['a', 'd', 'a'] },
    ],
    [
      'a split',
      user.fields('username').were(
        { first: z.string(), rest: z.string(), middle: z.string().optional() },
        {
          up: ({ first, rest }) => ({ username: first + rest }),
          down: ({ username }) => ({ first: username[0], rest: username.slice(1) }),
        },
      ),
      { ...nameless, first: 'a', rest: 'da' },
    ],
  ])('carries %s both ways', async (_, instruction, old) => {
    const { post, seen } = await echo([instruction], User)
    expect([(await post(old)).json(), (await post(ada, { version: V2 })).json()]).toEqual([old, ada])
    expect(seen).toEqual([ada, ada])
  })

  it('swaps a whole schema for an older one with the same id', async () => {
    const older = z.object({ town: z.string() }).meta({ id: 'Address' })
    const address = schema(Address)
    const { post, seen } = await echo(
      [
        address.had({ schema: older }),
        address.up(({ town }) => ({ city: town })),
        address.down(({ city }) => ({ town: city })),
      ],
      User,
    )
    const old = { ...ada, address: { town: 'London' } }
    expect([(await post(old)).json(), seen]).toEqual([old, [ada]])
  })

  it('stands in for a member that is new, and runs a validator', async () => {
    const { post } = await serve(
      [
        user.field('role').member('admin').didntExist({ as: 'member' }),
        user.validator(({ username }) => (username === 'root' ? 'is taken' : undefined)).existed(),
      ],
      { body: User, response: { 200: User } },
      { ...ada, role: 'admin' },
    )
    const statusOf = async (fields) => (await post({ ...ada, ...fields })).statusCode
    expect((await post(ada)).json()).toEqual(ada)
    expect([await statusOf({ role: 'admin' }), await statusOf({ username: 'root' })]).toEqual([400, 400])
  })

  it('lets no old client set a field of a later version', async () => {
    const Post = z.object({ title: z.string(), pinned: z.boolean().default(false) }).meta({ id: 'Post' })
    const { post, seen } = await echo([schema(Post).field('pinned').didntExist()], Post)
    expect([(await post({ title: 'a', pinned: true })).json(), seen]).toEqual([
      { title: 'a' },
      [{ title: 'a', pinned: false }],
    ])
  })

  it('is checked at start-up like any other', async () => {
    const body = { body: User }
    expect([
      await problemsWith([user.field('usrname').had({ name: 'login' })], body),
      await problemsWith([user.field('username').didntExist()], body),
      await problemsWith([schema(User.partial()).field('role').didntExist()], body),
    ]).toEqual([
      [expect.stringContaining('Did you mean "username"?')],
      [expect.stringContaining('requires "username", which old requests lack')],
      [expect.stringContaining('.meta({ id })')],
    ])
  })
})

describe('a named Zod schema', () => {
  const rename = () => schema(Address).field('city').had({ name: 'town' })
  const [older, newer] = [{ town: 'Oslo' }, { city: 'Oslo' }]

  it.each([
    ['a list', z.array(Address).min(1), (each) => [each]],
    ['a record', z.record(z.string(), Address), (each) => ({ home: each })],
    ['a record of listed keys', z.record(z.enum(['home']), Address), (each) => ({ home: each })],
    ['a tuple', z.tuple([z.string()], Address), (each) => ['a', each]],
    ['other fields', z.object({}).catchall(Address), (each) => ({ home: each })],
    ['a union', z.union([z.string(), Address]), (each) => each],
    ['an intersection', Address.and(z.object({ zip: z.string() })), (each) => ({ ...each, zip: '1' })],
    ['wrappers', z.lazy(() => Address.nullable().readonly()).optional(), (each) => each],
    ['a description', Address.describe('Where to.'), (each) => each],
    ['a refinement', Address.refine(({ city }) => city === 'Oslo'), (each) => each],
    ['a default', Address.default({ city: 'Rome' }), (each) => each],
    ['a catch', Address.catch({ city: 'Rome' }), (each) => each],
    ['another name', Address.meta({ id: 'Home' }), (each) => each],
    ['a pipe from anything', z.unknown().pipe(Address), (each) => each],
  ])('is found in %s', async (_, field, hold) => {
    const { post, seen } = await echo([rename()], z.object({ field }))
    expect([(await post({ field: hold(older) })).json(), seen]).toEqual([
      { field: hold(older) },
      [{ field: hold(newer) }],
    ])
  })

  it('is followed down a tree, with or without a name of its own', async () => {
    const unnamed = z.object({ at: Address, children: z.lazy(() => z.array(unnamed)) })
    const Named = z
      .object({
        at: Address,
        get children() {
          return z.array(Named)
        },
      })
      .meta({ id: 'Tree' })
    const tree = (at) => ({ at, children: [{ at, children: [{ at, children: [] }] }] })
    for (const body of [unnamed, Named, Named.extend({ note: z.json().optional() })]) {
      const { post, seen } = await echo([rename()], body)
      expect([(await post(tree(older))).json(), seen]).toEqual([tree(older), [tree(newer)]])
    }
  })

  it('changes in its own branch of a discriminated union', async () => {
    const Card = z.object({ kind: z.literal('card'), number: z.string() }).meta({ id: 'Card' })
    const Bank = z.object({ kind: z.literal('bank'), number: z.string() }).meta({ id: 'Bank' })
    const Method = z.discriminatedUnion('kind', [Card, Bank]).meta({ id: 'Method' })
    const { post, seen } = await echo(
      [schema(Card).field('number').had({ name: 'pan' }), schema(Method).field('kind').had({ name: 'type' })],
      z.array(Method),
    )
    const old = [
      { type: 'card', pan: '1' },
      { type: 'bank', number: '2' },
    ]
    expect((await post(old)).json()).toEqual(old)
    expect(seen[0].map(({ kind, number }) => kind + number)).toEqual(['card1', 'bank2'])
    expect((await post([{ type: 'card', pan: 1 }])).json().message).toBe(
      'body/0/pan Invalid input: expected string, received number',
    )
  })

  it('may share its id with another, until a change asks for it', async () => {
    const other = z.object({ street: z.string() }).meta({ id: 'Address' })
    const body = z.object({ user: User, other })
    const { app } = await serve([root.convertRequest(() => {})], { body })
    expect(Object.keys((await app.apiVersions.openapi()).components.schemas)).toEqual(['Address', 'Address_2', 'User'])
    expect(await problemsWith([rename()], { body })).toEqual([expect.stringContaining('Two different schemas')])
  })
})

describe("a route's other parts", () => {
  it('are coerced, renamed and moved', async () => {
    const route = endpoint('GET', '/users/:userId')
    const instructions = [
      route.query.field('limit').had({ name: 'count', maximum: 50 }),
      route.query.field('all').had({ name: 'every' }),
      route.query.field('page').existedAs(z.coerce.number().optional()),
      route.headers.field('x-tenant').had({ name: 'X-Org' }),
      route.had({ path: '/people/:id' }),
    ]
    const parts = {
      params: z.object({ userId: z.coerce.number().int() }),
      querystring: z.object({
        limit: z.coerce.number().max(100).default(10),
        all: z.stringbool().default(false),
        tag: z.union([z.array(z.string()), z.string()]).optional(),
      }),
      headers: z.object({ 'x-tenant': z.coerce.number() }),
    }
    const app = await zodApp([instructions], (app) =>
      app.get('/users/:userId', { schema: parts }, async ({ params, query, headers }) => ({
        ...params,
        ...query,
        tenant: headers['x-tenant'],
      })),
    )
    const get = async (url) => (await app.inject({ url, headers: { ...at(V1), 'x-org': '4' } })).json()
    expect([await get('/people/7?count=5&every=yes&page=2&tag=a'), await get('/people/7')]).toEqual([
      { userId: 7, limit: 5, all: true, tag: 'a', tenant: 4 },
      { userId: 7, limit: 10, all: false, tenant: 4 },
    ])
    const refused = await Promise.all(['/people/x', '/people/7?count=60', '/people/7?page=x'].map(get))
    expect(refused.map(({ message }) => message.split(' ')[0])).toEqual([
      'params/id',
      'querystring/count',
      'querystring/page',
    ])
  })

  it('need no schema in head', async () => {
    const instructions = [
      endpoint('GET', '/a/:key').had({ path: '/b/:id' }),
      endpoint('GET', '/b/:id').query.field('size').existedAs({ type: 'integer' }),
    ]
    const app = await zodApp([instructions], (app) => {
      app.post('/', { schema: { body: z.string() } }, async () => 'ok')
      app.get('/a/:key', async ({ params }) => params)
    })
    const get = (url) => app.inject({ url, headers: at(V1) })
    expect([(await get('/b/1?size=2')).json(), (await get('/b/1?size=x')).statusCode]).toEqual([{ key: '1' }, 400])
  })
})

describe('an older schema of a route', () => {
  it.each([
    ['Zod', z.object({ home: Address })],
    ['JSON Schema', { type: 'object', required: ['home'], properties: { home: { $ref: 'Address' } } }],
  ])('in %s follows the named schemas in it', async (_, older) => {
    const body = z.object({ home: Address, note: z.string().default('none') })
    const { post, seen } = await echo(
      [root.had({ body: older, response: { 200: older } }), schema(Address).field('city').had({ name: 'town' })],
      body,
    )
    expect([(await post({ home: { town: 'Oslo' }, note: 'mine' })).json(), seen]).toEqual([
      { home: { town: 'Oslo' } },
      [{ home: { city: 'Oslo' }, note: 'none' }],
    ])
  })
})

it('takes a Zod schema for an old field of a TypeBox one', async () => {
  const Shop = Type.Object({ name: Type.String() }, { $id: 'Shop' })
  const code = z
    .string()
    .startsWith('s-')
    .refine((text) => text !== 's-0')
  const { post } = await echoApp([[schema(Shop).field('code').existedAs(code, { fill: 's-1' })]], Shop)
  const answers = await Promise.all(['s-2', 'x', 's-0'].map((code) => post({ name: 'a', code })))
  expect([answers[0].json(), ...answers.map(({ statusCode }) => statusCode)]).toEqual([
    { name: 'a', code: 's-1' },
    ...[200, 400, 400],
  ])
})
