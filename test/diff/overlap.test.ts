import { Ajv } from 'ajv'
import fc from 'fast-check'
import { describe, expect, it } from 'vitest'
import { diff, diffSchemas, draft } from '../../src/diff/index.js'
import { accepts, document, integer, object, ref, returns, string } from './documents.js'
import { array, members } from './draft-cases.js'
import { differences, historyOf, serve } from './serve.js'

const oneOf = (...branches) => ({ oneOf: branches })
const anyOf = (...branches) => ({ anyOf: branches })
const closed = (fields) => object(fields, { additionalProperties: false })
const text = (keywords) => ({ ...string, ...keywords })
const range = (minimum, maximum) => ({ ...integer, minimum, maximum })
const tagged = (kind, fields = {}) => object({ kind: { const: kind }, ...fields })

const breaking = (older, newer, direction = 'request') =>
  diffSchemas(older, newer, { direction }).entries.flatMap((entry) => (entry.breaking ? entry.message : []))
const examples = (messages) => messages.flatMap((message) => /now refuses (.*), which fits/.exec(message)?.[1] ?? [])
const ajv = new Ajv({ strict: false, validateSchema: false, validateFormats: false })

const [card, bank] = [object({ card: string }), object({ iban: string })]

describe('a oneOf that refuses what was valid', () => {
  it.each([
    ['a new branch that requires nothing', oneOf(card, bank), oneOf(card, bank, object({ 'note?': string }))],
    [
      'a new branch that shares a field',
      oneOf(card, bank),
      oneOf(card, bank, object({ card: string, 'cvc?': string })),
    ],
    ['a field that became optional', oneOf(card, bank), oneOf(card, object({ 'iban?': string }))],
    [
      'one requirement less',
      oneOf(card, object({ iban: string, bic: string })),
      oneOf(card, object({ iban: string, 'bic?': string })),
    ],
    [
      'a branch that was closed',
      oneOf(closed({ a: string }), closed({ a: string, b: string })),
      oneOf(object({ a: string }), closed({ a: string, b: string })),
    ],
    ['ranges that now touch', oneOf(range(0, 9), range(10, 99)), oneOf(range(0, 10), range(10, 99))],
    ['ranges that overlap further', oneOf(range(0, 12), range(10, 99)), oneOf(range(0, 13), range(10, 99))],
    ['a number beside an integer', oneOf(string, integer), oneOf(string, integer, { type: 'number' })],
    ['a member in two lists', oneOf(members('a'), members('b')), oneOf(members('a', 'b'), members('b'))],
    ['any text beside a pattern', text({ pattern: '^cus_\\d{4}$' }), oneOf(text({ pattern: '^cus_\\d{4}$' }), string)],
    [
      'any text beside a format',
      oneOf(text({ format: 'uuid' }), integer),
      oneOf(text({ format: 'uuid' }), integer, string),
    ],
    ['a shared tag', oneOf(tagged('a'), tagged('b')), oneOf(tagged('a'), object({ kind: members('a', 'b') }))],
    ['two kinds of list, which may be empty', array(string), oneOf(array(string), array(integer))],
    [
      'null in two branches',
      oneOf({ type: ['string', 'null'] }, card),
      oneOf({ type: ['string', 'null'] }, { ...card, nullable: true }),
    ],
    ['oneOf for anyOf', anyOf(card, bank), oneOf(card, bank)],
    ['oneOf for anyOf, inside a union', anyOf(string, anyOf(card, bank)), anyOf(string, oneOf(card, bank))],
    ['one object split in two', object({ card: string, iban: string }), oneOf(card, bank)],
    [
      'a difference deep in the branches',
      oneOf(
        object({ a: array(range(0, 1)), b: object({ n: range(0, 4) }) }),
        object({ b: object({ n: range(5, 9) }) }),
      ),
      oneOf(
        object({ a: array(range(0, 1)), b: object({ n: range(0, 5) }) }),
        object({ b: object({ n: range(5, 9) }) }),
      ),
    ],
    [
      'alternatives beside the fields',
      object({ 'a?': string, 'b?': string, 'c?': string }, oneOf({ required: ['a'] }, { required: ['b'] })),
      object(
        { 'a?': string, 'b?': string, 'c?': string },
        oneOf({ required: ['a'] }, { required: ['b'] }, { required: ['c'] }),
      ),
    ],
  ])('is found for %s, with a value that shows it', (_, older, newer) => {
    const [value] = examples(breaking(older, newer)).map((each) => JSON.parse(each))
    expect([older, newer].map((schema) => ajv.validate(schema, value))).toEqual([true, false])
    const deep = (schema) => object({ 'lines?': array(object({ pay: { allOf: [schema] } })) })
    expect(breaking(deep(older), deep(newer))).toContainEqual(expect.stringMatching(/"lines\[\]\.pay" now refuses/))
  })

  it.each([
    ['a new tag', oneOf(tagged('a'), tagged('b')), oneOf(tagged('a'), tagged('b'), tagged('c'))],
    [
      'a looser tagged branch',
      oneOf(tagged('a', { n: string }), tagged('b')),
      oneOf(tagged('a', { 'n?': string }), tagged('b')),
    ],
    ['a new type', oneOf(string, card), oneOf(string, card, array(string))],
    ['a field that no client knew', oneOf(card, bank), oneOf(card, bank, object({ wallet: string }))],
    [
      'closed objects',
      oneOf(closed({ a: string }), closed({ b: string })),
      oneOf(closed({ a: string }), closed({ b: string }), closed({ a: string, b: string })),
    ],
    ['ranges apart', oneOf(range(0, 9), range(20, 29)), oneOf(range(0, 19), range(20, 29), range(30, 39))],
    ['another prefix', text({ pattern: '^cus_' }), oneOf(text({ pattern: '^cus_' }), text({ pattern: '^acct_' }))],
    ['another format', text({ format: 'uuid' }), oneOf(text({ format: 'uuid' }), text({ format: 'email' }))],
    ['an old overlap', oneOf(range(0, 12), range(10, 99)), oneOf(range(-5, 12), range(10, 99), string)],
    [
      'an old overlap of objects',
      oneOf(object({ card: text({ maxLength: 5 }) }), bank),
      oneOf(object({ card: text({ maxLength: 9 }), 'cvc?': string }), bank),
    ],
    [
      'an overlap inside an anyOf',
      oneOf(anyOf(card, bank), string),
      oneOf(anyOf(card, bank, object({ 'a?': string })), string),
    ],
    ['oneOf for anyOf, with tags', anyOf(tagged('a'), tagged('b')), oneOf(tagged('a'), tagged('b'))],
  ])('is no alarm for %s', (_, older, newer) => {
    expect(breaking(older, newer)).toEqual([])
  })

  it('is missed in no pair of random unions, and claimed in none falsely', () => {
    const scalar = fc.constantFrom(string, integer, range(0, 1), range(1, 2), members('a'), members('a', 'b'))
    const record = fc
      .tuple(fc.constantFrom('a', 'a?'), scalar, fc.constantFrom('b', 'b?'), scalar, fc.boolean())
      .map(([a, first, b, second, isClosed]) => (isClosed ? closed : object)({ [a]: first, [b]: second }))
    const branch = fc.oneof(scalar, record, record, scalar.map(array))
    const leaves = ['a', 'b', 'c', -1, 0, 1, 2, 3]
    const objects = [undefined, ...leaves].flatMap((a) => [undefined, ...leaves].map((b) => ({ a, b })))
    const values = JSON.parse(JSON.stringify([...leaves, ...objects, [], ...leaves.map((leaf) => [leaf])]))
    let overlaps = 0
    fc.assert(
      fc.property(fc.array(branch, { minLength: 1, maxLength: 2 }), branch, branch, (kept, before, after) => {
        const [older, newer] = [oneOf(...kept, before), oneOf(...kept, before, after)]
        const [was, is] = [older, newer].map((schema) => ajv.compile(schema))
        const found = examples(breaking(older, newer)).map((each) => JSON.parse(each))
        expect(found.filter((value) => !was(value) || is(value))).toEqual([])
        expect(found.length > 0).toBe(values.some((value) => was(value) && !is(value)))
        overlaps += found.length
      }),
      { seed: 13, numRuns: 300 },
    )
    expect(overlaps).toBeGreaterThan(50)
  })
})

it('finds none in the document of a nullable oneOf that has a nullable branch', async () => {
  const value = { ...oneOf({ ...string, nullable: true }, array(string)), nullable: true }
  const published = document({ '/values': { post: accepts(object({ value })) } })
  const app = await serve(historyOf([{ version: 'only', document: published }]))
  const response = await app.inject({
    method: 'POST',
    url: '/values',
    headers: { 'x-api-version': 'only' },
    body: { value: null },
  })
  expect(response.statusCode).toBe(200)
  expect(await differences(app, 'only', published)).toEqual([])
})

describe('a named branch that grows into another', () => {
  const api = (Bank, operation = accepts, body = object({ pay: oneOf(ref('Card'), ref('Bank')) })) =>
    document({ '/pay': { post: operation(body) } }, { Card: card, Bank })
  const loose = object({ 'iban?': string })
  const alarms = (older, newer) => examples(diff(older, newer).entries.map(({ message }) => message))

  it('breaks the requests of a union that is written as before, and no response', () => {
    expect(alarms(api(bank), api(loose))).toEqual(['{"card":"a"}'])
    expect(alarms(api(bank, returns), api(loose, returns))).toEqual([])
  })

  it.each([
    ['a field', undefined],
    ['a whole body', oneOf(ref('Card'), ref('Bank'))],
  ])('is drafted with a converter for %s', async (_, body) => {
    const [older, newer] = [api(bank, accepts, body), api(loose, accepts, body)]
    expect(draft(older, newer).questions).toEqual([expect.stringMatching(/What do handlers get.*now refuses/)])
    const versions = [
      { version: 'new', document: newer },
      { version: 'old', document: older },
    ]
    const app = await serve(historyOf(versions))
    await app.ready()
    expect(await differences(app, 'old', older)).toEqual([])
  })
})
