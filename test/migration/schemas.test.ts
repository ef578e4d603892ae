import { Type } from '@sinclair/typebox'
import { endpoint, schema } from 'fastify-api-versions'
import * as typebox from 'typebox'
import { describe, expect, it } from 'vitest'
import { answer, at, build, bundle, change, echoApp, problemsOf, renameLogin, User, V1, V2 } from '../support/app.js'

const { Object: Obj, String: Str, Optional: Opt, Integer: Int, Literal, Union } = Type
const thing = (properties, more) => Obj(properties, { $id: 'Thing', ...more })
const lenient = { ajv: { customOptions: { strictTypes: false } } }

async function expectEcho(versions, body, old, head, options) {
  const { post, seen } = await echoApp(versions, body, options, lenient)
  expect([(await post(old)).json(), seen]).toEqual([old, [head]])
  return post
}

describe('a schema that extends another', () => {
  const Base = Obj({ a: Opt(Str()) }, { $id: 'Base' })
  const options = { before: (app) => app.addSchema(Base) }
  const a = schema('Base').field('a')

  it.each([
    [{ allOf: [{ $ref: 'Base#' }, { required: ['a'] }] }],
    [{ $ref: 'Base#', required: ['a'] }],
    [{ allOf: [{ $ref: 'Base#' }, { properties: { a: { minLength: 1 } }, required: ['a'] }] }],
  ])('follows its renames: %j', async (body) => {
    const post = await expectEcho([[a.had({ name: 'b' })]], body, { b: 'x' }, { a: 'x' }, options)
    expect((await post({})).json().message).toContain("required property 'b'")
  })

  it('needs a fill for a new field that it alone requires', async () => {
    const body = { allOf: [Base, { type: 'object', required: ['a'] }] }
    const routes = (app) => app.post('/', { schema: { body } }, async () => '')
    expect(await problemsOf([[a.didntExist()]], routes)).toEqual([expect.stringContaining('requires "a"')])
    expect(await problemsOf([[a.didntExist({ fill: '', always: true })]], routes)).toEqual([])
  })
})

it('changes every level of a Cyclic that has an $id', async () => {
  const Node = typebox.Object({ n: typebox.String(), kids: typebox.Array(typebox.Ref('Node')) })
  const Tree = typebox.Cyclic({ Node }, 'Node', { $id: 'Tree' })
  const tree = (name) => ({ [name]: '1', kids: [{ [name]: '2', kids: [] }] })
  await expectEcho([[schema(Tree).field('n').had({ name: 'm' })]], Tree, tree('m'), tree('n'))
})

it('takes away the alternative that only a new field meets', async () => {
  const Thing = thing({ a: Opt(Str()), b: Opt(Str()) }, { oneOf: [{ required: ['a'] }, { required: ['b'] }] })
  const post = await expectEcho([[schema(Thing).field('a').didntExist()]], Thing, { b: '1' }, { b: '1' })
  expect((await post({})).statusCode).toBe(400)
})

describe('a new branch of a union', () => {
  const Pix = Obj({ type: Literal('pix'), key: Str() }, { $id: 'Pix' })
  const Source = Union([Obj({ type: Literal('card') }), Pix], { $id: 'Source' })
  const Thing = thing({ all: Type.Array(Source) })
  const pix = schema(Source).field('type').member('pix')
  const head = { all: [{ type: 'pix', key: 'k' }, { type: 'card' }] }

  it('is refused in old requests, and left out of old responses', async () => {
    const versions = [[pix.didntExist({ omit: true })]]
    expect(await answer(versions, Thing, head)).toEqual({ all: [{ type: 'card' }] })
    const { post } = await echoApp(versions, Thing)
    expect([(await post(head)).statusCode, (await post(head, V2)).statusCode]).toEqual([400, 200])
  })

  it('can be converted instead', async () => {
    const versions = [[pix.didntExist(), schema(Source).down(() => ({ type: 'card' }))]]
    expect(await answer(versions, Thing, head)).toEqual({ all: [{ type: 'card' }, { type: 'card' }] })
  })

  it('can pass for another that has its fields', async () => {
    const versions = [[pix.didntExist({ as: 'card' })]]
    expect(await answer(versions, Thing, head)).toEqual({ all: [{ type: 'card' }, { type: 'card' }] })
  })

  it('is never sent when it is the whole response', async () => {
    const error = await answer([[pix.didntExist({ omit: true })]], Source, head.all[0])
    expect(error).toMatchObject({ code: 'API_MIGRATION_FAILED', message: expect.stringContaining('no place') })
  })

  it('cannot be declared on the branch itself', async () => {
    const problems = await problemsOf([[schema(Pix).field('type').member('pix').didntExist()]])
    expect(problems).toEqual([expect.stringContaining('aim at the union')])
  })
})

it('keeps a list unique when two members become one', async () => {
  const Thing = thing({ tags: Type.Array({ enum: ['a', 'b'] }, { uniqueItems: true }) })
  const versions = [[schema(Thing).field('tags').member('b').didntExist({ as: 'a' })]]
  expect(await answer(versions, Thing, { tags: ['a', 'b'] })).toEqual({ tags: ['a'] })
})

describe('what head keeps', () => {
  it('follows the changes of its own schema in the versions that hide it', async () => {
    const Thing = thing({ owner: Opt(User) })
    const owner = schema(Thing).field('owner')
    const versions = bundle([[renameLogin()], [owner.existedAs(Opt(User))]], { head: [change([owner.didntExist()])] })
    await expectEcho(versions, Thing, { owner: { login: 'ada' } }, { owner: { username: 'ada' } })
  })

  it('can be an enum member', async () => {
    const Thing = thing({ plan: { enum: ['basic', 'legacy'] } })
    const legacy = schema(Thing).field('plan').member('legacy')
    const head = [change([legacy.didntExist({ as: 'basic' })])]
    const versions = bundle([[legacy.existed({ as: 'basic' })]], { head })
    await expectEcho(versions, Thing, { plan: 'legacy' }, { plan: 'legacy' })
    expect(await answer(versions, Thing, { plan: 'legacy' }, V2)).toEqual({ plan: 'basic' })
  })
})

it.each([
  ['a named number', Int({ $id: 'Cents' }), 100],
  ['a union of numbers', Union([Literal(0), Literal(1)]), 1],
  ['a named object with a default', Obj({ d: Int({ default: 1 }) }, { $id: 'Box' }), { d: 1 }],
])('gives `up` the old null of %s', async (_, type, standIn) => {
  const Thing = thing({ value: type })
  const nullable = schema(Thing)
    .field('value')
    .had({ nullable: true }, { up: (value) => value ?? standIn })
  const { post, seen } = await echoApp([[nullable]], Thing)
  expect([(await post({ value: null })).statusCode, seen]).toEqual([200, [{ value: standIn }]])
})

describe('a response that leaves a field to its default', () => {
  const Thing = thing({ due: Opt(Int({ default: 0 })) })
  const due = schema(Thing).field('due')

  it('has it for converters and fills', async () => {
    const paid = schema(Thing)
      .field('paid')
      .existedAs(Type.Boolean(), { fill: (value) => value.due === 0 })
    expect(await answer([[paid, due.had({ schema: Str() }, { down: String })]], Thing, {})).toEqual({
      due: '0',
      paid: true,
    })
  })

  it.each([
    [due.had({ default: 5 }), { due: 5 }],
    [due.didntHave('default'), {}],
  ])("has the old version's own, where that differs", async (instruction, expected) => {
    expect(await answer([[instruction]], Thing, {})).toEqual(expected)
    expect(bundle([[instruction]]).migrate(Thing, {}, { to: V1 })).toEqual(expected)
  })
})

it('keeps the text of a value object through converters', async () => {
  class Id {
    #text = 'abc'
    toString() {
      return this.#text
    }
  }
  const Thing = thing({ id: Str(), other: Str() })
  const untouched = () => schema(Thing).down(() => {})
  const versions = [
    [
      untouched(),
      schema(Thing)
        .field('other')
        .had({}, { down: (id) => `${id}!` }),
    ],
    [untouched()],
  ]
  expect(await answer(versions, Thing, { id: new Id(), other: new Id() })).toEqual({ id: 'abc', other: 'abc!' })
})

it.each([
  ['the object was open', () => schema(User).had({ additionalProperties: true })],
  ['the field took anything', () => schema('Thing').field('user').had({ schema: Type.Any() })],
])('shows no undeclared column where %s', async (_, instruction) => {
  const row = { user: { username: 'ada', secret: 1 } }
  expect(await answer([[instruction()]], thing({ user: User }), row)).toEqual({ user: { username: 'ada' } })
})

it.each([
  [
    'a fill',
    () => [
      schema('Thing')
        .field('raw')
        .existedAs(Type.Any(), { fill: (value) => value.user }),
    ],
  ],
  ['a moved status', () => [endpoint('GET', '/').had({ statusCode: 201, response: { 201: Type.Any() } })]],
  [
    'a converter into an open default',
    () => [endpoint('GET', '/').convertResponse((draft) => Object.assign(draft, { statusCode: 409 }))],
  ],
])('shows no undeclared column through %s', async (_, instructions) => {
  const response = { 200: thing({ user: User, at: Str() }), default: Type.Any() }
  const row = { user: { username: 'ada', secret: 1 }, at: new Date(0) }
  const app = await build([instructions()], (app) => app.get('/', { schema: { response } }, async () => row))
  const { body } = await app.inject({ url: '/', headers: at(V1) })
  expect(body).toContain('{"user":{"username":"ada"},"at":"1970-01-01T00:00:00.000Z"')
  expect(body).not.toContain('secret')
})

it('changes an object once when an instruction names two of its schemas', async () => {
  const [A, B] = ['A', 'B'].map(($id) => Obj({ id: Int() }, { $id }))
  const Both = Type.Intersect([A, B], { $id: 'Both' })
  const rename = schema(A, B, Both)
    .field('id')
    .had({ name: 'key' }, { up: (n) => n - 1, down: (n) => n + 1 })
  await expectEcho([[rename]], Both, { key: 2 }, { id: 1 })
})

it('takes away a parent that a move empties', async () => {
  const Thing = thing({ address: Obj({ city: Str() }) })
  const move = schema(Thing).field(['address', 'city']).wasAt('city')
  await expectEcho([[move]], Thing, { city: 'Oslo' }, { address: { city: 'Oslo' } })
})

it('lets an old request be as loose as head, past a stricter version', async () => {
  const Thing = thing({ a: Opt(Int()), b: { type: ['integer', 'null'] } })
  const [a, b] = ['a', 'b'].map((name) => schema(Thing).field(name))
  const head = [change([a.had({ optional: false }), b.had({ nullable: false })])]
  const versions = bundle([[a.didntExist(), b.had({ nullable: true })]], { head })
  const app = await build(versions, (app) => app.post('/', { schema: { body: Thing } }, async ({ body }) => body))
  expect((await app.inject({ method: 'POST', url: '/', headers: at(V1), payload: { b: null } })).json()).toEqual({
    b: null,
  })
})

it('fails rather than write a null as 0', async () => {
  const Thing = thing({ n: { type: ['integer', 'null'] } })
  const versions = [[schema(Thing).field('n').had({ nullable: false })]]
  expect(await answer(versions, Thing, { n: 1 })).toEqual({ n: 1 })
  expect(await answer(versions, Thing, { n: null })).toMatchObject({ code: 'API_MIGRATION_FAILED' })
})

it('writes a nullable field that leads back to its own schema', async () => {
  const Node = { $id: 'Node', type: 'object', properties: { n: Int(), up: { $ref: 'Node#', nullable: true } } }
  const versions = [[schema(Node).field('n').had({ name: 'm' })]]
  expect(await answer(versions, Node, { n: 1, up: { n: 2, up: null } })).toEqual({ m: 1, up: { m: 2, up: null } })
})

it('writes a nullable reference inside a branch of a union', async () => {
  const Thing = thing({ item: Union([Obj({ user: { $ref: 'User', nullable: true } }), Str()]) })
  expect(await answer([[renameLogin()]], Thing, { item: { user: null } })).toEqual({ item: { user: null } })
})

it('migrates a body that a fluent builder describes', async () => {
  const fluent = { isFluentSchema: true, valueOf: () => User }
  await expectEcho([[renameLogin()]], fluent, { login: 'ada' }, { username: 'ada' })
})
