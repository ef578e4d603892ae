import Fastify from 'fastify'
import { schema } from 'fastify-api-versions'
import { describe, expect, it, onTestFinished } from 'vitest'
import { at, build, V1, V2 } from '../support/app.js'

const text = { type: 'string' }
const object = (properties, more) => ({ type: 'object', properties, ...more })
const shared = [
  { $id: 'Base', ...object({ a: text }, { required: ['a'] }) },
  { $id: 'Short', type: 'string', maxLength: 2 },
  { $id: 'Limit', type: 'integer', default: 20 },
  { $id: 'Filled', ...object({ a: { $ref: 'Short#' }, d: { type: 'integer', default: 1 } }) },
]
const tagged = object({ k: { const: 'a' } }, { required: ['k'] })

describe.each([
  ['the newest version', V2],
  ['an old version, in the fields that no change touches', V1],
])('as plain Fastify does, %s', (_, version) => {
  it.each([
    [
      'applies both a reference and the fields beside it',
      { $ref: 'Base#', ...object({ b: text }) },
      [{ b: '1' }, { a: '1', b: '1' }],
    ],
    [
      'applies both a reference and a bound beside it',
      { $ref: 'Short#', type: 'string', maxLength: 9 },
      ['abcd', 'ab'],
    ],
    [
      'applies both a lone branch and a bound beside it',
      { ...text, anyOf: [{ maxLength: 9 }], maxLength: 2 },
      ['abcd'],
    ],
    ['coerces and refuses under nullable', { ...text, nullable: true }, [null, {}], 7],
    ['ignores a default behind a reference', { $ref: 'Limit#' }, [undefined]],
    ['takes a default inside a branch that is a reference', { oneOf: [{ $ref: 'Filled#' }, text] }, [{ a: '1' }]],
    [
      'takes a discriminator with one branch',
      { type: 'object', discriminator: { propertyName: 'k' }, oneOf: [tagged] },
      [{ k: 'b' }],
    ],
    [
      'writes a loose row under a nullable reference',
      { type: 'object', nullable: true, allOf: [{ $ref: 'Filled#' }] },
      [{ a: 'x' }],
      { a: 1 },
    ],
  ])('%s', async (_, field, values, row) => {
    const Thing = { $id: 'Thing', ...object({ field, other: text }) }
    const routes = (app) => {
      for (const each of shared) app.addSchema(each)
      app.post('/', { schema: { body: Thing, response: { 200: Thing } } }, async ({ body }, reply) => {
        reply.header('seen', JSON.stringify(body))
        return { field: row ?? body.field ?? 0 }
      })
    }
    const server = { ajv: { customOptions: { discriminator: true, strictTypes: false } } }
    const plain = Fastify(server)
    onTestFinished(() => plain.close())
    routes(plain)
    const versioned = await build([[schema(Thing).field('other').had({ name: 'older' })]], routes, {}, server)
    for (const value of values) {
      const outcome = async (app) => {
        const response = await app.inject({ method: 'POST', url: '/', headers: at(version), payload: { field: value } })
        return [response.statusCode, response.headers.seen, response.body]
      }
      expect(await outcome(versioned)).toEqual(await outcome(plain))
    }
  })
})
