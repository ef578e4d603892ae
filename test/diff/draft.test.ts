import fc from 'fast-check'
import { describe, expect, it } from 'vitest'
import { draft, printChange, undoText } from '../../src/diff/index.js'
import { integer, json, object, ref, returns, string, usersApi } from './documents.js'
import { array, CASES, members, pets, route, user } from './draft-cases.js'
import { differences, historyOf, serve } from './serve.js'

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
  const app = await appOf(older, newer, {}, { compile: false })
  const entries = await differences(app, 'old', older)
  await app.close()
  return entries.map((entry) => entry.message)
}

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
  const named = (...names) => fc.dictionary(fc.constantFrom(...names), leaf, { noNullPrototype: true })
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 2 },
      leaf,
      fc.constant(ref('Team')),
      fields(tie('value')),
      tie('value').map(array),
      tie('value').map((inner) => ({ type: 'object', additionalProperties: inner })),
      fields(tie('value')).map((inner) => ({ anyOf: [inner, { type: 'boolean' }] })),
      fc.tuple(named('d', 'e?'), named('a', 'b?')).map(([cat, shared]) => pets(cat, shared)),
    ),
  }))
  const api = fc.tuple(fields(value), fields(leaf)).map(([User, Team]) => {
    const made = usersApi(User, { Team })
    return { ...made, paths: { ...made.paths, '/team': { get: returns(ref('Team')) } } }
  })
  await fc.assert(
    fc.asyncProperty(api, api, async (older, newer) => expect(await remainder(older, newer)).toEqual([]) && true),
    { seed: 6, numRuns: 150 },
  )
})

describe('a field whose named schema changes too', () => {
  const [inline, Team] = [object({ x: string, 'y?': string }), object({ x: string })]
  const [before, after] = [{ Team }, { Team: inline }]

  it('asks for a converter where the schema came, since its instructions reach a response first', () => {
    const { questions } = draft(
      user({ a: inline, b: ref('Team') }, before),
      user({ a: ref('Team'), b: ref('Team') }, after),
    )
    expect(questions).toEqual([
      expect.stringMatching(/older clients get for "a" of User.*Team reach it first.*listed before/),
    ])
  })

  it('is not taken for the new name of a field that it only resembles now', async () => {
    const [older, newer] = [
      user({ a: inline, b: ref('Team') }, before),
      user({ c: ref('Team'), b: ref('Team') }, after),
    ]
    expect(await remainder(older, newer)).toEqual([])
  })

  it('asks for one where it left, since they reach a request first', () => {
    const { questions } = draft(
      user({ a: ref('Team'), b: ref('Team') }, before),
      user({ a: string, b: ref('Team') }, after),
    )
    expect(questions[0]).toMatch(/handlers get for "a" of User.*Team reach it first.*listed after/)
  })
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

  it('describes a renamed member by both its names', () => {
    const drafted = draft(user({ role: members('guest', 'root') }), user({ role: members('guest', 'admin') }))
    expect(printChange(drafted, { name: 'X' })).toContain(
      "description = '`role` of User says `admin` instead of `root`.'",
    )
  })

  it('pairs several by their names, and guesses nothing where that fails', () => {
    expect(renames({ first_name: string, last_name: string }, { lastName: string, firstName: string })).toEqual([
      "schema('User').field('firstName').had({ name: 'first_name' })",
      "schema('User').field('lastName').had({ name: 'last_name' })",
    ])
    expect(renames({ one: string, two: string }, { alpha: string, beta: string })).toEqual([])
  })

  it('pairs no fields that differ in schema, and unlike names only where nothing else went or came', () => {
    expect(renames({ login: string }, { username: integer })).toEqual([])
    expect(renames({ currency: string }, { payee: string, age: integer })).toEqual([])
  })

  it('pays no heed to descriptions', () => {
    const described = (description) => ({ ...string, description })
    const [first, second] = [described('The first.'), described('Something else.')]
    expect(renames({ one: first, two: second }, { alpha: first, beta: second })).toEqual([])
    expect(renames({ login: first }, { username: second })).toHaveLength(1)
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
  const drafted = draft({ ...route({}), webhooks: { paid: { post: { requestBody: json(string) } } } }, route({}))
  expect(drafted.remainder).toEqual(drafted.entries)
  expect(printChange(drafted, { name: 'X' })).toContain(
    '// REVIEW: No instruction undoes this. webhook POST paid was removed.',
  )
})
