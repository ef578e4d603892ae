import { Type } from '@sinclair/typebox'
import { endpoint, schema } from 'fastify-api-versions'
import { describe, expect, it } from 'vitest'
import { change, documentOf, shop, User, V1, V2 } from './shop.js'

const ok = async () => ({})
const user = { $ref: '#/components/schemas/User' }

async function pathsOf(routes, options = {}) {
  const app = await shop({ changes: [], from: () => V1, routes: async (app) => void routes(app), ...options })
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
    const app = await shop({ changes: [], routes: async (app) => app.post('/a', { schema: { body } }, ok) })
    // The validator of documents would take the `$ref` in the example for a reference.
    for (const openapi of ['3.1', '3.0']) {
      const { content } = (await app.apiVersions.openapi(V1, { openapi })).paths['/a'].post.requestBody
      expect(content['application/json'].example).toEqual({ rule: value })
      expect(content['application/json'].schema.properties.rule.default).toEqual(value)
    }
  })

  it('keeps parameters that are named like words of JSON Schema', async () => {
    const names = ['definitions', 'const', 'nullable', 'properties', 'patternProperties', 'contentEncoding', '$schema']
    const querystring = Type.Object(Object.fromEntries(names.map((name) => [name, Type.String()])))
    const paths = await pathsOf((app) => app.get('/a', { schema: { querystring } }, ok))
    expect(paths['/a'].get.parameters).toEqual(
      names.map((name) => ({ in: 'query', name, required: true, schema: { type: 'string' } })),
    )
  })

  it('does not require a parameter that has a default', async () => {
    const querystring = Type.Object({ limit: Type.Integer({ default: 10 }) })
    const paths = await pathsOf((app) => app.get('/a', { schema: { querystring } }, ok))
    expect(paths['/a'].get.parameters).toMatchObject([{ name: 'limit', required: false, schema: { default: 10 } }])
  })

  it('keeps the required fields of a parameter that is sent as JSON', async () => {
    const filter = Type.Object({ by: Type.String() }, { 'x-consume': 'application/json' })
    const server = { ajv: { customOptions: { strict: false } } }
    const paths = await pathsOf((app) => app.get('/a', { schema: { querystring: Type.Object({ filter }) } }, ok), {
      server,
    })
    expect(paths['/a'].get.parameters[0].content).toEqual({
      'application/json': { schema: { type: 'object', properties: { by: { type: 'string' } }, required: ['by'] } },
    })
  })

  it('does not ask twice for what its security scheme asks for', async () => {
    const headers = Type.Object({ 'x-key': Type.String() })
    const securitySchemes = { key: { type: 'apiKey', in: 'header', name: 'X-Key' } }
    const paths = await pathsOf(
      (app) => app.get('/closed', { schema: { headers } }, ok).get('/open', { schema: { headers, security: [] } }, ok),
      { openapi: { components: { securitySchemes }, security: [{ key: [] }] } },
    )
    expect(paths['/closed'].get.parameters).toBeUndefined()
    expect(paths['/open'].get).toMatchObject({ security: [], parameters: [{ name: 'x-key' }] })
  })

  it("accepts anything where its schema is in another validator's language", async () => {
    class Foreign {
      self = this
    }
    const foreign = {
      schema: { body: new Foreign(), querystring: new Foreign(), response: { 200: new Foreign() } },
      validatorCompiler: () => () => true,
      serializerCompiler: () => JSON.stringify,
    }
    const content = { 'application/json': { schema: {} } }
    expect((await pathsOf((app) => app.post('/a', foreign, ok)))['/a'].post).toEqual({
      requestBody: { required: true, content },
      responses: { 200: { description: 'OK', content } },
    })
  })

  it("has its callbacks, cookies, response headers and links in the document's version", async () => {
    const Session = Type.Object({ sid: Type.String() }, { $id: 'Session' })
    const Plan = Type.Union([Type.Literal('free'), Type.Literal('pro')], { $id: 'Plan' })
    const post = { requestBody: { content: { 'application/json': { schema: User } } } }
    const options = {
      schema: {
        cookies: Type.Ref('Session'),
        callbacks: { joined: { '{$request.body#/url}': { post } } },
        response: { 200: { type: 'object', headers: { 'x-plan': Type.Ref('Plan') } } },
      },
      links: { 200: { bill: { operationId: 'bill' } } },
    }
    const app = await shop({
      changes: [
        change(
          schema(User).field('username').had({ name: 'login' }),
          schema(Session).field('sid').had({ name: 'session' }),
          schema(Plan).member('pro').didntExist(),
          endpoint('GET', '/bill').didntExist(),
        ),
      ],
      routes: async (app) => app.post('/a', options, ok).get('/bill', { schema: { operationId: 'bill' } }, ok),
    })
    const older = await documentOf(app, V1, '&openapi=3.0')
    const { parameters, callbacks, responses } = older.paths['/a'].post
    expect(parameters[0]).toMatchObject({ in: 'cookie', name: 'session' })
    expect(callbacks.joined['{$request.body#/url}'].post.requestBody.content['application/json'].schema).toEqual(user)
    expect(responses[200].headers['x-plan'].schema.$ref).toBe('#/components/schemas/Plan')
    expect(JSON.stringify(older)).not.toMatch(/username|"pro"|bill/)
    expect((await documentOf(app, V2)).paths['/a'].post.responses[200].links).toEqual(options.links[200])
  })
})
