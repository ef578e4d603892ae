import { Type } from '@sinclair/typebox'
import { schema } from 'fastify-api-versions'
import * as typebox from 'typebox'
import { describe, expect, it } from 'vitest'
import { answer, bundle, change, echoApp, problemsOf, renameLogin, User, V1, V2 } from '../support/app.js'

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

  it.each([
    [pix.didntExist({ as: 'card' }), 'Use `omit`, or a converter'],
    [schema(Pix).field('type').member('pix').didntExist(), 'aim at the union'],
  ])('says how to declare it', async (instruction, advice) => {
    expect(await problemsOf([[instruction]])).toEqual([expect.stringContaining(advice)])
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
