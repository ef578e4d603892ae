import { Type } from '@sinclair/typebox'
import Fastify from 'fastify'
import { apiVersions, endpoint, fromPath, schema, Version, VersionBundle, VersionChange } from 'fastify-api-versions'
import { describe, expect, it } from 'vitest'
import { build, bundle, change, problemsOf, renameLogin, User, V1, V2 } from '../support/app.js'

const { Object: Obj, String: Str, Optional: Opt, Integer: Int } = Type
const Address = Obj({ city: Str() }, { $id: 'Address' })
const Order = Obj(
  {
    id: Int(),
    note: Opt(Str({ maxLength: 9 })),
    state: { enum: ['open', 'closed'] },
    to: Address,
    lines: Type.Array(Obj({ n: Int() })),
  },
  { $id: 'Order' },
)
const order = schema(Order)
const post = endpoint('POST', '/orders')
const older = { config: { apiVersions: { onlyInOlderVersions: true } } }
const ok = async () => 'ok'
const routes = (app) => {
  app.post('/orders', { schema: { body: Order, response: { 200: Order, 201: Order } } }, ok)
  app.get('/health', { config: { apiVersions: false } }, ok)
}

describe('start-up names the change, the target and the fix', () => {
  it.each([
    [
      'an unknown field',
      [order.field('nots').didntExist()],
      'Change2025 (2025-01-01): Order has no field "nots" in this version. Did you mean "note"?',
    ],
    [
      'an unknown nested field',
      [order.field(['lines', 'm']).didntExist()],
      'no field "lines.m" in this version. Did you mean "n"?',
    ],
    [
      'a field that an instruction above renamed',
      [order.field('id').had({ name: 'key' }), order.field('id').didntHave('minimum')],
      'no field "id"',
    ],
    [
      'an unknown member',
      [order.field('state').member('opne').didntExist()],
      'no member "opne" in "state" in this version. Did you mean "open"?',
    ],
    [
      'an unknown stand-in',
      [order.field('state').member('open').didntExist({ as: 'close' })],
      'Did you mean "closed"?',
    ],
    ['a member of no enum', [order.field('id').member('a').didntExist()], 'has no enum in "id"'],
    ['a member that is there', [order.field('state').member('open').existed()], 'already has the member "open"'],
    ['an unknown keyword', [order.field('note').didntHave('maxlength')], 'Did you mean "maxLength"?'],
    [
      'an unknown schema',
      [schema('Ordr').field('id').didntExist()],
      'no schema has the $id "Ordr". Did you mean "Order"?',
    ],
    [
      'an unknown reference',
      [order.field('x').existedAs(Opt(Type.Ref('Adress')))],
      'unknown schema "Adress". Did you mean "Address"?',
    ],
    ['a schema without $id', [schema(Type.Partial(Order)).field('id').didntExist()], 'has no $id'],
    [
      'two schemas with one $id',
      [order.field('x').existedAs(Opt(Obj({}, { $id: 'Address' })))],
      'Two different schemas have the $id "Address"',
    ],
    ['an instruction that changes nothing', [order.field('note').had({ maxLength: 9 })], 'changes nothing'],
    ['an endpoint that changes nothing', [post.had({ path: '/orders' })], 'changes nothing'],
    ['a rename that collides', [order.field('note').had({ name: 'id' })], 'already has a field "id"'],
    ['a field that is there', [order.field('id').existedAs(Int())], 'already has a field "id"'],
    ['a move that collides', [order.field(['to', 'city']).wasAt('id')], 'already has a field "id"'],
    ['a move out of a list', [order.field(['lines', 'n']).wasAt('n')], 'across a list'],
    [
      'one field changed twice over, beside a converter',
      [
        schema(Address).field('city').had({ name: 'town' }),
        order.field(['to', 'town']).wasAt('town'),
        order.up(() => {}),
      ],
      'Make them two changes',
    ],
    ['a schema name that is taken', [order.had({ name: 'Address' })], 'Address and Order are both called "Address"'],
    [
      'a mistyped path',
      [endpoint('POST', '/order').didntExist()],
      'there is no route POST /order in this version. Did you mean "POST /orders"?',
    ],
    ['a mistyped method', [endpoint('PUT', '/orders').didntExist()], 'Did you mean "POST /orders"?'],
    ['one unknown method of several', [endpoint(['POST', 'PUT'], '/orders').didntExist()], 'no route PUT /orders'],
    [
      'an unknown operationId',
      [endpoint('POST', '/orders', { operationId: 'x' }).didntExist()],
      'has the operationId "x"',
    ],
    ['an unversioned route', [endpoint('GET', '/health').didntExist()], 'GET /health is unversioned'],
    ['a route that nothing can restore', [post.existed()], 'onlyInOlderVersions'],
    ['a removed route that was not kept', [endpoint('PUT', '/orders').existed()], 'or use gone()'],
    ['an unknown status', [post.response(202).field('id').didntExist()], 'These statuses do: 200, 201'],
    ['an ambiguous status', [post.had({ statusCode: 202 })], 'answers 200 and 201'],
    [
      'a required field that requests cannot supply',
      [order.field('id').didntExist()],
      'requires "id", which old requests lack',
    ],
    [
      'a required field that responses cannot supply',
      [order.field('x').existedAs(Int())],
      'requires "x", which newer responses lack',
    ],
    ['a field that became required', [order.field('id').had({ optional: true })], 'requires "id"'],
    [
      'a split with one converter',
      [order.fields('id').were({ key: Str() }, { up: () => ({ id: 1 }) })],
      'requires "key"',
    ],
    ['an old null', [order.field('id').had({ nullable: true })], 'no place for an old null in "id"'],
    ['a misspelled keyword', [order.field('id').had({ nmae: 'key' })], 'Did you mean "name"?'],
    ['required as a flag', [order.field('id').had({ required: false })], 'Write optional: true'],
    ['a converter among the changes', [order.field('id').had({ up: Number })], 'the second argument'],
    [
      'a wrapper with another required field',
      [order.field(['to', 'x']).existedAs(Int(), { fill: 1 }), order.field(['to', 'x']).wasAt('to')],
      'requires "to.city"',
    ],
    ['a required body that old requests lack', [post.had({ body: null })], 'Add a convertRequest'],
    ['a parameter that the path lacks', [post.params.field('id').existedAs(Str())], 'its path has none'],
    ['an unfinished instruction', [order.field('id')], 'instruction 1 is unfinished'],
  ])('for %s', async (_name, instructions, text) => {
    expect(await problemsOf([instructions], routes)).toEqual([expect.stringContaining(text)])
  })

  it.each([
    ['versions out of order', [new Version(V1), new Version(V2)], 'List versions newest first'],
    ['a repeated version', [new Version(V1), new Version(V1)], 'is repeated'],
    [
      'a repeated alias',
      [new Version(V2, { aliases: ['dev'] }), new Version(V1, { aliases: ['dev'] })],
      '"dev" is repeated',
    ],
    ['a reserved alias', [new Version(V1, { aliases: ['latest'] })], 'is reserved'],
    ['a date that is not real', [new Version('2024-02-30')], 'is not a real date'],
    ['changes on the oldest version', [new Version(V1, { changes: [change([])] })], 'is the oldest'],
    [
      'no description',
      [new Version(V2, { changes: [class Quiet extends VersionChange {}] }), new Version(V1)],
      'Quiet (2025-01-01) has no description',
    ],
    [
      'a sunset before its deprecation',
      [new Version(V1, { deprecated: '2030-01-02', sunset: '2030-01-01' })],
      'comes before its deprecation',
    ],
    ['no versions', [], 'no released version'],
  ])('for %s', async (_name, versions, text) => {
    expect(await problemsOf(new VersionBundle({ versions }), routes)).toEqual([expect.stringContaining(text)])
  })

  it('for an unknown default version', async () => {
    expect(await problemsOf([[]], routes, { defaultVersion: '2025-01-02' })).toEqual([
      expect.stringContaining('Did you mean "2025-01-01"?'),
    ])
  })

  it('for an older-only route that no version restores', async () => {
    expect(await problemsOf([[]], (app) => app.get('/old', older, ok))).toEqual([
      expect.stringContaining('no version restores it'),
    ])
  })

  it('for two routes that answer one request', async () => {
    const twins = (app) => app.get('/a/:x', ok).get('/a/:y', older, ok).get('/b', ok).get('/c', ok)
    expect(
      await problemsOf([[endpoint('GET', '/a/:y').existed(), endpoint('GET', '/b').had({ path: '/c' })]], twins),
    ).toEqual([
      expect.stringContaining(`Two routes answer GET /a/:x in version ${V1}`),
      expect.stringContaining(`Two routes answer GET /c in version ${V1}`),
    ])
  })

  it('for routes at one address that differ in their onRequest hooks, when a function finds the version', async () => {
    const versions = () => [[endpoint('GET', '/a').didntExist(), endpoint('GET', '/a').existed()]]
    const twins = (app) => app.get('/a', ok).get('/a', { ...older, onRequest: async () => {} }, ok)
    expect(await problemsOf(versions(), twins)).toEqual([])
    expect(await problemsOf(versions(), twins, { defaultVersion: () => V1 })).toEqual([
      expect.stringContaining('same scope, onRequest hooks'),
    ])
  })

  it('for a route that was registered before the plugin', async () => {
    const before = (app) => void app.get('/early', ok)
    expect(await problemsOf([[endpoint('GET', '/early').didntExist()]], routes, { before })).toEqual([
      expect.stringContaining('registered before the plugin'),
    ])
  })
})

it('refuses a path that leads back into its own schema', async () => {
  const Tree = Type.Recursive((This) => Obj({ name: Str(), parent: Opt(This) }), { $id: 'Tree' })
  const problems = await problemsOf([[schema(Tree).field(['parent', 'name']).had({ name: 'label' })]])
  expect(problems).toEqual([expect.stringContaining('Tree has a path that leads back into itself')])
})

it('refuses a registration that was not awaited', async () => {
  const app = Fastify()
  app.register(apiVersions, { versions: bundle([[renameLogin()]]) })
  app.get('/', { schema: { response: { 200: User } } }, ok)
  await expect(app.ready()).rejects.toThrow('Await app.register(apiVersions) first')
})

it('refuses a version in the path that no route has, and an exclusion that is no path', async () => {
  expect(await problemsOf([], routes, { from: fromPath('v') })).toEqual([expect.stringContaining('"/:v"')])
  await expect(build([], routes, { exclude: [/health/] })).rejects.toThrow('takes path prefixes')
})

it('reports every mistake at once', async () => {
  const changes = [change([order.field('nope').didntExist(), endpoint('GET', '/nope').didntExist()])]
  const versions = new VersionBundle({ versions: [new Version(V2, { changes }), new Version('2024-13-01')] })
  await expect(build(versions, routes, { defaultVersion: 'newest' })).rejects.toThrow(/4 mistakes/)
})

describe('a required field needs no fill', () => {
  it.each([
    ['with a converter', [order.field('id').didntExist(), order.up((value) => ({ ...value, id: 1 }))]],
    ['with a converter around it', [schema(Address).field('city').didntExist(), order.up(() => {})]],
    ['with an endpoint converter', [order.field('id').didntExist(), post.convertRequest(() => {})]],
    ['when the route is new too', [order.field('id').didntExist(), post.didntExist()]],
    [
      'when its parent is new too',
      [schema(Address).field('city').didntExist(), order.field('to').didntExist({ fill: { city: '' } })],
    ],
  ])('%s', async (_name, instructions) => {
    expect(await problemsOf([instructions], routes)).toEqual([])
  })

  it('in a direction that no route uses', async () => {
    expect(
      await problemsOf([[order.field('id').didntExist()]], (app) =>
        app.get('/', { schema: { response: { 200: Order } } }, ok),
      ),
    ).toEqual([])
  })
})

it('refuses a second registration in one scope, and options without a bundle', async () => {
  const versions = bundle([[renameLogin()]])
  await expect(
    Fastify().register(apiVersions, { versions }).register(apiVersions, { versions }).ready(),
  ).rejects.toThrow('already registered')
  await expect(Fastify().register(apiVersions, {}).ready()).rejects.toThrow('must be a VersionBundle')
})

it('reports the mistakes of a bundle at its first use, where there is no app', () => {
  expect(() => bundle([[schema(User).field('usrname').didntExist()]]).migrate(User, {})).toThrow(
    'Did you mean "username"?',
  )
})
