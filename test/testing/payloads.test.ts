import { Ajv } from 'ajv'
import addFormats from 'ajv-formats'
import { describe, expect, it } from 'vitest'
import { seededRandom } from '../../src/payloads/random.js'
import { limitsOf } from '../../src/payloads/scalars.js'
import { generatePayloads } from '../../src/testing/payloads/generate.js'
import { shrink } from '../../src/testing/payloads/shrink.js'

const ajv = addFormats(new Ajv({ strict: false, logger: false }))
const object = (properties, required = Object.keys(properties)) => ({ type: 'object', properties, required })
const text = { type: 'string' }

function generate(schema, { other = {}, samples = 0, seed = 1 } = {}) {
  const accepts = ajv.compile(schema)
  return generatePayloads(schema, {
    accepts,
    limits: limitsOf([schema, other]),
    samples,
    random: seededRandom(seed, ''),
  })
}

describe('generated payloads', () => {
  it('hold every member of a large enum, however deep it lies', () => {
    const members = Array.from({ length: 300 }, (_, index) => `m${index}`)
    let schema = { enum: members }
    for (let depth = 0; depth < 8; depth++) schema = object({ list: { type: 'array', items: schema } }, [])
    const all = JSON.stringify(generate(schema))
    expect(members.filter((member) => !all.includes(`"${member}"`))).toEqual([])
  })

  it('hold each optional field alone, all together, and none', () => {
    const keys = generate(object({ a: text, b: text }, [])).map((payload) => Object.keys(payload).join())
    expect(new Set(keys)).toEqual(new Set(['', 'a', 'b', 'a,b']))
  })

  it.each([
    ['maxLength', text, { maxLength: 700 }],
    ['minLength', text, { minLength: 1 }],
    ['the length of an address', { type: 'string', format: 'email' }, { maxLength: 40 }],
    ['the length of a pattern', { type: 'string', pattern: '^cus_[a-z]+$' }, { maxLength: 40 }],
    ['maximum', { type: 'integer', maximum: 1_000_000 }, { maximum: 999_999 }],
    ['exclusiveMinimum', { type: 'number', minimum: 5 }, { exclusiveMinimum: 5 }],
    ['a stepped maximum', { type: 'integer', multipleOf: 50, maximum: 5000 }, { maximum: 4990 }],
    ['integer', { type: 'number' }, { type: 'integer' }],
    ['maxItems', { type: 'array', items: text }, { maxItems: 100 }],
    ['maxItems of a set', { type: 'array', items: text, uniqueItems: true }, { maxItems: 20 }],
    ['minItems', { type: 'array', items: text }, { minItems: 1 }],
    ['uniqueItems', { type: 'array', items: text }, { uniqueItems: true }],
    ['null', { type: ['string', 'null'] }, text],
    [
      'the entries of a record',
      { type: 'object', additionalProperties: text },
      { additionalProperties: { maxLength: 3 } },
    ],
  ])('reach past a tighter schema on the other side: %s', (_, schema, other) => {
    expect(generate(schema, { other }).some((payload) => !ajv.validate(other, payload))).toBe(true)
  })

  it.each([
    [
      'an intersection',
      {
        allOf: [object({ a: { type: 'number', minimum: 3 } }), object({ a: { type: 'integer', maximum: 4 }, b: text })],
      },
    ],
    ['a tuple', { type: 'array', items: [text, { type: 'boolean' }], minItems: 2, additionalItems: false }],
    [
      'branches that overlap when empty',
      {
        oneOf: [
          { ...object({ a: text }, []), additionalProperties: false },
          { ...object({ b: text }, []), additionalProperties: false },
        ],
      },
    ],
    [
      'a condition',
      JSON.parse(
        '{"type":"object","required":["a"],"if":{"properties":{"a":{"const":1}}},"then":{"required":["b"]},"else":false}',
      ),
    ],
    ['minProperties', { ...object({ a: text, b: text }, []), minProperties: 2 }],
    [
      'a record with a pattern',
      { type: 'object', patternProperties: { '^\\d+$': text }, additionalProperties: false, minProperties: 1 },
    ],
    ['a field named __proto__', JSON.parse('{"type":"object","properties":{"__proto__":{"type":"string"}}}')],
    ...'date time date-time duration uri uri-reference uri-template url email hostname ipv4 ipv6 regex uuid json-pointer relative-json-pointer byte binary password iso-date-time'
      .split(' ')
      .map((format) => [`the format ${format}`, { type: 'string', format }]),
    ...['int32', 'int64', 'float'].map((format) => [`the format ${format}`, { type: 'number', format }]),
  ])('exist for %s', (_, schema) => {
    expect(generate(schema).length).toBeGreaterThan(0)
  })

  it('grow with the number of fields, and not with the number of bounds as well', () => {
    const fields = Array.from({ length: 50 }, (_, index) => [`f${index}`, { ...text, maxLength: 10 * (index + 1) }])
    const payloads = generate(object(Object.fromEntries(fields), []))
    expect(payloads.length).toBeLessThan(50 * 12)
    for (const [name, { maxLength }] of fields) {
      expect(payloads.some((payload) => payload[name]?.length === maxLength)).toBe(true)
    }
  })

  it('stay small under a oneOf whose tags are optional', () => {
    const method = {
      oneOf: ['card', 'bank'].map((type) => object({ type: { enum: [type] }, holder: { ...text } }, [])),
    }
    const payloads = generate(object({ method, note: text, count: { type: 'integer' } }, ['method']))
    expect(payloads[0]).toEqual({ method: { type: 'card' } })
    expect(payloads).toContainEqual({ method: { type: 'bank', holder: '' } })
  })

  it('end in a cycle whose first branch never does', () => {
    const node = { $ref: '#/definitions/Node' }
    const Node = object({
      left: { anyOf: [node, { type: 'null' }] },
      right: { anyOf: [node, { type: 'null' }] },
      kind: { enum: ['a', 'b'] },
    })
    const payloads = generate({ ...node, definitions: { Node } }, { samples: 20 })
    expect(payloads[0]).toEqual({ left: null, right: null, kind: 'a' })
    expect(payloads.some((payload) => payload.left?.left)).toBe(true)
  })

  it('depend on the seed alone', () => {
    const schema = object({ name: text, at: { type: 'string', format: 'date-time' }, count: { type: 'integer' } })
    expect(generate(schema, { samples: 5 })).toEqual(generate(schema, { samples: 5 }))
    expect(generate(schema, { samples: 5 })).not.toEqual(generate(schema, { samples: 5, seed: 2 }))
  })

  it('shrink to what makes them fail', async () => {
    const payload = { note: 'x'.repeat(99), items: [{ n: 1, tag: 'a' }, { n: -4, tag: 'b' }, { n: 7 }] }
    const small = await shrink(payload, async (value) => value.items?.some((item) => item.n < 0) ?? false)
    expect(small).toEqual({ items: [{ n: -4 }] })
    expect(await shrink('x'.repeat(5000), async (value) => value.length > 70)).toHaveLength(71)
    expect(await shrink(548.7700416706502, async (value) => !Number.isInteger(value))).toBe(0.8)
  })
})
