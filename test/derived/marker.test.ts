import { execFileSync } from 'node:child_process'
import { CloneType, type Static, Type } from '@sinclair/typebox'
import { derivedFrom, schema } from 'fastify-api-versions'
import { pack, unpack } from 'fastify-api-versions/data'
import Type1 from 'typebox'
import { describe, expect, expectTypeOf, it } from 'vitest'
import { at, build, bundle, deepFreeze, problemsOf, V1, V2 } from '../support/app.js'
import { listOf, named, object, ref, text } from '../support/schemas.js'
import { problemsServing, serve } from './support.js'

const User = Type.Object({ id: Type.String(), username: Type.String(), email: Type.String() }, { $id: 'User' })
const rename = () => [[schema(User).field('username').had({ name: 'login' })]]
const Patch = derivedFrom(User, Type.Partial(User))
const [OLD, HEAD] = [{ login: 'ada' }, { username: 'ada' }]

async function expectTrip(written, old, head, options = {}) {
  const versions = bundle(rename())
  const { up, down } = await serve(versions, { it: written }, options)
  expect([await up('it', old), await down('it', head)]).toEqual([head, old])
  expect([await up('it', head, V2), await down('it', head, V2)]).toEqual([head, head])
  expect([versions.migrate(written, old, { from: V1 }), versions.migrate(written, head, { to: V1 })]).toEqual([
    head,
    old,
  ])
}

describe('a marked copy follows its source', () => {
  const User1 = Type1.Object({ username: Type1.String() }, { $id: 'User1' })

  it.each([
    ['a Partial', Patch],
    ['a Pick with an $id', derivedFrom(User, Type.Pick(User, ['username'], { $id: 'Name' }))],
    ['a copy of a copy', derivedFrom(Patch, Type.Pick(Patch, ['username']))],
    ['a copy of typebox 1.x', derivedFrom(User, Type1.Partial(User1))],
    ['a frozen object', derivedFrom(User, deepFreeze(object({ username: { ...text } })))],
    ['a copy whose source is an $id', derivedFrom('User', object({ username: text }))],
    ['a copy whose source is a reference', derivedFrom(ref('User#'), object({ username: text }))],
    ['a copy with a note', { ...Patch, description: 'The fields to change.' }],
    ['a copy that was given an $id', { ...Patch, $id: 'Patch' }],
    ['a nullable copy', { ...Patch, nullable: true }],
    ['a copy in a union', Type.Union([Type.Null(), Patch])],
    ['a copy that another schema extends', Type.Intersect([Patch, Type.Object({})])],
    ['a clone of a copy', CloneType(Patch)],
    ['a copy among definitions', { definitions: { Patch }, allOf: [ref('#/definitions/Patch')] }],
  ])('as %s', (_, written) => expectTrip(written, OLD, HEAD))

  it.each([
    ['Optional', Type.Object({ was: Type.Optional(Patch) }), (was) => ({ was })],
    ['Optional of typebox 1.x', Type1.Object({ was: Type1.Optional(derivedFrom(User, User1)) }), (was) => ({ was })],
    ['a list', Type.Array(Patch), (item) => [item]],
    ['a record', Type.Record(Type.String(), Patch), (ada) => ({ ada })],
    ['a named schema', Type.Object({ was: Patch }, { $id: 'Event' }), (was) => ({ was })],
    ['a marked list', derivedFrom(User, Type.Array(Type.Partial(User))), (item) => [item]],
    [
      'a recursive schema',
      Type.Recursive((Self) => Type.Object({ was: Patch, next: Type.Optional(Self) }), { $id: 'Chain' }),
      (was) => ({ was, next: { was } }),
    ],
  ])('inside %s', (_, written, wrap) => expectTrip(written, wrap(OLD), wrap(HEAD)))

  it('as a query', async () => {
    const app = await build(rename(), (app) =>
      app.get('/', { schema: { querystring: Patch } }, async (request) => request.query),
    )
    expect((await app.inject({ url: '/?login=ada', headers: at(V1) })).json()).toEqual(HEAD)
  })

  it('as a schema that only an older version has', async () => {
    const Event = named('Event', object({ id: text }))
    const was = derivedFrom(User, Type.Pick(User, ['username']))
    const versions = bundle([...rename(), [schema(Event).field('was').existedAs(was, { fill: OLD })]])
    expect(versions.schemaAt(Event, V1).properties.was.required).toEqual(['login'])
  })

  it('in a bundle that has been used before it meets the copy', () => {
    const versions = bundle(rename())
    versions.migrate(User, { id: '1', email: '', ...HEAD }, { to: V1 })
    expect(versions.migrate(Patch, HEAD, { to: V1 })).toEqual(OLD)
  })

  it('in stored data, where it needs a name to be packed', () => {
    const Draft = derivedFrom(User, Type.Partial(User, { $id: 'Draft' }))
    const versions = bundle(rename(), { schemas: [Draft] })
    const packed = pack(versions, Draft, HEAD, { version: V1 })
    expect([packed.data, unpack(versions, packed)]).toEqual([OLD, HEAD])
    expect(() => pack(versions, Patch, HEAD)).toThrow('Give the schema an $id')
  })
})

describe('through addSchema', () => {
  const Named = derivedFrom(User, Type.Partial(User, { $id: 'Named' }))
  const Event = named('Event', object({ was: listOf(Patch) }))

  it('a copy with an $id follows', () =>
    expectTrip(ref('Named#'), OLD, HEAD, { before: (app) => app.addSchema(Named) }))

  it('a copy inside an added schema follows', () =>
    expectTrip(ref('Event'), { was: [OLD] }, { was: [HEAD] }, { before: (app) => app.addSchema(Event) }))

  it('an unmarked schema that reads the same does not', () =>
    expectTrip(ref('Named'), HEAD, HEAD, { before: (app) => app.addSchema(Type.Partial(User, { $id: 'Named' })) }))

  it('a copy that a plugin adds follows', async () => {
    const app = await build(rename(), (app) =>
      app.register(async (child) => {
        child.addSchema(Event).get('/', { schema: { response: { 200: ref('Event') } } }, async () => ({ was: [HEAD] }))
      }),
    )
    expect((await app.inject({ url: '/', headers: at(V1) })).json()).toEqual({ was: [OLD] })
  })

  it('a marker that was dropped before the package was imported stops start-up, until the bundle lists it', () => {
    const program = `
      import Fastify from 'fastify'
      import { derivedFrom, schema, Version, VersionBundle, VersionChange } from 'fastify-api-versions/core'
      const User = ${JSON.stringify(User)}
      const Event = { $id: 'Event', type: 'object', properties: { was: derivedFrom(User, ${JSON.stringify(Patch)}) } }
      const apps = [Fastify().addSchema(Event), Fastify().addSchema(Event)]
      class Rename extends VersionChange {
        description = 'Renamed.'
        instructions = [schema(User).field('username').had({ name: 'login' })]
      }
      for (const schemas of [[], [Event]]) {
        const app = apps.pop()
        const versions = new VersionBundle({ schemas, versions: [new Version('${V2}', { changes: [Rename] }), new Version('${V1}')] })
        await app.register(import('fastify-api-versions'), { versions })
        app.get('/', { schema: { response: { 200: { $ref: 'Event' } } } }, async () => ({ was: { username: 'ada' } }))
        console.log(await app.inject({ url: '/', headers: { 'x-api-version': '${V1}' } }).then((r) => r.body, (e) => e.problems[0]))
      }`
    const output = execFileSync(process.execPath, ['--input-type=module', '-e', program], { encoding: 'utf8' })
    expect(output.trim().split('\n')).toEqual([
      expect.stringContaining('Event was added before this package was imported'),
      '{"was":{"login":"ada"}}',
    ])
  })
})

describe('the marker', () => {
  it('keeps the type, the keys and the JSON of the copy', () => {
    const copy = Type.Partial(User)
    const marked = derivedFrom(User, copy)
    expectTypeOf<Static<typeof marked>>().toEqualTypeOf<Static<typeof copy>>()
    expect([Object.keys(marked), JSON.stringify(marked)]).toEqual([Object.keys(copy), JSON.stringify(copy)])
    expect(Type1.IsObject(derivedFrom(User, Type1.Object({ id: Type1.String() })))).toBe(true)
  })

  it('leaves no trace in documents', async () => {
    const documentOf = async (mark) => {
      const copy = mark(Type.Partial(User, { description: 'Some fields.', examples: [HEAD] }))
      const response = { 200: copy, 201: object({ all: listOf(copy), one: { ...copy, nullable: true } }) }
      const routes = (app) => app.post('/', { schema: { body: copy, querystring: copy, response } }, async () => ({}))
      const app = await build(rename(), routes, { webhooks: { updated: { body: object({ was: copy }) } } })
      return JSON.stringify(await app.apiVersions.openapi(V2))
    }
    expect(await documentOf((copy) => derivedFrom(User, copy))).toBe(await documentOf((copy) => copy))
  })

  it('shows the older shape in the documents of routes and webhooks', async () => {
    const routes = (app) => app.patch('/', { schema: { body: Patch } }, async () => ({}))
    const was = derivedFrom(User, Type.Pick(User, ['username'], { examples: [HEAD] }))
    const app = await build(rename(), routes, { webhooks: { updated: { body: object({ was }) } } })
    const { paths, webhooks, components } = await app.apiVersions.openapi(V1)
    const bodyOf = (operation) => operation.requestBody.content['application/json'].schema
    expect(Object.keys(bodyOf(paths['/'].patch).properties)).toEqual(['id', 'login', 'email'])
    expect(bodyOf(webhooks.updated.post).properties.was).toMatchObject({ required: ['login'], examples: [OLD] })
    expect(components.schemas).toEqual({})
  })

  const unmarked = Type.Partial(User)
  derivedFrom(User, unmarked)

  it.each([
    ['the schema that was passed as the copy', unmarked],
    ['a Pick of a marked copy', Type.Pick(Patch, ['username'])],
    ['a spread with other fields', { ...Patch, properties: { username: text } }],
    ['a spread that requires more', { ...Patch, required: ['username'] }],
    ['an object with the same fields', Type.Object(Patch.properties)],
  ])('is not on %s', (_, written) => expectTrip(written, HEAD, HEAD))
})

describe('bad input', () => {
  it.each([
    [() => derivedFrom(User, undefined), 'needs a schema, the copy'],
    [() => derivedFrom([], object({})), 'empty list'],
    [() => derivedFrom(undefined, object({})), 'imported in a circle'],
    [() => derivedFrom([User, 7], object({})), 'and got 7'],
    [() => derivedFrom(Type.Partial(User), User), 'The source comes first'],
    [() => derivedFrom(User, { ...User }), 'has the $id of its source, "User"'],
  ])('is refused at once: %#', (call, message) => {
    expect(call).toThrow(message)
  })

  it('names an unknown source, at start-up and in migrate', async () => {
    const copy = derivedFrom('Usr', object({ username: text }))
    const problem = 'has the source "Usr", and no schema has that $id. Did you mean "User"?'
    expect(await problemsServing(rename(), { it: copy })).toEqual([
      `derivedFrom: the copy of Usr in the body of POST /it ${problem}`,
    ])
    const versions = bundle(rename())
    expect(() => versions.migrate(copy, HEAD, { to: V1 })).toThrow(problem)
    expect(versions.migrate(Patch, HEAD, { to: V1 })).toEqual(OLD)
  })

  it('refuses a marker around the copy instead of on it', async () => {
    const page = derivedFrom(User, Type.Object({ data: Type.Array(Type.Partial(User)) }))
    expect(await problemsServing(rename(), { page })).toEqual([
      expect.stringContaining('has none of the fields of User'),
    ])
  })

  it('refuses copies that are made from each other', async () => {
    const [a, b] = [
      ['A', 'B'],
      ['B', 'A'],
    ].map(([id, source]) => derivedFrom(source, named(id, object({ text }))))
    const instructions = [[schema('A').field('text').had({ name: 'words' })]]
    expect(await problemsOf(bundle(instructions, { schemas: [a, b] }))).toEqual([
      expect.stringContaining('A is among its own sources'),
      expect.stringContaining('B is among its own sources'),
    ])
  })
})
