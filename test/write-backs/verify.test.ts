import { endpoint, schema } from 'fastify-api-versions'
import { verify } from 'fastify-api-versions/testing'
import { expect, it } from 'vitest'
import { build, bundle } from '../support/app.js'
import { Bool, List, Obj, oneOf, Str } from './support.js'

const Shop = Obj({ name: Str(), tips: Bool(), methods: List(oneOf('card', 'pix')) }, { $id: 'Shop' })
const extend = (target) => [
  target.field('tips').didntExist({ fill: false }),
  target.field('methods').member('pix').didntExist({ omit: true }),
]

async function notesOf(instructions, method, merges, options = {}) {
  const versions = bundle([instructions])
  const handler = merges
    ? async ({ body, apiVersion }) => versions.merge(Shop, undefined, body, { version: apiVersion })
    : async ({ body }) => body
  const route = { method, url: '/', schema: { body: Shop, response: { 200: Shop } }, handler }
  return (await verify(await build(versions, (app) => app.route(route), options), { strict: true })).notes
}

it('notes what a PUT may reset, and passes all the same', async () => {
  expect(await notesOf(extend(schema(Shop)), 'PUT')).toMatchObject([
    {
      path: '/',
      reason: expect.stringContaining('cannot see "tips" and "pix"'),
      fix: expect.stringContaining('merge'),
    },
  ])
})

it('has no note on a PUT that merges, on a POST, or on a rename', async () => {
  expect(await notesOf(extend(schema(Shop)), 'PUT', true)).toBeUndefined()
  const moved = [...extend(schema(Shop)), endpoint('PUT', '/').had({ path: '/old' })]
  expect(await notesOf(moved, 'PUT', true, { defaultVersion: () => 'latest' })).toBeUndefined()
  expect(await notesOf(extend(schema(Shop)), 'POST')).toBeUndefined()
  expect(await notesOf([schema(Shop).field('name').had({ name: 'title' })], 'PUT')).toBeUndefined()
})

it('notes an instruction on the endpoint, which merge cannot follow', async () => {
  expect(await notesOf(extend(endpoint('PUT', '/').body), 'PUT', true)).toMatchObject([
    { fix: expect.stringContaining('named schema') },
  ])
})

it('takes no other merge for its own', async () => {
  const objects = { merge: Object.assign }
  const app = await build([extend(schema(Shop))], (app) =>
    app.put('/', { schema: { body: Shop } }, async ({ body }) => objects.merge({}, body)),
  )
  expect((await verify(app, { strict: true })).notes).toMatchObject([{ fix: expect.stringContaining('merge') }])
})

it('notes a list whose items have hidden data and no id', async () => {
  const notesWith = async (fields) => {
    const Track = Obj({ ...fields, title: Str(), loud: Bool() }, { $id: 'Track' })
    const Album = Obj({ tracks: List(Track) }, { $id: 'Album' })
    const versions = bundle([[schema(Track).field('loud').didntExist({ fill: false })]])
    const handler = async ({ body, apiVersion }) => versions.merge(Album, undefined, body, { version: apiVersion })
    return (await verify(await build(versions, (app) => app.put('/', { schema: { body: Album } }, handler)))).notes
  }
  expect(await notesWith({})).toMatchObject([
    { reason: expect.stringContaining('"loud"'), fix: expect.stringContaining('`id`') },
  ])
  expect(await notesWith({ id: Str() })).toBeUndefined()
})
