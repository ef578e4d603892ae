import compress from '@fastify/compress'
import etag from '@fastify/etag'
import { fromQuery, Version } from 'fastify-api-versions'
import { describe, expect, it } from 'vitest'
import { parse } from 'yaml'
import { AddInvoices, RenameLogin, shop, V1, V2 } from '../openapi/shop.js'

const PAGES = ['/docs', '/redoc', '/changelog', `/changelog?since=${V1}`]
const DATA = ['/openapi.json', '/openapi.yaml', '/changelog.json', '/changelog.md', '/changelog.atom', '/versions']
const ASSETS = ['/docs/assets/portal.css', '/docs/assets/swagger-ui-bundle.js']

const statuses = (app, urls, headers = {}) =>
  Promise.all(urls.map(async (url) => `${url} ${(await app.inject({ url, headers })).statusCode}`))
const all = (urls, status) => urls.map((url) => `${url} ${status}`)

/** Where a browser would go for each address on a page. */
function linksOn(body, page) {
  const found = [...body.matchAll(/ (?:href|src|action|data-document)="([^"#][^"]*)"/g)]
  return [...new Set(found.map(([, link]) => new URL(link.replaceAll('&amp;', '&'), `http://localhost${page}`)))]
}

describe('/openapi.json', () => {
  const versionAt = async (app, url, headers = {}) => (await app.inject({ url, headers })).json().info.version

  it('takes the version from ?version=, else the header, else the newest', async () => {
    const app = await shop({ defaultVersion: 'oldest' })
    expect(await versionAt(app, `/openapi.json?version=${V2}`, { 'x-api-version': V1 })).toBe(V2)
    expect(await versionAt(app, '/openapi.json', { 'x-api-version': '2024-07-09' })).toBe(V1)
    expect(await versionAt(app, '/openapi.json?version=')).toBe(V2)
    expect((await app.inject('/openapi.json')).headers.vary).toMatch(/x-api-version/i)
    expect(await versionAt(await shop({ from: fromQuery('v') }), `/openapi.json?v=${V1}`)).toBe(V1)
  })

  it('has the same document in YAML, whose dates stay text for older parsers', async () => {
    const app = await shop()
    const response = await app.inject(`/openapi.yaml?version=${V1}`)
    expect(response.headers['content-type']).toBe('application/yaml; charset=utf-8')
    const document = (await app.inject(`/openapi.json?version=${V1}`)).json()
    expect(parse(response.body)).toEqual(document)
    expect(parse(response.body, { version: '1.1' })).toEqual(document)
  })

  it.each([
    ['version=banana', 'API_VERSION_INVALID'],
    ['version=2024-02-30', 'API_VERSION_INVALID'],
    [`version=${'9'.repeat(300)}`, 'API_VERSION_INVALID'],
    ['version=1999-01-01', 'API_VERSION_UNSUPPORTED'],
    ['version=__proto__', 'API_VERSION_INVALID'],
    [`version=${V1}&version=${V2}`, 'API_VERSION_CONFLICT'],
  ])('refuses ?%s and lists the versions', async (query, code) => {
    const response = await (await shop()).inject(`/openapi.json?${query}`)
    expect([response.statusCode, response.json().code]).toEqual([400, code])
    expect(response.json().message).toContain(V1)
    expect(response.json().message).toContain(V2)
    expect(response.headers['api-supported-versions']).toBe(`${V2}, ${V1}`)
  })

  it('refuses a junk header, and an unknown release of OpenAPI', async () => {
    const app = await shop()
    expect((await app.inject({ url: '/openapi.json', headers: { 'x-api-version': 'banana' } })).statusCode).toBe(400)
    expect((await app.inject('/openapi.json?openapi=2.0')).json()).toMatchObject({
      statusCode: 400,
      message: expect.stringContaining('Use "3.1" or "3.0"'),
    })
  })
})

describe('the portal', () => {
  it.each([undefined, 'latest'])(
    'ignores the version header on its pages, with the default %s',
    async (defaultVersion) => {
      const app = await shop({ defaultVersion })
      const urls = [...PAGES, ...ASSETS, '/versions', '/changelog.json', `/openapi.json?version=${V1}`]
      for (const headers of [{}, { 'x-api-version': V1 }, { 'x-api-version': 'junk' }]) {
        expect(await statuses(app, urls, headers)).toEqual(all(urls, 200))
      }
    },
  )

  it('answers 304 to a client that has the current copy, also beside @fastify/etag and compress', async () => {
    const app = await shop({ before: (app) => app.register(etag).register(compress) })
    const tags = new Set()
    for (const url of [...PAGES, ...DATA, ...ASSETS, `/openapi.json?version=${V1}`]) {
      const { headers } = await app.inject(url)
      tags.add(headers.etag)
      const again = await app.inject({ url, headers: { 'if-none-match': `"other", W/${headers.etag}` } })
      expect([url, again.statusCode, again.body]).toEqual([url, 304, ''])
    }
    expect(tags.size).toBe(PAGES.length + DATA.length + ASSETS.length + 1)
  })

  it.each([
    ['under /api', { prefix: '/api' }, '/api'],
    ['under a prefix with a parameter', { prefix: '/t/:tenant' }, '/t/acme'],
    [
      'with a trailing slash',
      { prefix: '/api', server: { routerOptions: { ignoreTrailingSlash: true } } },
      '/api',
      '/',
    ],
    ['behind a stripped prefix', { server: { rewriteUrl: ({ url }) => url.replace(/^\/edge/, '') } }, '/edge'],
  ])('has links and assets that all resolve %s', async (_, options, root, slash = '') => {
    const app = await shop({ changes: [], ...options })
    for (const path of [...PAGES, '/changelog.atom', '/docs?version=junk']) {
      const page = root + path.replace(/\?|$/, `${slash}$&`)
      const urls = linksOn((await app.inject(page)).body, page).map(({ pathname, search }) => pathname + search)
      expect(urls.length).toBeGreaterThan(1)
      expect(urls.filter((url) => !url.startsWith(`${root}/`))).toEqual([])
      expect(await statuses(app, urls)).toEqual(all(urls, 200))
    }
    const { versions } = (await app.inject(`${root}/versions`)).json()
    const links = Object.values(versions[1].links).map((url) => url.split('#')[0])
    expect(links.filter((url) => url.startsWith(`${root}/`))).toHaveLength(4)
    expect(await statuses(app, links)).toEqual(all(links, 200))
  })

  it('moves every page', async () => {
    const docs = {
      openapi: '/spec/api.json',
      ui: '/',
      redoc: '/a/b/read',
      changelog: '/news',
      versions: '/meta',
      assets: '/static',
    }
    const app = await shop({ changes: [], prefix: '/api', docs })
    const old = [...PAGES, ...DATA, ...ASSETS].map((url) => `/api${url}`)
    expect(await statuses(app, old)).toEqual(all(old, 404))
    for (const page of ['/api', '/api/', '/api/a/b/read', '/api/news']) {
      const urls = linksOn((await app.inject(page)).body, page).map(({ pathname, search }) => pathname + search)
      expect(urls).toContain('/api/static/portal.css')
      expect(await statuses(app, urls)).toEqual(all(urls, 200))
    }
    const moved = ['/api/spec/api.yaml', '/api/news.md', '/api/meta']
    expect(await statuses(app, moved)).toEqual(all(moved, 200))
  })

  it('turns every page off, and links to none that is off', async () => {
    const everything = [...PAGES, ...DATA, ...ASSETS]
    expect(await statuses(await shop({ docs: false }), everything)).toEqual(all(everything, 404))

    const app = await shop({ docs: { openapi: false, versions: false } })
    const off = ['/docs', '/redoc', '/openapi.json', '/versions', '/changelog/assets/swagger-ui-bundle.js']
    expect(await statuses(app, off)).toEqual(all(off, 404))
    const urls = linksOn((await app.inject('/changelog')).body, '/changelog').map(({ pathname }) => pathname)
    expect(await statuses(app, urls)).toEqual(all(urls, 200))
  })

  it.each(['onRequest', 'preHandler'])('sits behind an %s hook that leaves the API alone', async (hook) => {
    const guard = async (request, reply) => {
      if (request.headers.authorization !== 'staff') await reply.code(401).send()
    }
    const app = await shop({ docs: { [hook]: guard } })
    const everything = [...PAGES, ...DATA, ...ASSETS]
    expect(await statuses(app, everything)).toEqual(all(everything, 401))
    expect(await statuses(app, everything, { authorization: 'staff' })).toEqual(all(everything, 200))
    expect((await app.inject({ method: 'HEAD', url: '/openapi.json' })).statusCode).toBe(401)
    const { headers } = await app.inject({ url: '/changelog', headers: { authorization: 'staff' } })
    expect(headers['cache-control']).toBe('private, no-cache')
    expect((await app.inject({ url: '/team', headers: { 'x-api-version': V1 } })).statusCode).toBe(200)
  })

  it('serves no file but its own assets', async () => {
    const urls = ['package.json', '..%2F..%2Fpackage.json', 'constructor'].map((file) => `/docs/assets/${file}`)
    expect(await statuses(await shop(), urls)).toEqual(all(urls, 404))
  })

  it('says how to make room for a route of the app at the address of a page', async () => {
    const own = async (app) => void app.get('/versions', async () => 'own')
    const advice = /GET \/versions is both a page .* the option `docs`/
    await expect(shop({ changes: [], routes: own })).rejects.toThrow(advice)
    await expect(shop({ before: own })).rejects.toThrow(advice)
    const app = await shop({ changes: [], routes: own, docs: { versions: false }, defaultVersion: 'latest' })
    expect((await app.inject('/versions')).body).toBe('own')
  })

  it('reports every mistake in its options at start-up', async () => {
    const start = shop({
      docs: { ui: 'docs', prehandler() {} },
      publish: { preview: true },
      openapi: { openapi: '2.0', webhooks: {} },
    })
    await expect(start).rejects.toThrow(
      /Did you mean "preHandler".*Did you mean "previews".*"2.0".*openapi\.webhooks is not read.*docs\.ui is "docs"/s,
    )
    await expect(shop({ docs: { openapi: false, ui: '/docs' } })).rejects.toThrow('that docs.openapi turns off')
    await expect(shop({ docs: { ui: '/changelog' } })).rejects.toThrow('/changelog')
  })
})

describe('/versions', () => {
  const list = [
    new Version('2027-07-07', { preview: true }),
    new Version(V2, { changes: [RenameLogin, AddInvoices], aliases: ['acacia'], description: 'Invoices.' }),
    new Version(V1, { deprecated: '2025-01-01', sunset: '2026-01-01', link: 'https://example.com/upgrade' }),
  ]

  it('lists each version with its status, dates and links, as the clock moves', async () => {
    let now = new Date('2024-12-31')
    const app = await shop({ list, now: () => now })
    expect((await app.inject('/versions')).json()).toEqual({
      latest: V2,
      versions: [
        {
          value: V2,
          status: 'current',
          description: 'Invoices.',
          aliases: ['acacia'],
          links: { openapi: `/openapi.json?version=${V2}`, docs: `/docs?version=${V2}`, changelog: `/changelog#${V2}` },
        },
        {
          value: V1,
          status: 'supported',
          aliases: [],
          deprecated: '2025-01-01',
          sunset: '2026-01-01',
          link: 'https://example.com/upgrade',
          links: {
            openapi: `/openapi.json?version=${V1}`,
            docs: `/docs?version=${V1}`,
            changelog: `/changelog#${V1}`,
            upgrade: `/changelog?since=${V1}`,
          },
        },
      ],
    })
    for (const [date, status] of [
      ['2025-01-01', 'deprecated'],
      ['2026-01-01', 'retired'],
    ]) {
      now = new Date(date)
      expect((await app.inject('/versions')).json().versions[1].status).toBe(status)
      expect((await app.inject('/changelog')).body).toContain(`<span class="badge ${status}">`)
    }
  })

  it('keeps previews from every page unless they are published', async () => {
    const app = await shop({ list })
    for (const url of [...PAGES, ...DATA, '/docs?version=junk'])
      expect((await app.inject(url)).body).not.toContain('2027-07-07')
    const named = ['/openapi.json?version=2027-07-07', '/docs?version=2027-07-07', '/changelog?since=2027-07-07']
    expect(await statuses(app, named)).toEqual(all(named, 400))
    expect((await app.apiVersions.openapi('2027-07-07')).info.version).toBe('2027-07-07')

    const open = await shop({ list, publish: { previews: true } })
    expect(await statuses(open, named)).toEqual(all(named, 200))
    expect((await open.inject('/versions')).json()).toMatchObject({
      latest: V2,
      versions: [{ status: 'preview' }, {}, {}],
    })
  })
})
