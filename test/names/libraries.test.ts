import { Type } from '@sinclair/typebox'
import { toStandardJsonSchema } from '@valibot/to-json-schema'
import { type } from 'arktype'
import { derivedFrom, endpoint, fieldOf, schema } from 'fastify-api-versions'
import { Type as Type1 } from 'typebox'
import * as v from 'valibot'
import { expect, it } from 'vitest'
import { z } from 'zod'
import { at, build, bundle, V1 } from '../support/app.js'
import { zodApp } from '../zod/app.js'
import { addTips, Pay, renameBuyer } from './pay.js'

const names = ['buyer', 'tips', 'id']
const text = () => fieldOf(Pay, { type: 'string', enum: names })
const object = (sort, more = {}) => ({ type: 'object', properties: { sort }, ...more })
const Sorted = Type.Object({ sort: fieldOf(Pay, Type.String()), id: Type.String() }, { $id: 'Sorted' })

async function roundTrip(makeApp, body, added = []) {
  const seen = []
  const app = await makeApp([[renameBuyer()], [addTips()]], (app) => {
    for (const each of added) app.addSchema(each)
    app.post('/', { schema: { body, response: { 200: body } } }, async (request) => {
      seen.push(request.body)
      return request.body
    })
  })
  const response = await app.inject({ method: 'POST', url: '/', headers: at(V1), payload: { sort: 'customer' } })
  expect([seen, response.json()]).toEqual([[{ sort: 'buyer' }], { sort: 'customer' }])
  expect(JSON.stringify(await app.apiVersions.openapi(V1))).not.toMatch(/buyer|tips|~copy|marker/)
}

it.each([
  ['plain JSON Schema', object(text())],
  ['a spread with other keywords', object({ ...fieldOf(Pay, { type: 'string' }), nullable: true, maxLength: 20 })],
  ['TypeBox’s Optional and Partial', Type.Partial(Type.Object({ sort: Type.Optional(fieldOf(Pay, Type.String())) }))],
  ['TypeBox 1', Type1.Object({ sort: Type1.Optional(fieldOf(Pay, Type1.Enum(names))) })],
  ['a derived copy', derivedFrom(Sorted, Type.Pick(Sorted, ['sort']))],
  ['a schema from addSchema', { $ref: 'Q#' }, [object(text(), { $id: 'Q' })]],
  ['a marked schema from addSchema', object({ $ref: 'S#' }), [fieldOf(Pay, { $id: 'S', type: 'string', enum: names })]],
  ['a marked reference', object(fieldOf(Pay, { $ref: 'S#' })), [{ $id: 'S', type: 'string', enum: names }]],
  ['a definition', object({ $ref: '#/definitions/s' }, { definitions: { s: text() } })],
])('keeps a marker in %s', (_, body, added) => roundTrip(build, body, added))

it.each([
  ['a text', fieldOf(Pay, z.string())],
  ['an enum with a default', fieldOf(Pay, z.enum(names)).default('buyer')],
  ['checks and wrappers', fieldOf(Pay, z.string()).max(20).describe('The order').nullish()],
  ['a named schema', fieldOf(Pay, z.enum(names).meta({ id: 'Order' }))],
  [
    'a refinement in head’s names',
    fieldOf(
      Pay,
      z.string().refine((name) => names.includes(name)),
    ),
  ],
])('keeps a marker on Zod’s %s', (_, sort) => roundTrip(zodApp, z.object({ sort })))

it.each([
  ['inside', fieldOf(Pay, z.string().default('-buyer'))],
  ['around', fieldOf(Pay, z.string()).default('-buyer')],
])('gives an old client the Zod default %s a marker', async (_, sort) => {
  const route = (app) => app.get('/', { schema: { querystring: z.object({ sort }) } }, async ({ query }) => query)
  const app = await zodApp([[renameBuyer()]], route)
  expect((await app.inject({ url: '/', headers: at(V1) })).json()).toEqual({ sort: '-buyer' })
})

it('gives a marker to the older Zod schema of a route', async () => {
  const querystring = z.object({ sort: fieldOf(Pay, z.string()) })
  const older = endpoint('GET', '/').had({ querystring: z.object({ sort: z.string().max(20) }) })
  const route = (app) => app.get('/', { schema: { querystring } }, async ({ query }) => query)
  const app = await zodApp([[older], [renameBuyer()]], route)
  expect((await app.inject({ url: '/?sort=customer', headers: at(V1) })).json()).toEqual({ sort: 'buyer' })
})

it('takes a Zod schema as its target', () => {
  const Shop = z.object({ title: z.string() }).meta({ id: 'Shop' })
  const versions = bundle([[schema(Shop).field('title').had({ name: 'name' })]])
  expect(versions.migrate(z.array(fieldOf(Shop, z.string())), ['name'], { from: V1 })).toEqual(['title'])
})

it.each([
  ['ArkType', type({ sort: fieldOf(Pay, type('string')) })],
  ['Valibot', toStandardJsonSchema(v.object({ sort: v.optional(fieldOf(Pay, v.string())) }))],
])('keeps a marker in %s', (_, Query) => {
  expect(bundle([[renameBuyer()]]).migrate(Query, { sort: 'customer' }, { from: V1 })).toEqual({ sort: 'buyer' })
})
