import { endpoint, schema } from 'fastify-api-versions'
import { diff } from 'fastify-api-versions/core'
import { expect, it } from 'vitest'
import { change, documentOf, shop, User, V1, V2 } from './shop.js'

const OTHERS = 'x-oai-additionalOperations'

function searchApp(...instructions) {
  return shop({
    changes: [change(schema(User).field('username').had({ name: 'login' }), ...instructions)],
    before: (app) => void app.addHttpMethod('REPORT', { hasBody: true }),
    routes: async (app) => {
      const route = { url: '/users', handler: async () => ({}) }
      app.route({ ...route, method: 'GET' })
      app.route({
        ...route,
        method: ['QUERY', 'REPORT'],
        schema: { tags: ['Search'], body: User, response: { 200: User } },
      })
    },
  })
}

it.each(['3.0', '3.1'])('shows QUERY and custom methods in valid OpenAPI %s', async (release) => {
  const { paths, components, tags } = await documentOf(await searchApp(), V1, `&openapi=${release}`)
  expect(Object.keys(paths['/users'])).toEqual(['get', OTHERS])
  expect(Object.keys(paths['/users'][OTHERS])).toEqual(['QUERY', 'REPORT'])
  expect(paths['/users'][OTHERS].QUERY.requestBody.content['application/json'].schema.$ref).toMatch(/User$/)
  expect(components.schemas.User.required).toContain('login')
  expect(tags).toEqual([{ name: 'Search' }])
})

it('compares them, also with the fields that OpenAPI 3.2 has for them', async () => {
  const app = await searchApp(endpoint('QUERY', '/users').had({ method: 'POST' }))
  const [older, newer] = [await documentOf(app, V1), await documentOf(app, V2)]
  expect(diff(older, newer).entries).toContainEqual(
    expect.objectContaining({ kind: 'endpoint.moved', message: 'POST /users moved to QUERY /users.' }),
  )
  const { [OTHERS]: others, get } = newer.paths['/users']
  const native = { get, query: others.QUERY, additionalOperations: { REPORT: others.REPORT } }
  expect(diff(newer, { ...newer, paths: { '/users': native } }).entries).toEqual([])
})
