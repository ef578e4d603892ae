import { Type } from '@sinclair/typebox'
import Ajv from 'ajv'
import Ajv2020 from 'ajv/dist/2020.js'
import { describe, expect, it } from 'vitest'
import { documentOf, shop, User, V1 } from './shop.js'

const string = { type: 'string' }
const Tree = Type.Recursive((This) => Type.Object({ children: Type.Array(This) }), { $id: 'Tree' })
const ada = { id: 1, username: 'ada' }

/** Each row: a schema, values it accepts, values that both releases refuse, and values that only 3.1 can refuse. */
const rows = {
  'a nullable string': [{ ...string, nullable: true }, ['a', null], [{}]],
  'a string or null': [Type.Union([Type.String(), Type.Null()]), ['a', null], [{}]],
  'null alone': [Type.Null(), [null], [{}, 'a']],
  'several types': [{ type: ['string', 'array', 'null'] }, ['a', [], null], [{}]],
  'a reference or null': [Type.Union([User, Type.Null()]), [ada, null], [{}]],
  'a reference with a note': [{ ...User, description: 'The owner.' }, [ada], [{}, null]],
  'literals or null': [Type.Union([Type.Literal('a'), Type.Literal(1), Type.Null()]), ['a', 1, null], ['b', 2]],
  'a literal or null': [Type.Union([Type.Literal('a', { title: 'A' }), Type.Null()]), ['a', null], ['b']],
  'open bounds': [Type.Number({ exclusiveMinimum: 0, exclusiveMaximum: 9, maximum: 5 }), [0.1, 5], [0, 6]],
  'a tuple': [
    Type.Tuple([Type.String(), Type.Boolean()]),
    [['a', true]],
    [['a'], ['a', {}], ['a', true, true]],
    [[true, 'a']],
  ],
  'a record': [Type.Record(Type.String(), Type.Boolean()), [{ a: true }], [{ a: {} }]],
  'keys by pattern': [{ type: 'object', patternProperties: { '^x': string } }, [{ x: 'a', y: {} }], [[]], [{ x: {} }]],
  'a dependency': [{ type: 'object', dependencies: { a: ['b'] } }, [{ a: 1, b: 1 }], [[]], [{ a: 1 }]],
  'branches that only 3.1 tells apart': [
    { oneOf: ['^a', '^b'].map((pattern) => ({ type: 'object', propertyNames: { pattern } })) },
    [{ a: 1 }, { b: 1 }],
    [[]],
    [{ c: 1 }],
  ],
  'any array': [{ type: 'array' }, [[1]], [{}]],
  'a cycle': [Tree, [{ children: [{ children: [] }] }], [{ children: [{}] }]],
}

/** Ajv knows 3.0's `nullable`, but wants its exclusive bounds as numbers. */
function withNumericBounds(_key, node) {
  if (node?.exclusiveMinimum === true) return { ...node, exclusiveMinimum: node.minimum }
  return node?.exclusiveMaximum === true ? { ...node, exclusiveMaximum: node.maximum } : node
}

function validatorOf(document, Class) {
  const { schema } = document.paths['/a'].post.requestBody.content['application/json']
  const root = JSON.parse(JSON.stringify({ ...schema, components: document.components }), withNumericBounds)
  const validate = new Class({ strict: false }).compile(root)
  return (value) => validate({ value })
}

const appFor = (value, options = {}) =>
  shop({
    changes: [],
    server: { ajv: { customOptions: { strict: false } } },
    before: async (app) => app.addSchema(User),
    routes: async (app) => {
      app.post('/a', { schema: { body: { type: 'object', properties: { value } } } }, async () => '')
    },
    ...options,
  })

describe('OpenAPI 3.1 and 3.0', () => {
  it.each(Object.keys(rows))('both describe %s', async (name) => {
    const [schema, accepted, refused, refusedBy31 = []] = rows[name]
    const app = await appFor(schema)
    const newer = validatorOf(await documentOf(app, V1), Ajv2020)
    const older = validatorOf(await documentOf(app, V1, '&openapi=3.0'), Ajv)
    const values = [...accepted, ...refused, ...refusedBy31]
    expect(values.filter(newer)).toEqual(accepted)
    expect(values.filter(older)).toEqual([...accepted, ...refusedBy31])
  })

  it('keep the note beside a reference', async () => {
    const app = await appFor(Type.Ref('User', { description: 'The owner.' }))
    const value = ({ paths }) => paths['/a'].post.requestBody.content['application/json'].schema.properties.value
    const $ref = '#/components/schemas/User'
    expect(value(await documentOf(app, V1))).toEqual({ $ref, description: 'The owner.' })
    expect(value(await documentOf(app, V1, '&openapi=3.0'))).toEqual({ allOf: [{ $ref }], description: 'The owner.' })
  })

  it('keep an extension unless it points at a schema that the document lacks', async () => {
    const pointer = (name) => [{ $ref: `#/components/schemas/${name}` }]
    const app = await appFor({ type: 'array', items: User, 'x-kept': pointer('User'), 'x-loose': pointer('Unused') })
    const text = JSON.stringify(await documentOf(app, V1))
    expect(text).toContain('x-kept')
    expect(text).not.toContain('x-loose')
  })

  it('default to the release in the options, and drop from 3.0 what it has no place for', async () => {
    const info = { title: 'Shop', summary: 'Sells.', license: { name: 'MIT', identifier: 'MIT' } }
    const app = await appFor({ ...string, examples: ['a'], $comment: 'c' }, { openapi: { openapi: '3.0.3', info } })
    const document = await documentOf(app, V1)
    expect(document.openapi).toBe('3.0.3')
    expect(document.info).toEqual({ title: 'Shop', version: V1, license: { name: 'MIT' } })
    expect(JSON.stringify(document.paths)).toContain('"value":{"type":"string","example":"a"}')
    expect((await documentOf(app, V1, '&openapi=3.1')).info).toMatchObject(info)
  })
})
