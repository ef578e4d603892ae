import { diffSchemas, schema } from 'fastify-api-versions'
import { describe, expect, it } from 'vitest'
import { bundle, echoApp, V1 } from '../support/app.js'

const integer = { type: 'integer' }
const body = (ref, definitions) => ({
  $id: 'http://localhost/body.json',
  type: 'object',
  properties: { name: { type: 'string' }, value: { $ref: ref } },
  definitions,
})
const rename = () => [[schema('http://localhost/body.json').field('name').had({ name: 'title' })]]
const lenient = { ajv: { customOptions: { strict: false } } }

const CASES = [
  [
    'a pointer through an $id',
    (leaf) =>
      body('#/definitions/sub/definitions/alias', {
        sub: { $id: 'sub/', definitions: { alias: { $ref: 'n.json' }, n: { $id: 'n.json', ...leaf } } },
      }),
  ],
  [
    'a pointer inside an $id',
    (leaf) =>
      body('sub.json#/definitions/alias', {
        n: { type: 'object' },
        sub: { $id: 'sub.json', definitions: { alias: { $ref: '#/definitions/n' }, n: leaf } },
      }),
  ],
  [
    'an $id deep in definitions',
    (leaf) => body('n.json', { outer: { definitions: { n: { $id: 'n.json', ...leaf } } } }),
  ],
  ['an $anchor', (leaf) => body('#count', { n: { $anchor: 'count', ...leaf } })],
  [
    'an $anchor of another schema',
    (leaf) => body('sub.json#count', { sub: { $id: 'sub.json', definitions: { n: { $anchor: 'count', ...leaf } } } }),
  ],
  ['escaped segments', (leaf) => body('#/definitions/a~1b%20c~0', { 'a/b c~': leaf })],
  [
    'a segment that is also a name as it stands',
    (leaf) => body('#/definitions/a~1b', { 'a~1b': { type: 'object' }, 'a/b': leaf }),
  ],
]

describe.each(CASES)('%s', (_, make) => {
  it('validates and migrates in an older version', async () => {
    const { post, seen } = await echoApp(rename(), make(integer), {}, lenient)
    expect((await post({ title: 'a', value: 1 })).json()).toEqual({ title: 'a', value: 1 })
    expect(seen).toEqual([{ name: 'a', value: 1 }])
    expect((await post({ value: 'many' })).statusCode).toBe(400)
  })

  it('is followed by migrate and schemaAt', () => {
    const Body = make(integer)
    const versions = bundle(rename(), { schemas: [Body] })
    expect(versions.migrate(Body, { name: 'a', value: 1 }, { from: 'head', to: V1 })).toEqual({ title: 'a', value: 1 })
    expect(versions.schemaAt(Body, V1).properties.value).toEqual(integer)
  })

  it('is followed in a document', async () => {
    const { app } = await echoApp(rename(), make(integer), {}, lenient)
    expect(Object.values((await app.apiVersions.openapi(V1)).components.schemas)).toContainEqual(integer)
  })

  it('is followed by the diff', () => {
    const flat = (value) => ({ type: 'object', properties: { name: { type: 'string' }, value } })
    const breaking = (older, newer) => diffSchemas(older, newer).entries.filter((entry) => entry.breaking)
    expect(breaking(make(integer), flat(integer))).toEqual([])
    expect(breaking(make(integer), make({ type: 'string' }))).toHaveLength(1)
  })
})

it.each([
  [true, 200, {}],
  [false, 400, { not: {} }],
])('follows a reference to the schema %s', async (Any, status, written) => {
  const Body = body('#/definitions/Any', { Any })
  const { app, post } = await echoApp(rename(), Body, {}, lenient)
  for (const version of [V1, '2025-01-01']) expect((await post({ value: 1 }, version)).statusCode).toBe(status)
  expect(bundle(rename(), { schemas: [Body] }).schemaAt(Body, V1).properties.value).toEqual(written)
  expect((await app.apiVersions.openapi(V1)).components.schemas.Any).toEqual(written)
  expect(diffSchemas(Body, body('#/definitions/Any', { Any: written })).entries).toEqual([])
})

it('keeps apart the anchors of schemas that have no $id', () => {
  const versions = bundle([])
  for (const type of ['integer', 'string']) {
    const anchored = { properties: { value: { $ref: '#n' } }, $defs: { n: { $anchor: 'n', type } } }
    expect(versions.schemaAt(anchored, V1).properties.value).toEqual({ type })
  }
})

it('takes null from a field whose union lies in a wrapper', () => {
  const note = { allOf: [{ anyOf: [{ type: 'string' }, { enum: [null] }] }] }
  const Item = { $id: 'Item', type: 'object', properties: { note }, required: ['note'] }
  const versions = bundle([[schema(Item).field('note').had({ nullable: false }, { fill: '' })]])
  expect(versions.migrate(Item, { note: null }, { from: 'head', to: V1 })).toEqual({ note: '' })
  expect(diffSchemas(versions.schemaAt(Item, V1).properties.note, { type: 'string' }).entries).toEqual([])
})
