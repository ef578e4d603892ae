import { describe, expect, it } from 'vitest'
import { tidy } from '../../src/cli/import/tidy.js'
import { accepts, document, integer, json, object, ref, returns, string, usersApi } from '../diff/documents.js'
import { imported } from './imported.js'

const members = (...values) => ({ type: 'string', enum: values })
const gets = (paths, schemas) =>
  document(Object.fromEntries(Object.entries(paths).map(([path, schema]) => [path, { get: returns(schema) }])), schemas)
const at = (version, more = {}) => ({ headers: { 'x-api-version': version }, ...more })
const lines = ({ drafts }) => drafts.flatMap(({ instructions }) => instructions.map(({ calls }) => calls.at(-1)))

/** The import of some documents, which must come back as they are. */
async function exact(documents, handlers?) {
  const result = await imported(documents, handlers)
  expect([result.remainder, await result.differences()]).toEqual([[], []])
  return result
}

describe('one cause', () => {
  it('is one question for the members that an enum gained, wherever it is written out', async () => {
    const api = (kind) => gets({ '/a': ref('A'), '/b': ref('B') }, { A: object({ type: kind }), B: object({ kind }) })
    const { questions } = await exact([api(members('x')), api(members('x', 'y', 'z'))])
    expect(questions).toEqual([expect.stringMatching(/"type" of A .* "y" or "z"\?.* also serves "kind" of B\.$/)])
  })

  it('is two where the enums differ, as no answer need fit both', async () => {
    const api = (...more) => gets({ '/a': object({ type: members('x', ...more), kind: members('w', ...more) }) })
    expect((await exact([api(), api('y')])).questions).toHaveLength(2)
  })

  it('is one for a field that several bodies lost', async () => {
    const api = (body) => document({ '/a': { post: accepts(body) }, '/b': { put: accepts(body) } })
    expect(
      (await exact([api(object({ id: string, 'note?': string })), api(object({ id: string }))])).questions,
    ).toHaveLength(1)
  })

  it('is one for a field that may now be null or absent', async () => {
    const api = (fields) => gets({ '/a': object(fields) })
    const { questions } = await exact([api({ url: string }), api({ 'url?': { type: ['string', 'null'] } })])
    expect(questions).toEqual([expect.stringContaining('lacks it or has null')])
  })
})

describe('an open question', () => {
  const echo = { 'POST /users': async ({ body }) => ({ ...body, ...(body.id === 'new' && { role: 'owner' }) }) }
  const older = usersApi(object({ id: string, 'role?': members('guest'), 'age?': integer }))
  const newer = usersApi(object({ id: string, 'role?': members('guest', 'owner') }))

  it.each([
    [{ id: '1', role: 'guest' }, 200],
    [{ id: '1', age: 3 }, 500],
    [{ id: 'new' }, 500],
  ])('throws only for the data that it is about: %j', async (body, status) => {
    const { app } = await exact([older, newer], echo)
    expect((await app.inject(at('v1', { method: 'POST', url: '/users', body }))).statusCode).toBe(status)
  })
})

describe('inheritance', () => {
  const paths = { '/user': ref('User'), '/admin': ref('Admin') }
  const extending = (fields) => ({ allOf: [ref('User'), object(fields)] })
  const row = { id: '1', email: 'e', team: 't', role: 'r' }

  it.each([
    ['into its base', { 'email?': string }, {}, {}, { 'email?': string }],
    ['out of its base', {}, { 'email?': string }, { 'email?': string }, {}],
    ['into its base, and stayed too', { 'email?': string }, {}, { 'email?': string }, { 'email?': string }],
    ['both ways', { 'email?': string }, { 'team?': integer }, { 'team?': integer }, { 'email?': string }],
  ])('keeps a field that moved %s', async (_, olderOwn, olderBase, newerOwn, newerBase) => {
    const api = (own, base) =>
      gets(paths, { User: object({ id: string, ...base }), Admin: extending({ role: string, ...own }) })
    const handlers = { 'GET /admin': async () => ({ ...row, team: 1 }) }
    const { app, questions } = await exact([api(olderOwn, olderBase), api(newerOwn, newerBase)], handlers)
    expect((await app.inject(at('v1', { url: '/admin' }))).json()).toMatchObject({ id: '1', email: 'e', role: 'r' })
    expect(questions).toEqual([])
  })
})

it('asks only for the fill of a field that a base required and its extension keeps', async () => {
  const api = (base, own) =>
    gets(
      { '/user': ref('User'), '/admin': ref('Admin') },
      { User: object({ id: string, ...base }), Admin: { allOf: [ref('User'), object({ role: string, ...own })] } },
    )
  const { questions } = await exact([api({ email: string }, {}), api({}, { 'email?': string })])
  expect(questions).toEqual([expect.stringContaining('What is "email" of User in a response')])
})

it('keeps a null that moved from beside a reference into the schema', async () => {
  const Cursor = object({ at: string })
  const older = gets({ '/a': object({ next: { ...ref('Cursor'), nullable: true } }) }, { Cursor })
  const newer = gets({ '/a': object({ next: ref('Cursor') }) }, { Cursor: { ...Cursor, nullable: true } })
  const { app, questions } = await exact([older, newer], { 'GET /a': async () => ({ next: null }) })
  expect(questions).toEqual([])
  expect((await app.inject(at('v1', { url: '/a' }))).json()).toEqual({ next: null })
})

describe('a removed endpoint', () => {
  const Note = object({ text: string })
  const v1 = gets(
    { '/me': ref('User'), '/notes': object({ by: ref('User'), note: ref('Note') }) },
    { User: object({ login: string }), Note },
  )
  const [v2, v3] = [{ login: string }, { login_name: string }].map((fields) =>
    gets({ '/me': ref('User') }, { User: object(fields) }),
  )

  it('answers 501 to the versions that had it, and 404 to the others', async () => {
    const { app, questions } = await exact([v1, v2, v1, v2])
    const statuses = ['v1', 'v2', 'v3', 'v4'].map(
      async (version) => (await app.inject(at(version, { url: '/notes' }))).statusCode,
    )
    expect([await Promise.all(statuses), questions]).toEqual([[501, 404, 501, 404], []])
  })

  it("gets a handler that knows head's shapes alone", async () => {
    const { app } = await exact([v1, v2, v3], {
      'GET /notes': async () => ({ by: { login_name: 'ada' }, note: { text: 't' } }),
    })
    expect((await app.inject(at('v1', { url: '/notes' }))).json()).toEqual({
      by: { login: 'ada' },
      note: { text: 't' },
    })
  })

  it('has the changes above it ask for the directions that it alone uses', async () => {
    const sending = { ...v2, paths: { ...v2.paths, '/users': { post: accepts(ref('User')) } } }
    const { questions } = await exact([
      sending,
      v2,
      gets({ '/me': ref('User') }, { User: object({ login: string, age: integer }) }),
    ])
    expect(questions).toEqual([expect.stringContaining('"age" of User in an older request')])
  })
})

it('drafts whether a body is required, styles and media types', async () => {
  const api = (required, name, explode, type) => {
    const parameters = [{ name, in: 'query', explode, schema: { type: 'array', items: string } }]
    const content = { [type]: { schema: object({ id: string }) } }
    return document({
      '/a': {
        post: { parameters, requestBody: { required, content }, responses: { 200: { description: '', content } } },
      },
    })
  }
  const result = await exact([
    api(false, 'ids', false, 'application/json'),
    api(true, 'id_s', true, 'application/vnd.a+json'),
  ])
  expect(lines(result).map(({ args }) => args[0])).toEqual([
    { name: 'ids' },
    { styles: { querystring: { ids: { style: 'form', explode: false } } } },
    { mediaTypes: { body: 'application/json', response: { 200: 'application/json' } } },
    { optionalBody: true },
  ])
  expect(result.questions).toEqual([expect.stringContaining('sends none to POST /a')])
})

it('falls back on plainer instructions where the finer ones would not start', async () => {
  // The rule of Admin names a field that the base's converter changes, which start-up refuses.
  const api = (age) =>
    gets(
      { '/user': ref('User'), '/admin': ref('Admin') },
      { User: object({ age }), Admin: { allOf: [ref('User'), { properties: { age: { enum: [1, '1'] } } }] } },
    )
  const { questions, drafts } = await exact([api(integer), api(string)])
  expect(questions).not.toEqual([])
  expect(drafts[0].schemas.map(({ $id }) => $id)).toEqual(['User_2', 'Admin_2'])
})

it('says since when head has had a webhook, and reports one that it no longer has', async () => {
  const api = (name) => ({ ...gets({ '/a': string }), webhooks: { [name]: { post: accepts(object({ id: string })) } } })
  expect((await imported([api('paid'), api('charged')])).remainder).toEqual(['webhook POST paid was removed.'])
})

describe('an untidy document', () => {
  it('needs no instruction for prose, or for keywords of another type', async () => {
    const older = gets(
      { '/a': object({ b: ref('B'), n: { ...integer, maxLength: 3, items: string } }) },
      { B: object({ id: string }) },
    )
    const b = { allOf: [ref('B'), { description: 'The b.' }], title: 'B' }
    const newer = gets(
      { '/a': object({ b, n: { ...integer, pattern: 'x' } }) },
      { B: object({ id: { allOf: [string, { example: 'x' }] } }) },
    )
    expect(lines(await exact([older, newer]))).toEqual([])
  })

  it('keeps a oneOf that may be null', async () => {
    const item = {
      allOf: [{ oneOf: [object({ a: string }), object({ b: string })] }, { description: 'x' }],
      nullable: true,
    }
    await exact([gets({ '/a': object({ item }) }), gets({ '/a': object({ item, 'n?': integer }) })])
  })

  it('has paths with colons, marks and parameters that nothing declares', async () => {
    const paths = {
      '/files/{id}': string,
      '/files/{id}#share': integer,
      '/files/{id}:copy': string,
      '/jobs:run': string,
    }
    const { app } = await exact([gets(paths), gets({ '/files/{id}': string })])
    expect((await app.inject(at('v1', { url: '/jobs:run' }))).statusCode).toBe(501)
  })

  it('gets a warning for each guess, which names its place', () => {
    const User = object({
      boss: ref('Boss'),
      tags: { type: 'array', items: { type: 'file', required: true } },
      self: { $ref: '#/components/schemas/User/properties/tags' },
    })
    const get = returns(ref('User'), {
      parameters: [{ $ref: '#/components/parameters/Gone' }, { name: 'x', in: 'path' }],
      security: [{ key: [] }],
    })
    const post = { responses: { 200: json({ $ref: 'other.yaml#/Thing' }) } }
    const { warnings } = tidy(document({ '/users/{id}': { get }, '/users/{name}': { get }, '/b': { post } }, { User }))
    expect(warnings).toEqual(
      expect.arrayContaining([
        'User, at properties.boss, has a $ref to nothing: "#/components/schemas/Boss". It allows any value.',
        'User, at properties.tags.items, has type: "file", which JSON Schema does not allow. It was left out.',
        'GET /users/{id}, at parameters.0, has a $ref to nothing: "#/components/parameters/Gone". It counts as empty.',
        'GET /users/{id} does not declare its path parameter "id". It is any text.',
        'GET /users/{id} has no place for its path parameter "x". It was left out.',
        'GET /users/{name} has the same address as /users/{id}. It was left out.',
        expect.stringMatching(/^POST \/b, at responses.200.*another file: "other.yaml#\/Thing"/),
        expect.stringContaining('uses the security scheme "key", which nothing declares'),
      ]),
    )
  })
})
