import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import fc from 'fast-check'
import ts from 'typescript'
import { afterAll, describe, expect, it } from 'vitest'
import { diff, draft, printChange, undoText } from '../../src/diff/index.js'
import { accepts, document, integer, json, object, ref, returns, string, usersApi } from './documents.js'
import { placeholder, toInstruction } from './live.js'
import { historyOf, serve } from './serve.js'

const root = fileURLToPath(new URL('../..', import.meta.url))
const array = (items) => ({ type: 'array', items })
const members = (...names) => ({ ...string, enum: names })
const route = (operation, path = '/a') => document({ [path]: { post: operation } })
const query = (name, rest = {}) => ({ in: 'query', name, schema: string, ...rest })
const user = (fields, others?) => usersApi(object(fields), others)

/** The instructions as source text, each on a line, with the wording of questions left out. */
function lines(older, newer, options?) {
  const drafted = draft(older, newer, options)
  const texts = drafted.entries.flatMap((entry) => undoText(drafted, entry)?.split(/\n(?=schema|endpoint)/) ?? [])
  const flat = (text) =>
    text
      .replace(/todo\('.*?[^\\]'\)/g, 'todo')
      .replace(/\n *\./g, '.')
      .replace(/,\n *\)/g, ')')
      .replace(/\(\n */g, '(')
      .replace(/,?\n *(?=[}\]])/g, ' ')
      .replace(/\n */g, ' ')
  return [...new Set(texts.map(flat))]
}

async function appOf(older, newer, options?, serving?) {
  const history = historyOf(
    [
      { version: 'new', document: newer },
      { version: 'old', document: older },
    ],
    options,
  )
  const app = await serve(history, serving)
  await app.ready()
  return app
}

/** What still differs from the older document once the draft is a version of an app that serves the newer. */
async function remainder(older, newer) {
  const app = await appOf(older, newer)
  const { entries } = diff(older, await app.apiVersions.openapi('old'))
  await app.close()
  // An app's document always has the version parameter, and never a schema that nothing uses.
  return entries
    .filter(({ kind, field }) => field !== 'x-api-version' && !/^schema\.(added|removed)/.test(kind))
    .map((entry) => entry.message)
}

const CASES = [
  [
    'a renamed field',
    user({ login: string }),
    user({ username: string }),
    ["schema('User').field('username').had({ name: 'login' })"],
  ],
  ['a new optional field', user({}), user({ 'age?': integer }), ["schema('User').field('age').didntExist()"]],
  [
    'a new required field',
    user({}),
    user({ age: integer }),
    ["schema('User').field('age').didntExist({ fill: todo })"],
  ],
  [
    'removed fields',
    user({ age: integer, 'bio?': { ...string, example: 'Hi', 'x-internal': true } }),
    user({}),
    [
      "schema('User').field('age').existedAs({ type: 'integer' }, { fill: todo })",
      "schema('User').field('bio').existedAs({ type: 'string' }, { optional: true })",
    ],
  ],
  [
    'a field that became required, where the older version has a default',
    user({ 'role?': { ...string, default: 'guest' } }),
    user({ role: string }),
    ["schema('User').field('role').had({ default: 'guest', optional: true })"],
  ],
  [
    'a tighter bound',
    user({ name: { ...string, maxLength: 99 } }),
    user({ name: { ...string, maxLength: 9 } }),
    ["schema('User').field('name').had({ maxLength: 99 }, { up: todo })"],
  ],
  [
    'a first bound, in a response alone',
    route(returns(object({ name: string }))),
    route(returns(object({ name: { ...string, maxLength: 9 } }))),
    ["endpoint('POST', '/a').response(200).field('name').didntHave('maxLength')"],
  ],
  [
    'a field that may now be null',
    user({ name: string }),
    user({ name: { anyOf: [string, { type: 'null' }] } }),
    ["schema('User').field('name').had({ nullable: false }, { down: todo })"],
  ],
  [
    'another type',
    user({ id: integer }),
    user({ id: string }),
    ["schema('User').field('id').had({ schema: { type: 'integer' } }, { up: todo, down: todo })"],
  ],
  [
    'members, also of a list',
    user({ role: members('guest', 'root'), tags: array(members('a')) }),
    user({ role: members('guest', 'admin'), tags: array(members('a', 'b')) }),
    [
      "schema('User').field('role').member('admin').had({ name: 'root' })",
      "schema('User').field('tags').member('b').didntExist({ as: todo })",
    ],
  ],
  [
    'a field inside a list inside a union',
    user({ pets: { anyOf: [array(object({ name: string })), { const: '' }] } }),
    user({ pets: { anyOf: [array(object({ name: string, 'age?': integer })), { const: '' }] } }),
    ["schema('User').field(['pets', 'age']).didntExist()"],
  ],
  [
    'a field of one of two branches that both could have it',
    user({ pet: { anyOf: [object({ cat: string }), object({ dog: string, 'age?': integer })] } }),
    user({ pet: { anyOf: [object({ cat: string, 'age?': integer }), object({ dog: string, 'age?': integer })] } }),
    [expect.stringMatching(/^schema\('User'\)\.field\('pet'\)\.had\(\{ schema: \{ anyOf/)],
  ],
  [
    'a renamed component that also changed',
    user({ home: ref('Place') }, { Place: object({ city: string, zip: string }) }),
    user({ home: ref('Address') }, { Address: object({ city: string, zip: string, 'floor?': integer }) }),
    ["schema('Address').had({ name: 'Place' })", "schema('Address').field('floor').didntExist()"],
  ],
  [
    'a removed field whose schema is gone, and on a cycle',
    user({ 'team?': ref('Team') }, { Team: object({ lead: ref('User'), 'parent?': ref('Team') }) }),
    user({}),
    ["schema('User').field('team').existedAs(OlderTeam, { optional: true })"],
  ],
  [
    'a field that points at a component which changes too',
    user({ a: ref('A'), b: ref('B') }, { A: object({ x: string, 'y?': string }), B: object({ x: string }) }),
    user({ a: ref('B'), b: ref('B') }, { B: object({ x: string, 'y?': string }) }),
    ["schema('B').field('y').didntExist()"],
  ],
  [
    'query parameters',
    route(returns(string, { parameters: [query('q', { required: true })] })),
    route(returns(string, { parameters: [query('search', { required: true })] })),
    ["endpoint('POST', '/a').query.field('search').had({ name: 'q' })"],
  ],
  [
    'the last query parameter',
    route(returns(string, { parameters: [query('q')] })),
    route(returns(string)),
    ["endpoint('POST', '/a').had({ querystring: { type: 'object', properties: { q: { type: 'string' } } } })"],
  ],
  [
    'statuses',
    route({ responses: { 200: json(object({})), 404: json(string) } }),
    route({ responses: { 201: json(object({ 'id?': string })), 422: json(string) } }),
    [
      "endpoint('POST', '/a').had({ statusCode: 200 })",
      "endpoint('POST', '/a').response(201).field('id').didntExist()",
      "endpoint('POST', '/a').had({ response: { 404: { type: 'string' } } })",
      "endpoint('POST', '/a').had({ response: { 422: null } })",
    ],
  ],
  [
    'a moved endpoint with a renamed parameter',
    route(
      returns(string, { operationId: 'x', parameters: [{ ...query('id'), in: 'path', required: true }] }),
      '/a/{id}',
    ),
    route(
      returns(string, { operationId: 'x', parameters: [{ ...query('key'), in: 'path', required: true }] }),
      '/b/{key}',
    ),
    ["endpoint('POST', '/b/:key').had({ path: '/a/:id' })"],
  ],
  [
    'an added and a removed endpoint',
    route(returns(string), '/a'),
    route(accepts(string), '/b'),
    ["endpoint('POST', '/a').existed()", "endpoint('POST', '/b').didntExist()"],
  ],
]

describe.each(CASES)('%s', (_, older, newer, expected) => {
  it('is drafted as the instructions that a person would write', () => {
    expect(lines(older, newer)).toEqual(expected)
  })

  it('is undone by them', async () => {
    expect(await remainder(older, newer)).toEqual([])
  })
})

it('undoes any change between two random schemas', async () => {
  const fields = (inner) =>
    fc.dictionary(fc.constantFrom('a', 'b?', 'c'), inner, { noNullPrototype: true }).map((all) => object(all))
  const leaf = fc.constantFrom(
    string,
    integer,
    { ...string, maxLength: 3 },
    { type: ['string', 'null'] },
    members('x'),
    members('x', 'y'),
    members('y', 'z'),
    { ...integer, default: 1 },
  )
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 2 },
      leaf,
      fc.constant(ref('Team')),
      fields(tie('value')),
      tie('value').map(array),
      tie('value').map((inner) => ({ type: 'object', additionalProperties: inner })),
      fields(tie('value')).map((inner) => ({ anyOf: [inner, { type: 'boolean' }] })),
    ),
  }))
  const api = fc.tuple(fields(value), fields(leaf)).map(([User, Team]) => {
    const made = usersApi(User, { Team })
    return { ...made, paths: { ...made.paths, '/team': { get: returns(ref('Team')) } } }
  })
  await fc.assert(
    fc.asyncProperty(api, api, async (older, newer) => expect(await remainder(older, newer)).toEqual([]) && true),
    { seed: 6, numRuns: 60 },
  )
})

describe('proposed renames', () => {
  const renames = (older, newer) => lines(user(older), user(newer)).filter((line) => line.includes('name:'))

  it('works as drafted, and is marked for review', async () => {
    const [older, newer] = [user({ login: string }), user({ username: string })]
    expect(printChange(draft(older, newer), { name: 'RenameLogin' })).toContain('// REVIEW: "login" of User seems')
    const app = await appOf(
      older,
      newer,
      {},
      {
        handler:
          () =>
          ({ body }) => ({ username: body.username.toUpperCase() }),
      },
    )
    const response = await app.inject({
      method: 'POST',
      url: '/users',
      headers: { 'x-api-version': 'old' },
      body: { login: 'ada' },
    })
    expect(response.json()).toEqual({ login: 'ADA' })
  })

  it('pairs several by their names, and guesses nothing where that fails', () => {
    expect(renames({ first_name: string, last_name: string }, { lastName: string, firstName: string })).toEqual([
      "schema('User').field('firstName').had({ name: 'first_name' })",
      "schema('User').field('lastName').had({ name: 'last_name' })",
    ])
    expect(renames({ one: string, two: string }, { alpha: string, beta: string })).toEqual([])
  })

  it('pairs no fields that differ in schema, or that describe different things', () => {
    expect(renames({ login: string }, { username: integer })).toEqual([])
    const described = (description) => ({ ...string, description })
    expect(
      renames({ currency: described('An ISO currency code.') }, { payee: described('Who gets the money.') }),
    ).toEqual([])
  })
})

it('names schemas and paths as the app does', () => {
  const [older, newer] = [user({}), user({ 'age?': integer })]
  newer.paths['/v1/teams'] = { get: returns(string) }
  expect(
    lines(older, newer, { schemaId: (name) => `id:${name}`, routePath: (path) => path.replace('/v1', '') }),
  ).toEqual(["endpoint('GET', '/teams').didntExist()", "schema('id:User').field('age').didntExist()"])
})

it('lists what no instruction can undo', () => {
  const optional = route({ requestBody: json(string) })
  const drafted = draft(optional, route({ requestBody: { ...json(string), required: true } }))
  expect(drafted.remainder).toEqual(drafted.entries)
  expect(printChange(drafted, { name: 'X' })).toContain(
    '// REVIEW: No instruction undoes this. POST /a body is now required.',
  )
})

describe('the drafted file', () => {
  const folder = mkdtempSync(join(root, 'test/diff/.drafts-'))
  afterAll(() => rmSync(folder, { recursive: true }))
  const write = (file, text) => {
    writeFileSync(join(folder, file), text)
    return join(folder, file)
  }

  const odd = ['it\'s "`x`" \\ */', 'line\nbreak\u2028', '__proto__', '1st']
  const awkward = [
    usersApi(object({ 'old?': ref('1 gone') }), {
      '1 gone': object(Object.fromEntries(odd.map((name) => [name, { const: name }]))),
    }),
    user(Object.fromEntries(odd.map((name) => [`${name}?`, integer]))),
  ]

  it('compiles under the strictest options', () => {
    const pairs = [...CASES.map(([, older, newer]) => [older, newer]), awkward, [user({}), user({})]]
    const files = pairs.map(([older, newer], index) =>
      write(`case-${index}.ts`, printChange(draft(older, newer), { name: 'Change' })),
    )
    const { config } = ts.readConfigFile(join(root, 'tsconfig.json'), ts.sys.readFile)
    const { options } = ts.parseJsonConfigFileContent(config, ts.sys, root)
    const program = ts.createProgram(files, { ...options, noUnusedLocals: true, exactOptionalPropertyTypes: true })
    const problems = files.flatMap((file) => {
      const source = program.getSourceFile(file)
      return [...program.getSyntacticDiagnostics(source), ...program.getSemanticDiagnostics(source)]
    })
    expect(problems.map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, '\n'))).toEqual([])
  })

  it('holds exactly the drafted instructions, whatever the names', async () => {
    const drafted = draft(...awkward)
    const { Change } = await import(
      write('awkward.ts', printChange(drafted, { name: 'Change', description: odd.join() }))
    )
    const change = new Change()
    expect(change.description).toBe(odd.join())
    expect(change.instructions).toHaveLength(5)
    expect(JSON.stringify(change.instructions)).toBe(
      JSON.stringify(drafted.instructions.map((one) => toInstruction(one, placeholder))),
    )
  })

  it.each(['ts', 'js'])('cannot be used while a question is open, in %s', async (language) => {
    const drafted = draft(user({}), user({ age: integer }))
    const { AddAge } = await import(write(`open.${language}`, printChange(drafted, { name: 'AddAge', language })))
    expect(drafted.questions).toEqual([expect.stringContaining('What is "age" of User in an older request')])
    expect(() => new AddAge()).toThrow(`AddAge is not finished. ${drafted.questions[0]}`)
  })

  it.each(['rename-login', 'class', 'schema', 'X {}; evil()', ''])('refuses the class name "%s"', (name) => {
    expect(() => printChange(draft(user({}), user({})), { name })).toThrow('cannot be the name of a class')
  })
})
