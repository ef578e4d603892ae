import { Type } from '@sinclair/typebox'
import { describe, expect, it } from 'vitest'
import { documentOf, shop, User, V1 } from './shop.js'

const ok = async () => ({})
const user = { $ref: '#/components/schemas/User' }

async function pathsOf(routes) {
  const app = await shop({ changes: [], from: () => V1, routes: async (app) => void routes(app) })
  await documentOf(app, V1, '&openapi=3.0')
  return (await documentOf(app, V1)).paths
}

describe('an operation', () => {
  it('declares every parameter of its path, and an optional one gives two paths', async () => {
    const params = Type.Object({ id: Type.Integer() })
    const paths = await pathsOf((app) =>
      app
        .get('/teams/:team/users/:id(^\\d+$)', { schema: { params } }, ok)
        .get('/posts/:slug?', { schema: { operationId: 'posts' } }, ok)
        .get('/files/*', ok)
        .post('/jobs::run', ok),
    )
    expect(Object.keys(paths)).toEqual([
      '/teams/{team}/users/{id}',
      '/posts/{slug}',
      '/posts',
      '/files/{*}',
      '/jobs:run',
    ])
    expect(paths['/teams/{team}/users/{id}'].get.parameters).toEqual([
      { in: 'path', name: 'team', required: true, schema: { type: 'string' } },
      { in: 'path', name: 'id', required: true, schema: { type: 'integer' } },
    ])
    expect(paths['/posts'].get.parameters).toBeUndefined()
    expect([paths['/posts/{slug}'].get.operationId, paths['/posts'].get.operationId]).toEqual(['posts', 'posts_2'])
  })

  it('has an id of its own when its route has several methods', async () => {
    const paths = await pathsOf((app) =>
      app.route({ method: ['PUT', 'PATCH'], url: '/a', schema: { operationId: 'save' }, handler: ok }),
    )
    expect([paths['/a'].put.operationId, paths['/a'].patch.operationId]).toEqual(['save', 'save_2'])
  })

  it('lists the parameters of named schemas, intersections and unions', async () => {
    const Page = Type.Object({ limit: Type.Integer({ examples: [5], deprecated: true }) }, { $id: 'Page' })
    const either = Type.Union([
      Type.Object({ by: Type.Literal('name'), name: Type.String() }),
      Type.Object({ by: Type.Literal('id') }),
    ])
    const paths = await pathsOf((app) => app.get('/a', { schema: { querystring: Type.Intersect([Page, either]) } }, ok))
    expect(paths['/a'].get.parameters).toEqual([
      { in: 'query', name: 'limit', required: true, example: 5, deprecated: true, schema: { type: 'integer' } },
      { in: 'query', name: 'by', required: true, schema: { type: 'string', enum: ['name', 'id'] } },
      { in: 'query', name: 'name', required: false, schema: { type: 'string' } },
    ])
  })

  it('keeps media types, response headers, descriptions and empty answers', async () => {
    const schema = {
      body: { content: { 'application/json': { schema: User }, 'text/plain': { schema: Type.String() } } },
      response: {
        200: { description: 'Both.', content: { 'application/json': { schema: User } } },
        202: { type: 'object', headers: { 'x-job': { type: 'string', description: 'The job.' } } },
        204: { type: 'null' },
        '4xx': { type: 'object', 'x-response-description': 'Refused.' },
      },
    }
    const { requestBody, responses } = (await pathsOf((app) => app.post('/a', { schema }, ok)))['/a'].post
    const object = { 'application/json': { schema: { type: 'object' } } }
    expect(requestBody.content).toEqual({
      'application/json': { schema: user },
      'text/plain': { schema: { type: 'string' } },
    })
    expect(responses).toEqual({
      200: { description: 'Both.', content: { 'application/json': { schema: user } } },
      202: {
        description: 'Accepted',
        headers: { 'x-job': { description: 'The job.', schema: { type: 'string' } } },
        content: object,
      },
      204: { description: 'No Content' },
      '4XX': { description: 'Refused.', content: object },
    })
  })

  it('leaves examples and defaults alone when they hold words of JSON Schema', async () => {
    const value = { const: 1, $ref: 2, definitions: {}, properties: null, nullable: true, schema: { type: ['null'] } }
    const body = Type.Object({ rule: Type.Any({ default: value }) }, { examples: [{ rule: value }] })
    const { content } = (await pathsOf((app) => app.post('/a', { schema: { body } }, ok)))['/a'].post.requestBody
    expect(content['application/json'].example).toEqual({ rule: value })
    expect(content['application/json'].schema.properties.rule.default).toEqual(value)
  })
})
