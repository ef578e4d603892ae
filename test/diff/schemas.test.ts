import { Type } from '@sinclair/typebox'
import { Ajv } from 'ajv'
import fc from 'fast-check'
import { describe, expect, it } from 'vitest'
import { diffSchemas } from '../../src/diff/index.js'
import { integer, object, string } from './documents.js'

const breaks = (older, newer, direction) => diffSchemas(older, newer, { direction }).entries.some((one) => one.breaking)
const broken = (older, newer) =>
  ['request', 'response'].filter((direction) => breaks(older, newer, direction)).join(' and ')
const messages = (older, newer) => diffSchemas(older, newer).entries.map((entry) => entry.message)
const array = (items, rest = {}) => ({ type: 'array', items, ...rest })

describe('which direction a change breaks', () => {
  it.each([
    ['a required field', object({ 'a?': string }), object({ a: string })],
    ['a lower maximum', { type: 'number', maximum: 9 }, { type: 'number', maximum: 5 }],
    ['a higher minimum', { type: 'number', minimum: -9 }, { type: 'number', minimum: 0 }],
    ['a first maxLength', string, { ...string, maxLength: 5 }],
    ['a pattern', string, { ...string, pattern: '^a' }],
    ['a narrower format', { ...integer, format: 'int64' }, { ...integer, format: 'int32' }],
    ['a coarser multipleOf', { ...integer, multipleOf: 2 }, { ...integer, multipleOf: 4 }],
    ['unique items', array(string), array(string, { uniqueItems: true })],
    ['integer for number', { type: 'number' }, integer],
    ['a type for anything', {}, object({ a: string })],
    ['no more null', { type: ['string', 'null'] }, string],
    ['a lost member', { enum: ['a', 'b'] }, { enum: ['a'] }],
    ['an enum for free text', string, { ...string, enum: ['a'] }],
    ['a lost branch', { anyOf: [string, integer, array(string)] }, { anyOf: [integer, string] }],
    ['one branch for a union', { anyOf: [string, object({ id: string })] }, string],
    ['oneOf for anyOf', { anyOf: [string, integer] }, { oneOf: [string, integer] }],
    ['a bound on items', array(string), array({ ...string, minLength: 1 })],
    ['a bound in a record', { additionalProperties: string }, { additionalProperties: { ...string, minLength: 1 } }],
    ['a bound in a tuple', array([string, { type: 'number' }]), array([string, integer])],
    [
      'a bound in one part of an intersection',
      { allOf: [string, { maxLength: 9 }] },
      { allOf: [{ maxLength: 9 }, string, { maxLength: 5 }] },
    ],
    ['an exclusion', string, { ...string, not: { const: 'root' } }],
  ])('%s breaks requests, and the reverse breaks responses', (_, wide, narrow) => {
    expect(broken(wide, narrow)).toBe('request')
    expect(broken(narrow, wide)).toBe('response')
  })

  it.each([
    ['a new optional field', '', object({}), object({ 'a?': string })],
    ['a new required field', 'request', object({}), object({ a: string })],
    ['a new required field with a default', '', object({}), object({ a: { ...string, default: 'x' } })],
    ['a new required field that is read-only', '', object({}), object({ a: { ...string, readOnly: true } })],
    ['a removed field', 'request and response', object({ 'a?': string }), object({})],
    ['a removed write-only field', 'request', object({ a: { ...string, writeOnly: true } }), object({})],
    ['another type', 'request and response', string, integer],
    ['another pattern', 'request and response', { pattern: 'a' }, { pattern: 'b' }],
    ['another default', 'request', { default: 1 }, { default: 2 }],
    ['a deprecation', '', string, { ...string, deprecated: true }],
    ['closing an object', 'request', object({}), object({}, { additionalProperties: false })],
    ['opening an object', '', object({}, { additionalProperties: false }), object({})],
    ['a longer exclusion', 'request and response', { not: { enum: ['a'] } }, { not: { enum: ['a', 'b'] } }],
  ])('%s breaks "%s"', (_, expected, older, newer) => {
    expect(messages(older, newer)).toHaveLength(1)
    expect(broken(older, newer)).toBe(expected)
  })

  it('calls no change safe that a validator proves unsafe', () => {
    const optional = (arbitrary) => fc.option(arbitrary, { nil: undefined })
    const small = fc.integer({ min: 0, max: 2 })
    const { schema } = fc.letrec((tie) => ({
      schema: fc.oneof(
        { maxDepth: 2 },
        fc.record({ type: fc.constantFrom('string', ['string', 'null']), maxLength: optional(small) }),
        fc.record({ type: fc.constantFrom('integer', 'number'), minimum: optional(small) }),
        fc.record({ enum: fc.subarray(['', 'a', 1, null], { minLength: 1 }) }),
        fc.record({ type: fc.constant('array'), items: tie('schema') }),
        fc.tuple(tie('schema'), fc.constantFrom('a', 'a?')).map(([inner, name]) => object({ [name]: inner })),
        fc.record({ anyOf: fc.array(tie('schema'), { minLength: 1, maxLength: 2 }) }),
      ),
    }))
    const leaves = [null, '', 'a', 'bb', 'ccc', -1, 0, 1, 1.5, 2, {}, []]
    const values = leaves.flatMap((leaf) => [leaf, [leaf], { a: leaf }, [[leaf]], [{ a: leaf }], { a: [leaf] }])
    const ajv = new Ajv({ strict: false, validateSchema: false })
    let safe = 0
    fc.assert(
      fc.property(schema, schema, (first, second) => {
        const [older, newer] = JSON.parse(JSON.stringify([first, second]))
        for (const [direction, sender, receiver] of [
          ['request', older, newer],
          ['response', newer, older],
        ]) {
          if (breaks(older, newer, direction)) continue
          safe++
          const [sends, takes] = [ajv.compile(sender), ajv.compile(receiver)]
          expect(values.filter((value) => sends(value) && !takes(value))).toEqual([])
        }
      }),
      { seed: 6, numRuns: 3000 },
    )
    expect(safe).toBeGreaterThan(200)
  })
})

describe('what is no difference', () => {
  it.each([
    ['prose and extensions', string, { ...string, title: 'A', description: 'B', examples: ['c'], 'x-d': 1 }],
    ['nullable and a null type', { ...string, nullable: true }, { type: ['null', 'string'] }],
    [
      'nullable and a null branch',
      { ...string, nullable: true, maxLength: 3 },
      { anyOf: [{ type: 'null' }, { ...string, maxLength: 3 }] },
    ],
    [
      'an enum and a union of literals',
      { ...string, enum: ['b', 'a'] },
      Type.Union([Type.Literal('a'), Type.Literal('b')]),
    ],
    ['the two spellings of an exclusive bound', { minimum: 1, exclusiveMinimum: true }, { exclusiveMinimum: 1 }],
    [
      'the two spellings of a tuple',
      array([string], { additionalItems: false }),
      array(false, { prefixItems: [string] }),
    ],
    ['a list of types and a union', { type: ['string', 'integer'] }, { anyOf: [integer, string] }],
    [
      'an intersection and its fields',
      { allOf: [object({ a: string }), object({ b: string })] },
      object({ b: string, a: string }),
    ],
    [
      'the order of branches that differ only deep inside',
      { anyOf: [object({ a: array(array(string)) }), object({ a: array(array(integer)) })] },
      { anyOf: [object({ a: array(array(integer)) }), object({ a: array(array(string)) })] },
    ],
    ['keywords at their neutral value', string, { ...string, minLength: 0, deprecated: false }],
    [
      'the order of tagged branches',
      { oneOf: [object({ kind: { const: 'a' }, n: string }), object({ kind: { const: 'b' }, n: integer })] },
      { oneOf: [object({ kind: { const: 'b' }, n: integer }), object({ kind: { const: 'a' }, n: string })] },
    ],
  ])('%s', (_, older, newer) => {
    expect(messages(older, newer)).toEqual([])
    expect(messages(newer, older)).toEqual([])
  })
})

describe('named and recursive schemas', () => {
  it('reports a change to a named schema once, under its name', () => {
    const order = (city) => {
      const Address = Type.Object({ city }, { $id: 'Address' })
      return Type.Object({ billing: Address, shipping: Type.Optional(Address) })
    }
    expect(diffSchemas(order(Type.String()), order(Type.String({ maxLength: 9 }))).entries).toEqual([
      {
        kind: 'field.changed',
        message: 'Address: field "city" now has maxLength 9.',
        breaking: true,
        schema: 'Address',
        field: 'city',
        after: { maxLength: 9 },
      },
    ])
  })

  it('follows a recursive TypeBox schema, whose generated $id differs each time', () => {
    const tree = (value) => Type.Recursive((Self) => Type.Object({ value, children: Type.Array(Self) }))
    const { entries } = diffSchemas(tree(Type.String()), tree(Type.Number()))
    expect(entries.filter((entry) => entry.breaking).map((entry) => entry.field)).toEqual(['value'])
  })

  it('ends on a reference to the root, and on an object that contains itself', () => {
    const list = (value) => object({ value, 'next?': { $ref: '#' } })
    expect(messages(list(string), list(integer))[0]).toBe(
      'The schema: field "value" changed type from string to integer.',
    )
    const [older, newer] = [object({ value: string }), object({ value: integer })]
    for (const schema of [older, newer]) schema.properties.next = schema
    expect(messages(older, newer)).toHaveLength(1)
  })

  it('ends on a type that extends a recursive one', () => {
    const linked = (name, value) => ({
      $ref: `#/$defs/${name}`,
      $defs: {
        Node: object({ 'next?': { $ref: '#/$defs/Node' } }),
        [name]: { allOf: [{ $ref: '#/$defs/Node' }, object({ value, 'next?': { $ref: `#/$defs/${name}` } })] },
      },
    })
    expect(broken(linked('A', integer), linked('B', { type: 'number' }))).toBe('response')
  })

  it('treats fields named like keywords or like members of Object as fields', () => {
    const older = JSON.parse('{"properties":{"__proto__":{},"constructor":{},"$ref":{},"description":{}}}')
    expect(diffSchemas(older, { properties: {} }).entries.map((entry) => entry.field)).toEqual([
      '$ref',
      '__proto__',
      'constructor',
      'description',
    ])
  })
})

it('refuses what is not a schema or a direction', () => {
  expect(() => diffSchemas('User', {})).toThrow('The older document is not a JSON Schema')
  expect(() => diffSchemas({}, {}, { direction: 'up' })).toThrow('"request", "response" or "both", not "up"')
})

it('lets no null into an intersection through a part that says only `nullable`', () => {
  expect(diffSchemas({ allOf: [string, { nullable: true }] }, string).entries).toEqual([])
})

it('says of a flag that it is set, or no longer', () => {
  expect(messages({ ...string, readOnly: true }, { ...string, deprecated: true })).toEqual([
    'The schema is now deprecated.',
    'The schema is no longer readOnly.',
  ])
})
