import { fromPath, Version } from 'fastify-api-versions'
import { describe, expect, it } from 'vitest'
import { parse } from 'yaml'
import { AddInvoices, documentOf, expectValid, RenameLogin, shop } from './shop.js'

const list = [
  new Version('v4', { preview: true }),
  new Version('v3', { changes: [AddInvoices] }),
  new Version('v2', { changes: [RenameLogin] }),
  new Version('v1'),
  new Version('v0', { sunset: '2020-01-01' }),
]
const pathShop = (options) =>
  shop({ list, format: 'string', from: fromPath('version'), routePrefix: '/:version', ...options })
const bodyOf = (operation) => operation.requestBody.content['application/json'].schema.$ref.split('/').at(-1)

describe('with versions in the path', () => {
  it('serves each document below its version, with paths that can be called as they are', async () => {
    const app = await pathShop()
    const document = (await app.inject('/v1/openapi.json')).json()
    await expectValid(document)
    expect(Object.keys(document.paths)).toEqual(['/v1/users', '/v1/team'])
    expect(document.paths['/v1/team'].get.parameters).toBeUndefined()
    expect(document['x-api-version-prefix']).toBe('/v1')
    expect((await app.inject('/v1/team')).json().members[0].login).toBe('ada')
    expect(parse((await app.inject('/v1/openapi.yaml')).body)).toEqual(document)
    expect((await app.inject('/latest/openapi.json')).json().info.version).toBe('v3')
    expect((await app.inject('/openapi.json')).json().info.version).toBe('v3')
  })

  it('opens the explorer below a version at that version', async () => {
    const { body } = await (await pathShop()).inject('/v1/docs')
    expect(body).toContain('data-document="../openapi.json?version=v1"')
    expect(body).toContain('<option value="all">')
  })

  it('answers 404 below an unknown version, and lists the others', async () => {
    const response = await (await pathShop()).inject('/v9/openapi.json')
    expect(response.statusCode).toBe(404)
    expect(response.json()).toMatchObject({
      code: 'API_VERSION_UNSUPPORTED',
      message: expect.stringContaining('v3, v2, v1'),
    })
  })

  it('works when the plugin itself is registered below the version', async () => {
    const app = await pathShop({ prefix: '/api/:version', routePrefix: '' })
    expect(Object.keys((await app.inject('/api/v1/openapi.json')).json().paths)).toEqual([
      '/api/v1/users',
      '/api/v1/team',
    ])
    expect((await app.inject('/api/v1/docs')).body).toContain('data-document="./openapi.json?version=v1"')
  })

  it('combines the live versions in one document, in which only differing schemas repeat', async () => {
    const app = await pathShop()
    const { info, paths, components } = await documentOf(app, 'all')
    expect(info.version).toBe('all')
    expect(Object.keys(paths)).toEqual([
      ...['/v3/users', '/v3/team', '/v3/invoices'],
      ...['/v2/users', '/v2/team', '/v1/users', '/v1/team'],
    ])
    expect(Object.keys(components.schemas)).toEqual(['Invoice', 'Team', 'Team_v1', 'User', 'User_v1'])
    expect(['v3', 'v2', 'v1'].map((version) => bodyOf(paths[`/${version}/users`].post))).toEqual([
      'User',
      'User',
      'User_v1',
    ])
    expect(components.schemas.Team_v1.properties.members.items.$ref).toBe('#/components/schemas/User_v1')
    expect(components.schemas.User_v1.properties).toHaveProperty('login')
    expect(paths['/v1/users'].post.operationId).toBe('createUser_v1')
    expect((await documentOf(app, 'all', '&openapi=3.0')).openapi).toBe('3.0.3')
  })

  it('says why there is no combined document when versions share their paths', async () => {
    const response = await (await shop()).inject('/openapi.json?version=all')
    expect(response.statusCode).toBe(400)
    expect(response.json().message).toMatch(/"all" needs versions in the path.*2025-01-01, 2024-01-01/)
  })
})
