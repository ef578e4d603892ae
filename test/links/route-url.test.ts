import { Type } from '@sinclair/typebox'
import { endpoint, fieldOf, fromPath, fromQuery, routeUrl, schema } from 'fastify-api-versions'
import { serializerCompiler, validatorCompiler } from 'fastify-type-provider-zod'
import { describe, expect, it } from 'vitest'
import { z } from 'zod'
import { at, build, bundle, renameLogin, User, V1, V2, V3 } from '../support/app.js'
import { accounts, Listing, list, moveList, moveOne, optional, renameCursor, renameSize, useCents } from './support.js'

const Url = routeUrl(Type.String())
const Links = optional({
  one: Url,
  many: routeUrl(Type.Array(Type.String())),
  byName: Type.Record(Type.String(), Type.Union([Type.Null(), Url])),
  plain: Type.String(),
})

/** An API whose POST /links answers with what it got, and keeps that. */
async function linking(versions, options = {}, body = Links) {
  const seen = []
  const routes = (app, echo) => {
    app.post('/links', { schema: { body, response: { 200: body } } }, async (request) => {
      seen.push(structuredClone(request.body))
      return request.body
    })
    options.routes?.(app, echo)
  }
  const api = await accounts(versions, { ...options, routes })
  const post = (payload, version = V1, url = '/links') =>
    api.app.inject({ method: 'POST', url, headers: at(version), payload })
  return { ...api, seen, post }
}

/** A list whose `next` and `self` come from `linksOf`. */
const paged = (versions, linksOf, options) =>
  build(
    versions,
    (app) => {
      const response = {
        200: Type.Object({ query: Type.Any(), next: Url, self: routeUrl(Type.String(), { rel: 'self' }) }),
      }
      app.get('/accounts', { schema: { querystring: Listing, response } }, async (request) => ({
        query: request.query,
        self: request.url,
        ...linksOf(request),
      }))
    },
    options,
  )

describe('a marked text', () => {
  const linksTo = (one, all) => ({
    one,
    many: [all, 'https://other.example/users/7'],
    byName: { a: one, b: null },
    plain: '/users/7',
  })
  const [head, old] = [
    linksTo('/accounts/7', '/accounts?page_size=2&min=500'),
    linksTo('/users/7', '/users?limit=2&min=5'),
  ]

  it('goes up in a request and down in a response, on a route that no change names', async () => {
    const { post, seen } = await linking([
      [moveOne(), useCents()],
      [renameSize(), moveList()],
    ])
    expect((await post(old)).json()).toEqual(old)
    expect((await post(head, V3)).json()).toEqual(head)
    expect(seen).toEqual([head, head])
  })

  it('is spelled once, though converters stand in its way', async () => {
    const convert = () => endpoint('POST', '/links').convertResponse(() => {})
    const { post, seen } = await linking([
      [useCents(), convert()],
      [convert(), endpoint('POST', '/links').convertRequest(() => {}), useCents()],
      [renameSize()],
    ])
    expect((await post({ one: '/accounts?min=3&limit=2' })).json()).toEqual({ one: '/accounts?min=3&limit=2' })
    expect(seen).toEqual([{ one: '/accounts?min=30000&page_size=2' }])
  })

  it('can be written in Zod and in plain JSON Schema', async () => {
    const app = await build([[moveOne()]], (app) => {
      app.get('/accounts/:id', async () => ({}))
      const plain = { type: 'object', properties: { url: routeUrl({ type: 'string' }) } }
      app.get('/plain', { schema: { response: { 200: plain } } }, async () => ({ url: '/accounts/7' }))
      const inZod = { 200: z.object({ url: routeUrl(z.string()).nullable() }) }
      app.get('/zod', { validatorCompiler, serializerCompiler, schema: { response: inZod } }, async () => ({
        url: '/accounts/7',
      }))
    })
    for (const url of ['/plain', '/zod'])
      expect((await app.inject({ url, headers: at(V1) })).json()).toEqual({ url: '/users/7' })
  })

  it('can be a header of a request or a response', async () => {
    const routes = (app) => {
      const response = { 200: { type: 'string', headers: { 'X-Next': Url } } }
      app.get('/back', { schema: { headers: optional({ referer: Url }), response } }, async ({ headers }, reply) => {
        reply.headers({ 'x-next': headers.referer, 'x-other': headers.referer })
        return 'ok'
      })
    }
    const { app } = await accounts([[moveOne()]], { routes })
    const { headers } = await app.inject({ url: '/back', headers: { ...at(V1), referer: 'http://localhost/users/7' } })
    expect(headers).toMatchObject({ 'x-next': 'http://localhost/users/7', 'x-other': 'http://localhost/accounts/7' })
  })

  it('can be in the query of another link, to a depth', async () => {
    const routes = (app, echo) => app.get('/login', { schema: { querystring: optional({ back: Url }) } }, echo())
    const { url, get } = await accounts([[moveOne()]], { routes })
    expect(url('/login?back=%2Faccounts%2F7')).toBe('/login?back=%2Fusers%2F7')
    expect((await get(`${'/login?back='.repeat(40)}/users/7`)).statusCode).toBe(400)
  })

  it('names the version of whoever reads it, where the path does', async () => {
    const { post, seen } = await linking([[moveOne()]], { from: fromPath(), prefix: '/:version' })
    const payload = { one: `/${V1}/users/7` }
    expect((await post(payload, V1, `/${V1}/links`)).json()).toEqual(payload)
    expect(seen).toEqual([{ one: `/${V2}/accounts/7` }])
  })

  it('is refused with 400 where a converter refuses it, and with 500 where the version cannot spell it', async () => {
    const refuse = list().convertRequest(({ query }) => {
      if (query.page) throw Object.assign(new Error('No pages.'), { statusCode: 422 })
    })
    const { post } = await linking([[refuse]])
    expect((await post({ one: '/accounts?page=1' })).statusCode).toBe(400)
    const app = await paged([[list().query.field('cursor').didntExist()]], () => ({ next: '/accounts?cursor=a' }))
    expect((await app.inject({ url: '/accounts', headers: at(V1) })).json().code).toBe('API_MIGRATION_FAILED')
  })

  it('stops start-up if it is no text', async () => {
    await expect(linking([[moveOne()]], {}, optional({ id: routeUrl(Type.Integer()) }))).rejects.toThrow('is no text')
  })
})

describe('a next link', () => {
  it('leads on, page after page, where versions count them differently', async () => {
    const fromOne = list()
      .query.field('page')
      .had({}, { up: (page) => page - 1, down: (page) => page + 1 })
    const app = await paged([[fromOne, renameSize()]], ({ query }) => ({
      next: `/accounts?page=${query.page + 1}&page_size=${query.page_size}`,
    }))
    let url = '/accounts?page=1&limit=2'
    for (const page of [0, 1, 2]) {
      const { query, next, self } = (await app.inject({ url, headers: at(V1) })).json()
      expect([query.page, query.page_size, self]).toEqual([page, 2, url])
      url = next
    }
  })

  it('keeps the version that is in the query', async () => {
    const app = await paged([[renameCursor()]], () => ({ next: '/accounts?cursor=b' }), { from: fromQuery() })
    expect((await app.inject(`/accounts?version=${V1}`)).json().next).toBe(`/accounts?after=b&version=${V1}`)
  })

  it.each([
    ['-username,id', '-login,id'],
    ['-login,username', '-login,login'],
  ])('has the field names %s as %s', async (sort, expected) => {
    const routes = (app, echo) =>
      app.get('/find', { schema: { querystring: optional({ sort: fieldOf(User, Type.String()) }) } }, echo())
    const { url } = await accounts([[renameLogin()]], { routes })
    expect(url(`/find?sort=${sort}`)).toBe(`/find?sort=${expected}`)
  })
})

describe('outside a request', () => {
  const Event = Type.Object({ url: routeUrl(Type.String({ examples: ['/accounts/7'] })) }, { $id: 'Event' })

  it('is spelled by the routes of the app that has started, and refused before', async () => {
    const versions = bundle([[moveOne()]], { schemas: [Event] })
    expect(() => versions.migrate(Event, { url: '/accounts/7' }, { to: V1 })).toThrow('only an app knows its routes')
    expect(versions.migrate(Event, { url: '/accounts/7' }, { to: V2 })).toEqual({ url: '/accounts/7' })
    const { app } = await accounts(versions, { openapi: { servers: [{ url: 'https://api.example.com' }] } })
    await app.close()
    const old = versions.migrate(Event, { url: 'https://api.example.com/accounts/7' }, { to: V1 })
    expect(old).toEqual({ url: 'https://api.example.com/users/7' })
    expect(versions.migrate(Event, old, { from: V1 })).toEqual({ url: 'https://api.example.com/accounts/7' })
  })

  it("has its examples spelled in each version's document, and leaves no other trace", async () => {
    const { app } = await linking([[moveOne(), schema(Event).field('url').had({ name: 'href' })]], {}, Event)
    const { components } = await app.apiVersions.openapi(V1)
    expect(components.schemas.Event.properties).toEqual({ href: { type: 'string', examples: ['/users/7'] } })
  })
})
