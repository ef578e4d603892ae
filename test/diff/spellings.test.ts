import { Ajv } from 'ajv'
import fc from 'fast-check'
import { describe, expect, it } from 'vitest'
import { diff, diffSchemas } from '../../src/diff/index.js'
import { accepts, document, integer, object, ref, string } from './documents.js'

const NULL = { type: 'null' }
const def = (name) => ({ $ref: `#/$defs/${name}` })
/** A name that comes or goes is listed, since generated clients have it, but it changes no value. */
const differences = (older, newer) =>
  diffSchemas(older, newer)
    .entries.filter(({ kind }) => !/^schema\.(added|removed|renamed)$/.test(kind))
    .map(({ message }) => message)

describe('two spellings of the same values', () => {
  it.each([
    ['false', object({ 'a?': false }), object({ 'a?': { not: {} } })],
    ['a closed object', { additionalProperties: false }, { additionalProperties: { not: {} } }],
    ['null alone', NULL, { const: null }],
    ['null alone in OpenAPI 3.0', NULL, { type: 'object', nullable: true, enum: [null] }],
    ['a null that the members refuse', { type: ['string', 'null'], enum: ['a'] }, { const: 'a' }],
    ['a null that a part refuses', { type: ['string', 'null'], allOf: [string] }, string],
    ['members that the type refuses', { allOf: [string, { enum: ['a', 1] }] }, { const: 'a' }],
    ['both booleans', { type: 'boolean' }, { enum: [false, true] }],
    ['dependencies', { dependencies: { a: ['c', 'b'] } }, { dependentRequired: { a: ['b', 'c'] } }],
    [
      'a repeated pattern',
      { allOf: [{ pattern: 'a' }, { pattern: 'b' }, { pattern: 'a' }] },
      { pattern: 'b', allOf: [{ pattern: 'a' }] },
    ],
    [
      'a rule for one of two types',
      { type: ['string', 'integer'], minLength: 1 },
      { anyOf: [integer, { ...string, minLength: 1 }] },
    ],
    [
      'fields that all branches share',
      { ...object({ id: string }), anyOf: [object({ a: string }), object({ b: string })] },
      { anyOf: [object({ id: string, a: string }), object({ id: string, b: string })] },
    ],
    [
      'the order of two unions',
      {
        allOf: [
          { anyOf: [object({ a: string }), object({ b: string })] },
          { anyOf: [object({ c: string }), object({ d: string })] },
        ],
      },
      {
        allOf: [
          { anyOf: [object({ c: string }), object({ d: string })] },
          { anyOf: [object({ a: string }), object({ b: string })] },
        ],
      },
    ],
  ])('give no difference: %s', (_, older, newer) => {
    expect([differences(older, newer), differences(newer, older)]).toEqual([[], []])
  })

  const { meaning } = fc.letrec((tie) => ({
    single: fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom({ plain: string }, { plain: integer }, { plain: { ...string, maxLength: 1 } }),
      fc.record({ members: fc.subarray(['a', 'bb', 1], { minLength: 1 }) }),
      fc.record({ items: tie('meaning') }),
      fc.record({ fields: fc.dictionary(fc.constantFrom('a', 'b?', 'c?'), tie('meaning'), { minKeys: 1 }) }),
    ),
    meaning: fc.record({ branches: fc.array(tie('single'), { minLength: 1, maxLength: 3 }), orNull: fc.boolean() }),
  }))

  /** Writes a meaning down in the way that `choices` picks. */
  function spell(root, choices, prefix) {
    const $defs = {}
    const pick = (...ways) => ways[choices.next().value % ways.length]()
    const shuffled = (list) =>
      pick(
        () => list,
        () => list.toReversed(),
      )
    const named = (schema) => {
      const name = prefix + Object.keys($defs).length
      return pick(
        () => Object.assign($defs, { [name]: schema }) && def(name),
        () => Object.assign($defs, { [name]: { items: schema } }) && def(`${name}/items`),
      )
    }
    const wrapped = (schema) =>
      pick(
        () => schema,
        () => schema,
        () => named(schema),
        () => ({ allOf: [schema, true] }),
        () => ({ anyOf: [schema] }),
      )
    const single = ({ plain, members, items, fields }) => {
      if (plain) return plain
      if (items) return { type: 'array', items: union(items) }
      if (members)
        return pick(
          () => ({ enum: shuffled(members) }),
          () => ({ anyOf: members.map((one) => wrapped({ const: one })) }),
        )
      const entries = shuffled(Object.entries(fields)).map(([name, field]) => [name, union(field)])
      const part = (...range) => object(Object.fromEntries(entries.slice(...range)))
      return pick(
        () => part(),
        () => ({ allOf: [wrapped(part(0, 1)), part(1)] }),
        () => ({ ...part(1), allOf: [named(part(0, 1))] }),
      )
    }
    const union = ({ branches, orNull }) => {
      const [first, ...others] = shuffled(branches).map((branch) => wrapped(single(branch)))
      const withNull = () =>
        pick(
          () => ({ anyOf: shuffled([first, wrapped(NULL)]) }),
          () =>
            first.type && !first.allOf ? { ...first, type: [first.type, 'null'] } : { anyOf: [first, { const: null }] },
        )
      const head = orNull ? wrapped(withNull()) : first
      if (others.length === 0) return head
      return wrapped(
        pick(
          () => ({ anyOf: [head, ...others] }),
          () => ({ anyOf: [wrapped({ anyOf: others }), head] }),
        ),
      )
    }
    return { ...union(root), $defs }
  }

  const choices = fc.infiniteStream(fc.noBias(fc.nat(59)))
  const options = { seed: 12, numRuns: Number(process.env.PROPERTY_RUNS ?? 300) }

  it('give no difference, whichever are combined', { timeout: 120_000 }, () => {
    fc.assert(
      fc.property(meaning, choices, (one, stream) => {
        const [older, newer] = [spell(one, stream, 'Old'), spell(one, stream, 'New')]
        expect(differences(older, newer), JSON.stringify([older, newer])).toEqual([])
      }),
      options,
    )
  })

  it('hide no difference that a validator finds', { timeout: 120_000 }, () => {
    const leaves = [null, '', 'a', 'bb', 'ccc', 1, 2, {}, []]
    const nested = (values) => values.flatMap((value) => [value, [value], { a: value }])
    const values = nested(nested(leaves))
    const ajv = new Ajv({ strict: false, validateSchema: false })
    fc.assert(
      fc.property(meaning, meaning, choices, (first, second, stream) => {
        const edited = { ...second, branches: [...first.branches.slice(1), second.branches[0]] }
        const [older, newer] = [spell(first, stream, 'Old'), spell(edited, stream, 'New')]
        if (differences(older, newer).length > 0) return
        const [before, after] = [ajv.compile(older), ajv.compile(newer)]
        expect(
          values.filter((value) => before(value) !== after(value)),
          JSON.stringify([older, newer]),
        ).toEqual([])
      }),
      options,
    )
  })
})

it('finds nothing broken when two schemas swap their names', () => {
  const pair = (first, second) => ({
    ...object({ text: def(first), count: def(second) }),
    $defs: { [first]: string, [second]: integer },
  })
  expect(diffSchemas(pair('A', 'B'), pair('B', 'A')).entries.filter(({ breaking }) => breaking)).toEqual([])
})

it('still finds a break in a named schema that left one place and stayed in another', () => {
  const older = { ...object({ left: def('A'), stayed: def('A') }), $defs: { A: string } }
  const newer = { ...object({ left: string, stayed: def('A') }), $defs: { A: integer } }
  expect(diffSchemas(older, newer).entries).toMatchObject([{ schema: 'A', breaking: true }])
})

it('sees null leave with a named branch', () => {
  const older = { anyOf: [def('Text'), integer], $defs: { Text: { type: ['string', 'null'] } } }
  expect(differences(older, { anyOf: [string, integer] })).toEqual(['The schema may no longer be null.'])
})

it('sees a change to the dependencies of draft 7', () => {
  expect(differences({}, { dependencies: { a: ['b'] } })).toEqual(['The schema now has dependentRequired {"a":["b"]}.'])
})

it('stays quick on unions that are nested deeply, and differ at the bottom', () => {
  const nest = (leaf) =>
    Array.from({ length: 40 }).reduce((inner) => ({ anyOf: [{ const: 1 }, { const: 2 }, object({ inner })] }), leaf)
  expect(differences(nest(string), nest(integer))).toHaveLength(1)
})

describe('a field that moves between a base and its extension', () => {
  const heir = (fields) => ({ allOf: [ref('User'), object(fields)] })
  const api = (schemas, used) =>
    document(Object.fromEntries(used.map((name) => [`/${name}`, { post: accepts(ref(name)) }])), schemas)
  const inBase = { User: object({ id: string, role: string }), Admin: heir({}), Guest: heir({}) }
  const inHeir = { User: object({ id: string }), Admin: heir({ role: string }), Guest: heir({}) }
  const report = (older, newer, ...used) =>
    diff(api(older, used), api(newer, used)).entries.map(({ schema, breaking }) => [schema, breaking])

  it('is no difference for the extension, and breaks nobody who uses that alone', () => {
    expect(report(inBase, inHeir, 'Admin')).toEqual([['User', false]])
    expect(report(inHeir, inBase, 'Admin')).toEqual([['User', false]])
  })

  it.each(['User', 'Guest'])('breaks those who use %s', (other) => {
    expect(report(inBase, inHeir, 'Admin', other)).toEqual([['User', true]])
    expect(report(inHeir, inBase, 'Admin', other)).toEqual([['User', true]])
  })

  it('breaks when it changes on its way to another base', () => {
    const Admin = { allOf: [ref('User'), ref('Staff')] }
    const older = { Admin, User: object({ role: string }), Staff: object({}) }
    const newer = { Admin, User: object({}), Staff: object({ role: integer }) }
    expect(report(older, newer, 'Admin')).toContainEqual(['User', true])
  })
})
