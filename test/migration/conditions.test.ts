import { schema } from 'fastify-api-versions'
import { describe, expect, it } from 'vitest'
import { at, build, bundle, echoApp, V1 } from '../support/app.js'
import { integer, listOf, named, object, ref, text } from '../support/schemas.js'

const Card = named('Card', object({ number: text }, ['number']))
const renameNumber = schema('Card').field('number').had({ name: 'pan' })
const up = (schemas, instructions, value) =>
  bundle([instructions], { schemas }).migrate(schemas[0].$id, value, { from: V1 })

describe('data is migrated', () => {
  it.each(['dependencies', 'dependentSchemas'])('under %s, when the field is there', (keyword) => {
    const schemas = [
      named('Pay', object({ kind: text }, [], { [keyword]: { kind: object({ card: ref('Card') }) } })),
      Card,
    ]
    expect(up(schemas, [renameNumber], { kind: 'a', card: { pan: '4' } })).toEqual({ kind: 'a', card: { number: '4' } })
    expect(up(schemas, [renameNumber], { card: { pan: '4' } })).toEqual({ card: { pan: '4' } })
  })

  it('under contains, in the items that fit', () => {
    const schemas = [named('Pay', { type: 'array', contains: ref('Card') }), Card]
    expect(up(schemas, [renameNumber], [{ pan: '4' }, { pan: 4 }, 'x'])).toEqual([{ number: '4' }, { pan: 4 }, 'x'])
  })

  it('under an if that refers to a schema', () => {
    const schemas = [named('Pay', { type: 'object', if: ref('Card'), else: object({ iban: text }, ['iban']) }), Card]
    expect(up(schemas, [renameNumber], { pan: '4' })).toEqual({ number: '4' })
  })
})

describe('a rule follows its field', () => {
  const statusOf = async (body, instruction, payload, server = {}) =>
    (await (await echoApp([[instruction]], body, {}, server)).post(payload)).statusCode
  const pay = schema('Pay')
  // biome-ignore lint/suspicious/noThenProperty: it is the keyword of JSON Schema
  const rule = { if: object({ kind: { const: 'card' } }, ['kind']), then: { required: ['number'] } }
  const Pay = named('Pay', object({ kind: { type: 'string', enum: ['card', 'cash'] }, number: text }, [], rule))

  it.each([
    ['renamed', pay.field('kind').had({ name: 'type' }), { type: 'card' }],
    ['respelled', pay.field('kind').member('card').had({ name: 'CARD' }), { kind: 'CARD' }],
    ['moved', pay.field('kind').wasAt(['meta', 'kind']), { meta: { kind: 'card' } }],
  ])('in an if, when it is %s', async (_name, instruction, payload) => {
    expect(await statusOf(Pay, instruction, payload)).toBe(400)
    expect(await statusOf(Pay, instruction, { ...payload, number: '4' })).toBe(200)
  })

  it('in a $data pointer', async () => {
    const body = named('Pay', object({ low: integer, high: { ...integer, minimum: { $data: '1/low' } } }))
    const versions = [[pay.field('low').had({ name: 'min' })]]
    const send = async (payload) => {
      const routes = (app) => app.post('/', { schema: { body } }, async () => 'ok')
      const app = await build(versions, routes, {}, { ajv: { customOptions: { $data: true } } })
      return (await app.inject({ method: 'POST', url: '/', headers: at(V1), payload })).statusCode
    }
    expect([await send({ min: 2, high: 1 }), await send({ min: 1, high: 2 })]).toEqual([400, 200])
  })
})

describe('the branch of a union is found', () => {
  const renameOfB = schema('B').field('name').had({ name: 'label' })
  const union = (a, b) => [named('Either', { anyOf: [ref('A'), ref('B')] }), named('A', a), named('B', b)]
  const down = (schemas, value) => bundle([[renameOfB]], { schemas }).migrate('Either', value, { to: V1 })

  it('by a difference twenty levels down', () => {
    const nest = (depth, inner, wrap) => (depth === 0 ? inner : wrap(nest(depth - 1, inner, wrap)))
    const deep = (leaf) => object({ name: text, in: nest(20, leaf, (inner) => object({ in: inner })) })
    const value = (leaf) => nest(20, leaf, (inner) => ({ in: inner }))
    const schemas = union(deep(text), deep(integer))
    expect(down(schemas, { name: 'n', in: value(1) })).toEqual({ label: 'n', in: value(1) })
    expect(down(schemas, { name: 'n', in: value('1') })).toEqual({ name: 'n', in: value('1') })
  })

  it.each([
    ['not', { not: { required: ['size'] } }, {}],
    ['a dependency', { dependencies: { size: ['other'] } }, {}],
    ['multipleOf', {}, { multipleOf: 2 }],
  ])('by %s', (_name, rules, bounds) => {
    const schemas = union(
      object({ name: text, size: { ...integer, ...bounds } }, [], rules),
      object({ name: text, size: integer }),
    )
    expect(down(schemas, { name: 'n', size: 3 })).toEqual({ label: 'n', size: 3 })
    expect(down(schemas, { name: 'n' })).toEqual({ name: 'n' })
  })

  it('by contains', () => {
    const schemas = union(
      object({ name: text, tags: { ...listOf(text), contains: { const: 'a' } } }),
      object({ name: text, tags: listOf(text) }),
    )
    expect(down(schemas, { name: 'n', tags: ['b'] })).toEqual({ label: 'n', tags: ['b'] })
  })
})
