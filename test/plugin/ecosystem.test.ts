import { once } from 'node:events'
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { connect } from 'node:http2'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { text } from 'node:stream/consumers'
import { gunzipSync } from 'node:zlib'
import autoload from '@fastify/autoload'
import compress from '@fastify/compress'
import cookie from '@fastify/cookie'
import cors from '@fastify/cors'
import etag from '@fastify/etag'
import formbody from '@fastify/formbody'
import jwt from '@fastify/jwt'
import multipart from '@fastify/multipart'
import rateLimit from '@fastify/rate-limit'
import serveStatic from '@fastify/static'
import swagger from '@fastify/swagger'
import websocket from '@fastify/websocket'
import { Type } from '@sinclair/typebox'
import { endpoint, everyEndpoint, schema } from 'fastify-api-versions'
import { describe, expect, it, onTestFinished } from 'vitest'
import WebSocket from 'ws'
import { at, build, renameLogin, User, V1, V2 } from '../support/app.js'

const { Object: Obj, String: Str } = Type
const user = { schema: { response: { 200: User } } }
const ada = async () => ({ username: 'ada' })

function folder(files) {
  const path = mkdtempSync(join(tmpdir(), 'api-versions-'))
  onTestFinished(() => rmSync(path, { recursive: true }))
  for (const [name, content] of Object.entries(files)) writeFileSync(join(path, name), content)
  return path
}

describe.each(['before', 'after'])('with another plugin registered %s', (order) => {
  const beside = (plugin, settings, versions, routes, options = {}) => {
    const register = async (app) => void (await app.register(plugin, settings))
    const all = async (app) => {
      if (order === 'after') await register(app)
      await routes(app)
    }
    return build(versions, all, { ...options, before: order === 'before' ? register : undefined })
  }

  it('cors answers a preflight, and a browser can read versions and their errors', async () => {
    const app = await beside(
      cors,
      { origin: true, exposedHeaders: ['x-own'] },
      [[endpoint('POST', '/new').didntExist()]],
      (app) => app.post('/new', ada),
      { defaultVersion: 'oldest' },
    )
    const origin = 'https://shop.example'
    const preflight = await app.inject({
      method: 'OPTIONS',
      url: '/new',
      headers: { origin, 'access-control-request-method': 'POST' },
    })
    expect([preflight.statusCode, preflight.headers['x-api-version']]).toEqual([204, undefined])
    for (const [version, status] of [
      [V2, 200],
      [V1, 404],
      ['junk', 400],
    ]) {
      const { statusCode, headers } = await app.inject({
        method: 'POST',
        url: '/new',
        headers: { origin, ...at(version) },
      })
      expect([statusCode, headers['access-control-allow-origin'], headers.vary]).toEqual([
        status,
        origin,
        'Origin, X-API-VERSION',
      ])
      expect(headers['access-control-expose-headers']).toBe(
        'x-own, X-API-VERSION, API-Supported-Versions, Deprecation, Sunset, Link',
      )
    }
  })

  it('jwt authenticates before the pin is read', async () => {
    const routes = (app) => app.get('/', { ...user, onRequest: (request) => request.jwtVerify() }, ada)
    const app = await beside(jwt, { secret: 'test' }, [[renameLogin()]], routes, {
      defaultVersion: (request) => request.user.version,
    })
    expect(
      (await app.inject({ url: '/', headers: { authorization: `Bearer ${app.jwt.sign({ version: V1 })}` } })).json(),
    ).toEqual({ login: 'ada' })
    expect((await app.inject('/')).statusCode).toBe(401)
  })

  it('cookie sees converted cookies, and sets its own beside ours', async () => {
    const root = endpoint('GET', '/')
    const versions = [
      [
        root.convertRequest(({ cookies }) => {
          cookies.session = cookies.sid
        }),
        root.convertResponse((response) => response.setCookie('sid', '2')),
      ],
    ]
    const app = await beside(cookie, {}, versions, (app) =>
      app.get('/', (request, reply) => reply.setCookie('session', '2').send(request.cookies)),
    )
    const response = await app.inject({ url: '/', headers: { ...at(V1), cookie: 'sid=1' } })
    expect(response.json().session).toBe('1')
    expect(response.cookies.map(({ name }) => name).sort()).toEqual(['session', 'sid'])
  })

  it('compress packs migrated answers and errors, once, also at an older path', async () => {
    const wrap = everyEndpoint().convertResponse(
      (response) => {
        if (response.statusCode === 500) response.body = { oops: true }
      },
      { errors: true },
    )
    const routes = (app) =>
      app.get('/new', user, ada).get('/fails', async () => {
        throw new Error('Boom.')
      })
    const app = await beside(
      compress,
      { threshold: 0 },
      [[renameLogin(), wrap, endpoint('GET', '/new').had({ path: '/old' })]],
      routes,
    )
    for (const [url, body] of [
      ['/old', { login: 'ada' }],
      ['/fails', { oops: true }],
    ]) {
      const response = await app.inject({ url, headers: { ...at(V1), 'accept-encoding': 'gzip' } })
      expect(JSON.parse(gunzipSync(response.rawPayload))).toEqual(body)
      expect(response.headers.vary.toLowerCase()).toBe('accept-encoding, x-api-version')
    }
  })

  it('etag tells versions apart, and its 304 has the version headers', async () => {
    const serialized = (_request, reply) => reply.type('application/json').send('{"username":"ada"}')
    const app = await beside(etag, {}, [[renameLogin()]], (app) =>
      app.get('/object', user, ada).get('/text', user, serialized),
    )
    for (const url of ['/object', '/text']) {
      const get = (version, tag) =>
        app.inject({ url, headers: { ...at(version), ...(tag && { 'if-none-match': tag }) } })
      const tag = (await get(V1)).headers.etag
      const again = await get(V1, tag)
      expect([again.statusCode, again.headers['x-api-version'], again.headers.vary], url).toEqual([
        304,
        V1,
        'X-API-VERSION',
      ])
      expect((await get(V2, tag)).statusCode, url).toBe(200)
    }
  })

  it("rate-limit counts each request once, across a route's paths", async () => {
    const app = await beside(
      rateLimit,
      { max: 2, timeWindow: 60_000 },
      [[endpoint('GET', '/new').had({ path: '/old' })]],
      (app) => app.get('/new', ada),
    )
    const statuses = []
    for (const [url, version] of [
      ['/old', V1],
      ['/new', V2],
      ['/old', V1],
    ])
      statuses.push((await app.inject({ url, headers: at(version) })).statusCode)
    expect(statuses).toEqual([200, 200, 429])
  })

  it('static serves its files to anyone, once excluded', async () => {
    const app = await beside(serveStatic, { root: folder({ 'a.txt': 'A' }), prefix: '/files/' }, [[]], () => {}, {
      exclude: ['/files'],
    })
    for (const headers of [{}, at('junk')]) expect((await app.inject({ url: '/files/a.txt', headers })).body).toBe('A')
  })

  it('websocket has the version of the upgrade', async () => {
    const routes = (app) => app.get('/live', { websocket: true }, (socket, request) => socket.send(request.apiVersion))
    const app = await beside(websocket, {}, [[endpoint('GET', '/live').had({ path: '/ws' })]], routes)
    const address = (await app.listen({ host: '127.0.0.1', port: 0 })).replace('http', 'ws')
    const open = async (url, version) => {
      const socket = new WebSocket(address + url, { headers: at(version) })
      return once(socket, 'message')
        .then(
          ([message]) => String(message),
          (error) => error.message,
        )
        .finally(() => socket.terminate())
    }
    expect([await open('/ws', '2024-05-05'), await open('/live', V2)]).toEqual([V1, V2])
    expect([await open('/live', 'junk'), await open('/live', V1)]).toEqual([
      expect.stringContaining('400'),
      expect.stringContaining('404'),
    ])
  })

  it("the app's own swagger shows head, and nothing of ours", async () => {
    const app = await beside(
      swagger,
      { openapi: {} },
      [[renameLogin(), endpoint('GET', '/new').had({ path: '/old' })]],
      (app) => app.get('/new', user, ada),
    )
    expect(JSON.stringify(await app.apiVersions.openapi(V1))).toContain('login')
    expect(Object.keys(app.swagger().paths)).toEqual(['/new'])
    expect(JSON.stringify(app.swagger())).toContain('username')
  })
})

it('versions the routes that autoload finds', async () => {
  const dir = folder({
    'me.mjs': `export default async (app) => { app.get('/me', ${JSON.stringify(user)}, async () => ({ username: 'ada' })) }`,
  })
  const app = await build([[renameLogin()]], (app) => app.register(autoload, { dir, options: { prefix: '/api' } }))
  expect((await app.inject({ url: '/api/me', headers: at(V1) })).json()).toEqual({ login: 'ada' })
})

it('keeps host constraints, also at an older path', async () => {
  const versions = [
    [endpoint('GET', '/new').had({ path: '/old' }), endpoint('GET', '/only', { operationId: 'a' }).didntExist()],
  ]
  const app = await build(versions, (app) => {
    for (const host of ['a', 'b']) app.get('/new', { constraints: { host } }, async () => host)
    app
      .get('/only', { constraints: { host: 'a' }, schema: { operationId: 'a' } }, async () => 'a')
      .get('/only', async () => 'any')
  })
  const get = async (url, host, version) => (await app.inject({ url, headers: { host, ...at(version) } })).body
  expect([await get('/old', 'a', V1), await get('/old', 'b', V1), await get('/new', 'b', V2)]).toEqual(['a', 'b', 'b'])
  expect([await get('/only', 'a', V2), await get('/only', 'a', V1)]).toEqual(['a', 'any'])
})

it('serves HTTP/2', async () => {
  const versions = [
    [
      renameLogin(),
      endpoint('POST', '/new').convertRequest(({ headers }) => {
        headers['x-added'] = '1'
      }),
      endpoint('POST', '/new').had({ path: '/old' }),
    ],
  ]
  const routes = (app) =>
    app.post('/new', { schema: { body: User, response: { 200: User } } }, async (request) => ({
      username: `${request.body.username} ${request.headers['x-added']} ${request.method}`,
    }))
  const app = await build(versions, routes, {}, { http2: true })
  const client = connect(await app.listen({ host: '127.0.0.1', port: 0 }))
  const stream = client
    .request({ ':method': 'POST', ':path': '/old', 'content-type': 'application/json', ...at(V1) })
    .end('{"login":"ada"}')
  const [headers] = await once(stream, 'response')
  expect([JSON.parse(await text(stream)), headers['x-api-version']]).toEqual([{ login: 'ada 1 POST' }, V1])
  client.close()
})

describe('forms', () => {
  const rename = () =>
    [
      ['labels', 'tag'],
      ['upload', 'file'],
    ].map(([name, old]) => schema('Form').field(name).had({ name: old }))
  const bytes = Buffer.from([0, 255, 13, 10, 45, 45])
  const upload = () => {
    const form = new FormData()
    for (const tag of ['a', 'b']) form.append('tag', tag)
    form.append('file', new Blob([bytes]), 'x.bin')
    return form
  }

  it('are renamed when URL-encoded, with repeated keys intact', async () => {
    const Form = Obj({ labels: Type.Array(Str()), upload: Type.Optional(Str()) }, { $id: 'Form' })
    const body = {
      content: {
        'application/x-www-form-urlencoded': { schema: Form },
        'application/merge-patch+json': { schema: User },
      },
    }
    const app = await build([[...rename(), renameLogin()]], async (app) => {
      await app.register(formbody)
      app.addContentTypeParser(
        'application/merge-patch+json',
        { parseAs: 'string' },
        app.getDefaultJsonParser('error', 'error'),
      )
      app.post('/', { schema: { body } }, async (request) => request.body)
    })
    const post = async (type, payload) =>
      (await app.inject({ method: 'POST', url: '/', headers: { ...at(V1), 'content-type': type }, payload })).json()
    expect(await post('application/x-www-form-urlencoded; charset=utf-8', 'tag=a&tag=b&more=1')).toEqual({
      labels: ['a', 'b'],
      more: '1',
    })
    expect(await post('application/merge-patch+json', '{"login":"a"}')).toEqual({ username: 'a' })
    expect((await post('application/merge-patch+json', '{}')).message).toContain("'login'")
  })

  it.each([
    ['keyValues', (body) => [body.labels, body.upload]],
    [true, async (body) => [body.labels.map((part) => part.value), await body.upload.toBuffer()]],
  ])(
    'are renamed when multipart (attachFieldsToBody: %s), with file bytes intact',
    async (attachFieldsToBody, read) => {
      const Form = Obj({ labels: Type.Array(Type.Any()), upload: Type.Any() }, { $id: 'Form' })
      let seen: unknown
      const app = await build([rename(), [schema(Form).up(() => {})]], async (app) => {
        await app.register(multipart, { attachFieldsToBody })
        app.post('/', { schema: { body: Form } }, async (request) => {
          seen = await read(request.body)
          return {}
        })
      })
      expect((await app.inject({ method: 'POST', url: '/', headers: at(V1), payload: upload() })).json()).toEqual({})
      expect(seen).toEqual([['a', 'b'], bytes])
    },
  )
})
