import { describe, expect, it } from 'vitest'
import { draft, printChange, undoText } from '../../src/diff/index.js'
import { accepts, document, integer, object, ref, returns, string } from './documents.js'
import { array, members, pets, route, user } from './draft-cases.js'
import { answersIn, changeIn } from './live.js'
import { differences, historyOf, serve } from './serve.js'

const boolean = { type: 'boolean' }
const body = (fields) => route(accepts(object(fields)))
const parameters = (location, fields) =>
  route(
    returns(string, {
      parameters: Object.entries(fields).map(([name, schema]) => ({
        in: location,
        name: name.replace('?', ''),
        required: !name.endsWith('?'),
        schema,
      })),
    }),
  )
const withPath = (path, ...names) =>
  route(
    returns(string, {
      operationId: 'x',
      parameters: names.map((name) => ({ in: 'path', name, required: true, schema: string })),
    }),
    path,
  )

const [CONVERTED, DROPPED] = ['Converted, or moved elsewhere', 'Dropped on purpose']
const renamed = (name) => `Renamed to "${name}" (also delete its didntExist)`

async function appWith(source, older, newer, handler?) {
  const documents = [
    { version: 'new', document: newer },
    { version: 'old', document: older },
  ]
  const app = await serve(historyOf(documents, { revise: () => changeIn(source).instructions }), { handler })
  await app.ready()
  return app
}

describe.each([
  ['an optional field', body({ 'private?': boolean }), body({}), []],
  [
    'a field of another type',
    body({ 'private?': boolean }),
    body({ 'visibility?': members('a', 'b') }),
    ['visibility'],
  ],
  [
    'a field beside several new ones, the likeliest first',
    body({ 'ttl_s?': integer }),
    body({ 'about?': string, 'id?': { ...string, readOnly: true }, 'ttl_ms?': { type: 'number' } }),
    ['ttl_ms', 'about'],
  ],
  ['a required field that is answered too', user({ age: integer }), user({ 'born?': string }), ['born']],
  ['a field that may be null', body({ 'a?': { type: ['string', 'null'] } }), body({ 'b?': string }), ['b']],
  [
    'a field deep in a list',
    body({ lines: array(object({ tax: object({ 'rate?': integer }) })) }),
    body({ lines: array(object({ tax: object({ 'percent?': string }) })) }),
    ['percent'],
  ],
  [
    'an object that lost a field along with its name',
    body({ 'home?': object({ city: string, 'zip?': string }) }),
    body({ 'address?': object({ city: string }) }),
    ['address'],
  ],
  [
    'a field of every branch',
    user({ pet: pets({}, { 'chip?': integer }) }),
    user({ pet: pets({}, { 'tag?': string }) }),
    ['tag'],
  ],
  ['a field of one branch', body({ pet: pets({ 'toy?': string }, {}) }), body({ pet: pets({}, {}) }), []],
  ['a field of one branch of a body', route(accepts(pets({ 'toy?': string }, {}))), route(accepts(pets({}, {}))), []],
  [
    'a query parameter with another default',
    parameters('query', { 'per_page?': { ...integer, default: 30 } }),
    parameters('query', { 'limit?': { ...integer, default: 10 } }),
    ['limit'],
  ],
  ['the last query parameter', parameters('query', { 'q?': string }), parameters('query', {}), []],
  ['a header', parameters('header', { 'x-a?': string }), parameters('header', { 'x-b?': integer }), ['x-b']],
  ['the last header', parameters('header', { 'x-a': string }), parameters('header', {}), []],
  ['a path parameter', withPath('/a/{org}/{id}', 'org', 'id'), withPath('/a/{id}', 'id'), []],
])('%s that requests lose', (_, older, newer, heirs) => {
  const drafted = draft(older, newer)
  const source = printChange(drafted, { name: 'Change', language: 'js' })

  it('is a question, in the draft and in the hint', () => {
    expect(drafted.questions).toContainEqual(expect.stringMatching(/^Older clients send .* or dropped on purpose\?$/))
    expect(() => changeIn(source)).toThrow('Change is not finished.')
    const removal = drafted.entries.find(({ kind }) => kind === 'field.removed')
    expect(undoText(drafted, removal)).toContain('lossy: todo(')
  })

  it('is restored by each answer, pasted in', async () => {
    const answers = answersIn(source)
    expect([...answers.keys()]).toEqual([...heirs.map(renamed), CONVERTED, DROPPED])
    for (const answered of answers.values()) {
      expect(await differences(await appWith(answered, older, newer), 'old', older), answered).toEqual([])
    }
  })
})

describe('an answer', () => {
  const received = async (source, older, newer, request) => {
    let got: unknown
    const app = await appWith(source, older, newer, () => async ({ body, query }) => {
      got = body ?? { ...query }
      return ''
    })
    await app.inject({ method: 'POST', url: '/a', headers: { 'x-api-version': 'old' }, ...request })
    return got
  }
  const answers = (older, newer) => answersIn(printChange(draft(older, newer), { name: 'Change', language: 'js' }))

  it('keeps the value and the default of a renamed parameter', async () => {
    const older = parameters('query', { 'per_page?': { ...integer, default: 30 } })
    const newer = parameters('query', { 'limit?': { ...integer, default: 10 } })
    const source = answers(older, newer).get(renamed('limit'))
    expect(source).toContain("field('limit').had({ name: 'per_page', default: 30 })")
    expect(await received(source, older, newer, { query: { per_page: '1' } })).toEqual({ limit: 1 })
    expect(await received(source, older, newer, {})).toEqual({ limit: 30 })
  })

  it.each([
    [renamed('visibility'), "(hidden) => (hidden ? 'private' : 'public')"],
    [CONVERTED, "(body) => { body.visibility = body.private ? 'private' : 'public' }"],
  ])('"%s" hands the value on, once its converter is written', async (when, code) => {
    const [older, newer] = [body({ 'private?': boolean }), body({ 'visibility?': members('public', 'private') })]
    const source = answers(older, newer).get(when)
    const request = { body: { private: true } }
    expect(await received(source, older, newer, request)).toBeUndefined()
    expect(await received(source.replace(/\(value\) => todo\('.*?'\)/, code), older, newer, request)).toEqual({
      visibility: 'private',
    })
  })
})

it.each([
  ['only responses hold', route(returns(object({ 'a?': string }))), route(returns(object({})))],
  ['is read-only', user({ 'a?': { ...string, readOnly: true } }), user({})],
  [
    'lies in a read-only object',
    user({ 'a?': { ...object({ 'b?': string }), readOnly: true } }),
    user({ 'a?': { ...object({}), readOnly: true } }),
  ],
  [
    'moved from a base to its only extension',
    ...[
      [{ 'a?': string }, {}],
      [{}, { 'a?': string }],
    ].map(([base, own]) =>
      document(
        { '/a': { post: accepts(ref('Admin')) } },
        { User: object(base), Admin: { allOf: [ref('User'), object(own)] } },
      ),
    ),
  ],
])('asks nothing about a field that %s', (_, older, newer) => {
  expect(draft(older, newer)).toMatchObject({ entries: expect.arrayContaining([expect.anything()]), questions: [] })
})

it('names a lost field in the question for a converter that is needed anyway', () => {
  const { questions } = draft(body({ pet: pets({ 'toy?': string }, {}) }), body({ pet: pets({ lives: integer }, {}) }))
  expect(questions).toEqual([expect.stringMatching(/What do handlers get.*also send "pet.toy".*lossy/)])
})
