import compress from '@fastify/compress'
import { Type } from '@sinclair/typebox'
import { fromAccept, fromHeader } from 'fastify-api-versions'
import { describe, expect, it } from 'vitest'
import { at, build, renameLogin, User, V1, V2 } from '../support/app.js'

const OLD = `application/vnd.acme.${V1}+json`
const NEW = `application/vnd.acme.${V2}+json`
const byType = (type, schema = User) => ({ content: { [type]: { schema } } })

describe('fromAccept with echo', () => {
  const ada = async () => ({ username: 'ada', secret: 1 })
  async function serve({ handler = ada, response = User, ...options } = {}) {
    const routes = (app) => app.get('/', { schema: { response: { 200: response, 404: Type.Any() } } }, handler)
    const app = await build([[renameLogin()]], routes, { from: fromAccept({ vendor: 'acme', echo: true }), ...options })
    const get = (accept, headers = {}, url = '/') => app.inject({ url, headers: { accept, ...headers } })
    return Object.assign(get, { app })
  }

  it.each([
    [OLD, OLD],
    [NEW, NEW],
    ['application/vnd.acme.2024-07-09+json', 'application/vnd.acme.2024-07-09+json'],
    [`application/vnd.acme.1999-01-01+json, ${NEW};q=0.2, ${OLD};q=0.5`, OLD],
    [`application/vnd.acme+json;version=${V1};q=0.9`, `application/vnd.acme+json; version=${V1}`],
    [`*/*; version="${V1}"`, `application/json; version="${V1}"`],
    ['application/vnd.acme+json', 'application/vnd.acme+json'],
    ['application/vnd.acme+json;q=0, */*', 'application/json'],
    ['application/vnd.acmeish+json', 'application/json'],
    [`application/vnd.acme.${V1}+xml`, 'application/json'],
    ['application/vnd.acme.2024/01/05+json', 'application/json'],
  ])('answers %s with %s', async (accept, type) => {
    const response = await (await serve({ defaultVersion: 'latest' }))(accept)
    expect(response.statusCode).toBe(200)
    expect(response.headers).toMatchObject({ 'content-type': `${type}; charset=utf-8`, vary: 'Accept' })
  })

  it('is off by default', async () => {
    const get = await serve({ from: fromAccept({ vendor: 'acme' }) })
    expect((await get(OLD)).headers['content-type']).toBe('application/json; charset=utf-8')
  })

  it('still filters and migrates by the schema for JSON', async () => {
    const get = await serve({ response: byType('application/json') })
    expect((await get(OLD)).json()).toEqual({ login: 'ada' })
    expect((await get(NEW)).json()).toEqual({ username: 'ada' })
    expect((await get(OLD)).headers['content-type']).toContain(OLD)
  })

  it('does not name a type that has another schema', async () => {
    const content = { ...byType('application/json').content, ...byType(OLD, Type.Array(User)).content }
    const get = await serve({ response: { content } })
    expect((await get(OLD)).headers['content-type']).toContain('application/json')
  })

  it('answers errors in that type, unless the version was refused', async () => {
    const get = await serve({ handler: () => Promise.reject(new Error('No.')) })
    const answers = [await get(OLD), await get(OLD, {}, '/none'), await get('application/vnd.acme.1999-01-01+json')]
    expect(answers.map(({ statusCode, headers }) => [statusCode, headers['content-type']])).toEqual([
      [500, `${OLD}; charset=utf-8`],
      [404, `${OLD}; charset=utf-8`],
      [406, 'application/json; charset=utf-8'],
    ])
  })

  it.each(['text/csv', 'application/problem+json', 'application/x-ndjson'])('leaves %s', async (type) => {
    const get = await serve({ handler: (_, reply) => reply.type(type).send(Buffer.from('a')) })
    expect((await get(OLD)).headers['content-type']).toBe(type)
  })

  it('reaches a Response, and a body that is compressed', async () => {
    expect((await (await serve({ handler: async () => Response.json({}) }))(NEW)).headers['content-type']).toBe(NEW)
    const get = await serve({ before: (app) => app.register(compress, { threshold: 1 }) })
    expect((await get(OLD, { 'accept-encoding': 'gzip' })).headers).toMatchObject({
      'content-encoding': 'gzip',
      'content-type': `${OLD}; charset=utf-8`,
    })
  })

  it('is in the documents, also beside a header', async () => {
    const get = await serve({ from: [fromHeader(), fromAccept({ vendor: 'acme', echo: true })] })
    const { responses, parameters } = (await get.app.apiVersions.openapi(V1)).paths['/'].get
    expect(parameters).toHaveLength(1)
    for (const status of [200, 404]) expect(Object.keys(responses[status].content)).toEqual([OLD, 'application/json'])
    expect((await get('*/*', at(V1))).headers['content-type']).toContain('application/json')
  })
})

describe("a body in the vendor's type", () => {
  async function serve({ body = User, before, after, server } = {}) {
    const routes = (app) => {
      after?.(app)
      app.post('/', { schema: { body } }, async (request) => ({ seen: request.body }))
      app.post('/plain', { config: { apiVersions: false } }, async () => ({}))
    }
    const app = await build([[renameLogin()]], routes, { from: fromAccept({ vendor: 'acme' }), before }, server)
    return (payload, { accept = OLD, type = accept, url = '/' } = {}) =>
      app.inject({ method: 'POST', url, headers: { accept, 'content-type': type }, payload })
  }
  const LOGIN = '{"login":"ada"}'
  const seen = { seen: { username: 'ada' } }

  it.each([
    ['one schema', User],
    ['a schema for JSON', byType('application/json')],
    ['a schema for one of these types', byType(NEW)],
  ])('is validated and migrated by %s', async (_, body) => {
    const post = await serve({ body })
    for (const type of [OLD, 'application/vnd.acme+json', `${OLD.toUpperCase()} ; charset=utf-8`]) {
      expect((await post(LOGIN, { type })).json()).toEqual(seen)
      expect((await post('{}', { type })).json().message).toContain("'login'")
      expect((await post(LOGIN, { type, accept: NEW })).json().message).toContain("'username'")
    }
  })

  it('must fit the schema of its own type first', async () => {
    const content = { ...byType('application/json').content, ...byType(OLD, Type.Array(User)).content }
    const post = await serve({ body: { content } })
    expect((await post(`[${LOGIN}]`)).json()).toEqual({ seen: [{ username: 'ada' }] })
    expect((await post(LOGIN)).statusCode).toBe(400)
  })

  it("meets the app's guards and limit", async () => {
    const post = await serve({ server: { bodyLimit: 60 } })
    for (const bad of ['{"login":"a","__proto__":{}}', '{"login":"a","constructor":{"prototype":{}}}', '{', ''])
      expect((await post(bad)).json().code).toMatch(/^FST_ERR_CTP_\w+_JSON_BODY$/)
    expect((await post(JSON.stringify({ login: 'a'.repeat(60) }))).statusCode).toBe(413)
    const lenient = await serve({ server: { onProtoPoisoning: 'remove' } })
    expect((await lenient('{"login":"ada","__proto__":{}}')).json()).toEqual(seen)
  })

  it('is refused by a route that takes no JSON, or is unversioned, and so are other types', async () => {
    expect((await (await serve({ body: byType('text/plain', Type.String()) }))(LOGIN)).statusCode).toBe(415)
    const post = await serve()
    expect((await post(LOGIN, { url: '/plain' })).statusCode).toBe(415)
    for (const type of ['application/vnd.other+json', 'application/vnd.acme.v1+xml', 'application/vnd.acmes+json'])
      expect((await post(LOGIN, { type })).statusCode).toBe(415)
  })

  it('is read though an earlier hook has asked for the media type', async () => {
    const asked = []
    const before = (app) => app.addHook('onRequest', async (request) => void asked.push(request.mediaType))
    const post = await serve({ before })
    for (const type of [OLD, 'application/json; charset=utf-8'])
      expect((await post(LOGIN, { type })).json()).toEqual(seen)
    expect(asked).toEqual([OLD, 'application/json'])
  })

  describe.each(['before', 'after'])('with a parser that was added %s the plugin', (when) => {
    const parser = (type) => (app) => {
      app.addContentTypeParser(type, { parseAs: 'string' }, async (_, text) => (text ? { login: text } : {}))
    }

    it.each([[OLD], [[OLD, NEW]], [/^application\/vnd\.acme\./g], ['application/json']])(
      'goes to that for %s',
      async (type) => {
        const post = await serve({ [when]: parser(type), body: byType('application/json') })
        expect((await post('ada')).json()).toEqual(seen)
        expect((await post('')).json().code).toBe('FST_ERR_VALIDATION')
      },
    )

    it.each(['*', /^image\//])('is still JSON beside one for %s', async (type) => {
      expect((await (await serve({ [when]: parser(type) }))(LOGIN)).json()).toEqual(seen)
    })
  })
})
