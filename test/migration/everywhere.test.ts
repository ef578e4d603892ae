import { Type } from '@sinclair/typebox'
import { schema } from 'fastify-api-versions'
import TypeBox1 from 'typebox'
import { describe, expect, it } from 'vitest'
import { answer, bundle, echoApp, renameLogin, User, V1, V2 } from '../support/app.js'

const { Object: Obj, String: Str, Optional: Opt, Integer: Int } = Type

describe('a change reaches its schema', () => {
  const Plain = { $id: 'User', type: 'object', required: ['username'], properties: { username: { type: 'string' } } }

  it.each([
    ['in a nested list', Obj({ data: Type.Array(User) }), (user) => ({ data: [user, user] })],
    ['twice in one body', Obj({ a: User, b: Opt(User) }), (user) => ({ a: user, b: user })],
    ['in a record', Type.Record(Str(), User), (user) => ({ x: user, login: user })],
    ['among other entries', Obj({ n: Int() }, { additionalProperties: User }), (user) => ({ n: 1, x: user })],
    ['in a tuple', Type.Tuple([Int(), User]), (user) => [1, user]],
    [
      'in a nullable field',
      Obj({ a: Type.Union([User, Type.Null()]), b: Type.Union([User, Type.Null()]) }),
      (user) => ({ a: user, b: null }),
    ],
    ['in an id-or-object field', Type.Array(Type.Union([Str(), User])), (user) => ['usr_1', user]],
    ['in an intersection', Type.Intersect([User, Obj({ n: Int() })]), (user) => ({ ...user, n: 1 })],
    [
      'once, when two parts of an intersection declare it',
      Type.Intersect([Obj({ a: User }), Obj({ a: User, n: Int() })]),
      (user) => ({ a: user, n: 1 }),
    ],
    ['through Type.Ref', Obj({ a: Type.Ref('User') }), (user) => ({ a: user })],
    [
      'through a reference with a hash',
      { type: 'object', properties: { a: { $ref: 'User#' } } },
      (user) => ({ a: user }),
    ],
    [
      'through local definitions',
      {
        type: 'object',
        definitions: { list: { type: 'array', items: Plain } },
        properties: { a: { $ref: '#/definitions/list' } },
      },
      (user) => ({ a: [user] }),
    ],
    [
      'in a cycle',
      Type.Recursive((Node) => Obj({ user: User, kids: Type.Array(Node) })),
      (user) => ({ user, kids: [{ user, kids: [{ user, kids: [] }] }] }),
    ],
    [
      'in a schema that refers to its own root',
      { type: 'object', properties: { user: Plain, next: { $ref: '#' } } },
      (user) => ({ user, next: { user } }),
    ],
    [
      'in a TypeBox module',
      Type.Module({ Team: Obj({ lead: Type.Ref('User') }), User }).Import('Team'),
      (user) => ({ lead: user }),
    ],
    [
      'beside nullable, as OpenAPI 3.0 writes it',
      { type: 'object', properties: { a: { allOf: [Plain], nullable: true } } },
      (user) => ({ a: user }),
    ],
    [
      'in a schema of typebox 1',
      TypeBox1.Object({ a: TypeBox1.Array(TypeBox1.Object({ username: TypeBox1.String() }, { $id: 'User' })) }),
      (user) => ({ a: [user] }),
    ],
    [
      'under a condition',
      {
        type: 'object',
        properties: { kind: Str() },
        if: { type: 'object', properties: { kind: { const: 'user' } } },
        ...JSON.parse('{"then":{"type":"object","properties":{"a":{"$ref":"User"}}}}'),
      },
      (user) => ({ kind: 'user', a: user }),
    ],
  ])('%s', async (_name, body, wrap) => {
    const { post, seen } = await echoApp([[renameLogin()]], body)
    expect((await post(wrap({ login: 'ada' }), V1)).json()).toEqual(wrap({ login: 'ada' }))
    expect((await post(wrap({ username: 'ada' }), V2)).json()).toEqual(wrap({ username: 'ada' }))
    expect(seen).toStrictEqual([wrap({ username: 'ada' }), wrap({ username: 'ada' })])
  })

  it('through app.addSchema, where the bundle learns it too', async () => {
    const versions = bundle([[schema('User').field('username').had({ name: 'login' })]])
    const { post, seen } = await echoApp(versions, { $ref: 'User#' }, { before: (app) => void app.addSchema(User) })
    expect((await post({ login: 'ada' })).json()).toEqual({ login: 'ada' })
    expect((await post({ username: 'ada' })).statusCode).toBe(400)
    expect(seen).toEqual([{ username: 'ada' }])
    expect(versions.migrate('User', { username: 'ada' }, { to: V1 })).toEqual({ login: 'ada' })
  })

  it('once, in a union that lists itself', () => {
    const Nest = Type.Recursive((This) => Type.Union([Type.Object({ n: Type.Integer() }), Type.Array(This)]), {
      $id: 'Nest',
    })
    const versions = bundle([
      [
        schema(Nest)
          .field('n')
          .had({ name: 'm' }, { down: (n) => n + 1, up: (m) => m - 1 }),
      ],
    ])
    expect(versions.migrate(Nest, [{ n: 1 }, [[{ n: 2 }]]], { to: V1 })).toEqual([{ m: 2 }, [[{ m: 3 }]]])
    expect(versions.migrate(Nest, [{ m: 2 }, [[{ m: 3 }]]], { from: V1 })).toEqual([{ n: 1 }, [[{ n: 2 }]]])
  })

  it('at every level of its own recursion', async () => {
    const Node = Type.Recursive((This) => Obj({ label: Str(), children: Type.Array(This) }), { $id: 'Node' })
    const versions = [
      [schema(Node).field('children').had({ name: 'kids' })],
      [schema(Node).field('label').had({ name: 'text' })],
    ]
    const value = { label: 'a', children: [{ label: 'b', children: [] }] }
    expect(await answer(versions, Node, value)).toEqual({ text: 'a', kids: [{ text: 'b', kids: [] }] })
  })
})

describe('a value is migrated as its own branch, and no other', () => {
  const Cat = Obj({ name: Str(), lives: Int() }, { $id: 'Cat' })
  const Dog = Obj({ name: Str(), tricks: Type.Array(Str()) }, { $id: 'Dog' })
  const renameCat = () => [[schema(Cat).field('name').had({ name: 'catName' })]]

  it('with no discriminator', async () => {
    const { post, seen } = await echoApp(renameCat(), Type.Array(Type.Union([Cat, Dog])))
    const old = [
      { catName: 'a', lives: 9 },
      { name: 'b', tricks: [] },
    ]
    expect((await post(old)).json()).toEqual(old)
    expect(seen).toEqual([
      [
        { name: 'a', lives: 9 },
        { name: 'b', tricks: [] },
      ],
    ])
  })

  it('when one branch is a subset of another', () => {
    const Small = Obj({ name: Str() }, { $id: 'Small' })
    const versions = bundle([[schema(Small).field('name').had({ name: 'n' })]])
    const values = [{ name: 'a' }, { name: 'b', lives: 9 }]
    expect(versions.migrate(Type.Array(Type.Union([Small, Cat])), values, { to: V1 })).toEqual([{ n: 'a' }, values[1]])
  })

  it('when the value is a row with dates and hidden columns', async () => {
    const Dated = Obj({ name: Str(), born: Str({ format: 'date-time' }) }, { $id: 'Dated' })
    const versions = [[schema(Dated).field('born').had({ name: 'since' })]]
    const row = { name: 'a', born: new Date(0), secret: 1 }
    expect(await answer(versions, Type.Union([Dog, Dated]), row)).toEqual({
      name: 'a',
      since: '1970-01-01T00:00:00.000Z',
    })
  })

  it('when the discriminator itself changes', async () => {
    const [A, B] = ['a', 'b'].map((tag) => Obj({ type: Type.Literal(tag), value: Int() }, { $id: tag }))
    const versions = [
      [schema(A, B).field('type').had({ name: 'kind' }), schema(A).field('kind').member('a').had({ name: 'alpha' })],
      [schema(B).field('value').had({ name: 'v' })],
    ]
    const { post, seen } = await echoApp(versions, Type.Array(Type.Union([A, B])))
    const old = [
      { kind: 'alpha', value: 1 },
      { kind: 'b', v: 2 },
    ]
    expect((await post(old)).json()).toEqual(old)
    expect(seen).toEqual([
      [
        { type: 'a', value: 1 },
        { type: 'b', value: 2 },
      ],
    ])
  })

  it('when a path steps into the branches that have the field', () => {
    const Home = Obj({ pets: Type.Array(Type.Union([Cat, Dog])) }, { $id: 'Home' })
    const versions = bundle([[schema(Home).field(['pets', 'lives']).had({ name: 'left' })]])
    const [head, old] = ['lives', 'left'].map((name) => ({
      pets: [
        { name: 'a', [name]: 9 },
        { name: 'b', tricks: [] },
      ],
    }))
    expect(versions.migrate(Home, head, { to: V1 })).toEqual(old)
    expect(versions.migrate(Home, old, { from: V1 })).toEqual(head)
    expect(versions.migrate(Cat, head.pets[0], { to: V1 })).toEqual(head.pets[0])
  })

  it('when the branches extend the schema that lists them', () => {
    const schemas = {
      Base: { type: 'object', properties: { name: { type: 'string' } }, required: ['name'] },
      Pet: { allOf: [{ $ref: 'Base' }], oneOf: [{ $ref: 'Bird' }, { $ref: 'Fish' }] },
      Bird: {
        allOf: [
          { $ref: '#/components/schemas/Base' },
          { properties: { wings: { type: 'integer' } }, required: ['wings'] },
        ],
      },
      Fish: { allOf: [{ $ref: 'Base' }, { properties: { fins: { type: 'integer' } }, required: ['fins'] }] },
    }
    const versions = bundle([[schema('Base').field('name').had({ name: 'n' })]], { schemas })
    expect(versions.migrate('Pet', { name: 'a', fins: 2 }, { to: V1 })).toEqual({ n: 'a', fins: 2 })
  })
})
