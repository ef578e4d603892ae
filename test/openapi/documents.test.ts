import swagger from '@fastify/swagger'
import { Type } from '@sinclair/typebox'
import { endpoint, fromAccept, fromHeader, fromQuery, schema, Version } from 'fastify-api-versions'
import { describe, expect, it } from 'vitest'
import { change, documentOf, Invoice, RenameLogin, shop, shopRoutes, User, V1, V2 } from './shop.js'

const ref = (name) => ({ $ref: `#/components/schemas/${name}` })
const json = (message) => message.content['application/json']
const ok = async () => ({})

describe("a version's document", () => {
  it('has the paths, statuses and components of that version alone', async () => {
    const app = await shop({ openapi: { info: { title: 'Shop', version: 'ignored' } } })
    const [older, newer] = [await documentOf(app, V1), await documentOf(app, V2)]

    expect(older).toMatchObject({ openapi: '3.1.0', info: { title: 'Shop', version: V1 } })
    expect(Object.keys(older.paths)).toEqual(['/users', '/team'])
    expect(Object.keys(older.paths['/users'].post.responses)).toEqual(['200'])
    expect(Object.keys(older.components.schemas)).toEqual(['Team', 'User'])
    expect(older.components.schemas.User.required.toSorted()).toEqual(['id', 'login'])
    expect(older.components.schemas.Team.properties.members.items).toEqual(ref('User'))
    expect(JSON.stringify(older)).not.toMatch(/username|Invoice|def-\d/)

    expect(Object.keys(newer.paths)).toEqual(['/users', '/team', '/invoices'])
    expect(newer.paths['/users'].post.responses).toEqual({
      201: { description: 'Created', content: { 'application/json': { schema: ref('User') } } },
    })
  })

  it('calls a component by the name it had', async () => {
    const app = await shop({ changes: [change(schema(User).had({ name: 'Account' }))] })
    const { paths, components } = await documentOf(app, V1)
    expect(Object.keys(components.schemas)).toEqual(['Account', 'Invoice', 'Team'])
    expect(json(paths['/users'].post.requestBody).schema).toEqual(ref('Account'))
  })

  it('migrates examples and defaults', async () => {
    const body = Type.Object(
      { users: Type.Array(User, { default: [{ id: 0, username: 'root' }] }) },
      { examples: [{ users: [{ id: 2, username: 'bob' }] }] },
    )
    const titled = Type.Array(User, { 'x-examples': { one: { summary: 'One', value: [{ id: 3, username: 'cy' }] } } })
    const routes = async (app) => shopRoutes(app.put('/admins', { schema: { body, response: { 200: titled } } }, ok))
    const { paths, components } = await documentOf(await shop({ routes }), V1)
    expect(json(paths['/admins'].put.responses[200]).examples).toEqual({
      one: { summary: 'One', value: [{ id: 3, login: 'cy' }] },
    })
    expect(components.schemas.User.examples).toEqual([{ id: 1, login: 'ada' }])
    expect(json(paths['/admins'].put.requestBody)).toMatchObject({
      example: { users: [{ id: 2, login: 'bob' }] },
      schema: { properties: { users: { default: [{ id: 0, login: 'root' }] } } },
    })
  })

  it('lacks a tag that only a newer route uses, and keeps security schemes and operation ids', async () => {
    const securitySchemes = { key: { type: 'apiKey', in: 'header', name: 'x-key' } }
    const tags = [{ name: 'Billing' }, { name: 'Users', description: 'People.' }]
    const groups = [
      { name: 'Money', tags: ['Billing'] },
      { name: 'All', tags: ['Billing', 'Users'] },
    ]
    const app = await shop({
      openapi: { tags, components: { securitySchemes }, security: [{ key: [] }], 'x-tagGroups': groups },
    })
    const older = await documentOf(app, V1)
    expect(older.tags).toEqual([tags[1]])
    expect(older['x-tagGroups']).toEqual([{ name: 'All', tags: ['Users'] }])
    expect(older).toMatchObject({ components: { securitySchemes }, security: [{ key: [] }] })
    expect(older.paths['/users'].post.operationId).toBe('createUser')
    expect((await documentOf(app, V2)).tags).toEqual(tags)
  })

  it('shows each parameter under its own name', async () => {
    const querystring = Type.Object({ limit: Type.Integer({ description: 'How many.' }) })
    const app = await shop({
      changes: [change(endpoint('GET', '/search').query.field('limit').had({ name: 'count' }))],
      routes: async (app) => app.get('/search', { schema: { querystring } }, ok),
    })
    for (const [version, name] of [
      [V1, 'count'],
      [V2, 'limit'],
    ]) {
      const { parameters } = (await documentOf(app, version)).paths['/search'].get
      expect(parameters.filter((each) => each.in === 'query')).toEqual([
        { in: 'query', name, required: true, description: 'How many.', schema: { type: 'integer' } },
      ])
    }
  })

  it('lists a moved endpoint where it was, and no endpoint that is gone', async () => {
    const app = await shop({
      changes: [
        change(
          endpoint('GET', '/team').had({ path: '/crew', summary: 'The crew' }),
          endpoint('GET', '/reports').gone('Use invoices.'),
        ),
      ],
    })
    const { paths } = await documentOf(app, V1)
    expect(Object.keys(paths).toSorted()).toEqual(['/crew', '/invoices', '/users'])
    expect(paths['/crew'].get.summary).toBe('The crew')
  })

  it('marks what is deprecated, whatever the clock says', async () => {
    const config = { apiVersions: { deprecated: '2030-01-01', sunset: '2031-01-01' } }
    const at = (year) =>
      shop({
        list: [
          new Version(V2, { changes: [change(endpoint('GET', '/new').had({ deprecated: false }))] }),
          new Version(V1, { deprecated: '2030-01-01', sunset: '2031-01-01' }),
        ],
        routes: async (app) => app.get('/old', { config }, ok).get('/new', { schema: { deprecated: true } }, ok),
        now: () => new Date(`${year}-06-01`),
      })
    const app = await at(2026)
    const older = await documentOf(app, V1)
    expect(older.info).toMatchObject({ 'x-deprecated': '2030-01-01', 'x-sunset': '2031-01-01' })
    expect(older.paths['/old'].get).toMatchObject({ deprecated: true, 'x-sunset': '2031-01-01' })
    expect(older.paths['/new'].get.deprecated).toBeUndefined()
    expect((await documentOf(app, V2)).paths['/new'].get.deprecated).toBe(true)
    expect(JSON.stringify(await documentOf(await at(2040), V1))).toBe(JSON.stringify(older))
  })

  it('leaves out hidden routes, and unversioned ones unless they are published', async () => {
    const routes = async (app) =>
      shopRoutes(app.get('/secret', { schema: { hide: true, response: { 200: Invoice } } }, ok))
    const plain = await documentOf(await shop({ routes }), V1)
    expect(Object.keys(plain.paths)).toEqual(['/users', '/team'])
    expect(plain.components.schemas.Invoice).toBeUndefined()

    const { paths } = await documentOf(await shop({ routes, publish: { unversioned: true } }), V1)
    expect(Object.keys(paths)).toEqual(['/users', '/team', '/health'])
    expect(paths['/health'].get.parameters).toBeUndefined()
  })

  it("takes a server's base path off the paths, at a slash only", async () => {
    const app = await shop({
      changes: [],
      openapi: { servers: [{ url: 'https://{host}/api', variables: { host: { default: 'example.com' } } }] },
      routes: async (app) => app.get('/api/users', ok).get('/api-key', ok),
    })
    expect(Object.keys((await documentOf(app, V1)).paths)).toEqual(['/users', '/api-key'])
  })

  it('names a security scheme that is used and not declared', async () => {
    const app = await shop({
      changes: [],
      routes: async (app) => app.get('/a', { schema: { security: [{ jwt: [] }] } }, ok),
    })
    await expect(app.apiVersions.openapi(V1)).rejects.toThrow(/GET \/a .*"jwt".*openapi\.components\.securitySchemes/)
  })

  it('is a private copy for each caller of app.apiVersions.openapi, with the pages off too', async () => {
    const app = await shop({ docs: false })
    const first = await app.apiVersions.openapi('2024-07-09')
    first.paths = {}
    expect(await app.apiVersions.openapi(V1)).toEqual(await documentOf(await shop(), V1))
    expect((await app.apiVersions.openapi(V1, { openapi: '3.0' })).openapi).toBe('3.0.3')
    await expect(app.apiVersions.openapi('banana')).rejects.toMatchObject({ code: 'API_VERSION_INVALID' })
    await expect(app.apiVersions.openapi(V1, { openapi: '2.0' })).rejects.toThrow('Use "3.1" or "3.0"')
  })

  it("leaves the app's own @fastify/swagger as it was", async () => {
    const app = await shop({
      before: (app) => app.register(swagger, { openapi: { info: { title: 'Own', version: '1' } } }),
    })
    await documentOf(app, V1)
    expect(Object.keys(app.swagger().paths).toSorted()).toEqual(['/health', '/invoices', '/team', '/users'])
    expect(JSON.stringify(app.swagger())).not.toContain('login')
  })
})

describe('the version parameter', () => {
  const team = async (options) => (await documentOf(await shop(options), V1)).paths['/team'].get

  it('is required when nothing else can name the version', async () => {
    expect((await team()).parameters).toMatchObject([
      { in: 'header', name: 'X-API-VERSION', required: true, schema: { enum: [V1], default: V1 } },
    ])
    expect((await team({ defaultVersion: 'latest' })).parameters[0].required).toBe(false)
  })

  it("has each source's own name, title and description", async () => {
    const from = [fromHeader('Shop-Version', { title: 'Release', description: 'Your release.' }), fromQuery('v')]
    expect((await team({ from })).parameters).toMatchObject([
      {
        in: 'header',
        name: 'Shop-Version',
        required: false,
        description: 'Your release.',
        schema: { title: 'Release' },
      },
      { in: 'query', name: 'v', required: false },
    ])
  })

  it('is listed once when a route declares it too', async () => {
    const headers = Type.Object({ 'x-api-version': Type.String() })
    const routes = async (app) => app.get('/team', { schema: { headers } }, ok)
    expect((await team({ changes: [], routes })).parameters).toHaveLength(1)
  })

  it('is the media type when it comes from Accept', async () => {
    const app = await shop({ from: fromAccept({ vendor: 'shop' }) })
    const operation = (await documentOf(app, V1)).paths['/team'].get
    const [accept] = Object.keys(operation.responses[200].content)
    expect(operation.parameters).toBeUndefined()
    expect((await app.inject({ url: '/team', headers: { accept } })).json().members[0].login).toBe('ada')
  })
})

describe('webhooks', () => {
  const Ping = Type.Object({ user: User }, { $id: 'Ping' })
  const webhooks = {
    'user.pinged': { summary: 'Someone was pinged', tags: ['Events'], body: Ping },
    'invoice.sent': { body: Invoice, since: V2 },
    'user.deleted': { body: User, method: 'PUT', until: V1 },
  }

  it("are shown in each version's shape, in the versions that have them", async () => {
    const app = await shop({ webhooks, openapi: { tags: [{ name: 'Events', description: 'Ours.' }] } })
    const older = await documentOf(app, V1)
    expect(Object.keys(older.webhooks)).toEqual(['user.pinged', 'user.deleted'])
    expect(older.webhooks['user.pinged'].post.summary).toBe('Someone was pinged')
    expect(json(older.webhooks['user.deleted'].put.requestBody).schema).toEqual(ref('User'))
    expect(older.components.schemas.Ping.properties.user).toEqual(ref('User'))
    expect(older.components.schemas.Invoice).toBeUndefined()
    expect(older.tags).toEqual([{ name: 'Events', description: 'Ours.' }, { name: 'Users' }])
    expect(Object.keys((await documentOf(app, V2)).webhooks)).toEqual(['user.pinged', 'invoice.sent'])
    expect(Object.keys((await documentOf(app, V1, '&openapi=3.0'))['x-webhooks'])).toHaveLength(2)
  })

  it('follow a change to a schema that no route uses', async () => {
    const app = await shop({
      webhooks,
      changes: [RenameLogin, change(schema('Ping').field('user').had({ name: 'who' }))],
    })
    expect(Object.keys((await documentOf(app, V1)).components.schemas.Ping.properties)).toEqual(['who'])
  })

  it('stop start-up when they name an unknown version', async () => {
    await expect(shop({ webhooks: { sent: { body: Invoice, since: '2025-01-02' } } })).rejects.toThrow(
      'Webhook "sent": since "2025-01-02" is not a version. Did you mean "2025-01-01"?',
    )
  })
})
