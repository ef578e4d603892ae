import { Type } from '@sinclair/typebox'
import Fastify from 'fastify'
import { apiVersions, endpoint, everyEndpoint, schema } from 'fastify-api-versions'
import { serializerCompiler, validatorCompiler } from 'fastify-type-provider-zod'
import { describe, expect, it } from 'vitest'
import { z } from 'zod'
import { build, bundle, V1, V2, V3 } from '../support/app.js'
import { accounts, list, moveList, moveOne, optional, renameCursor, renameSize, useCents } from './support.js'

/** `url` in V1, for one route that had another path there. */
async function moved(path, older, { before = [], schema, server } = {}) {
  const instructions = [...before, endpoint('GET', path).had({ path: older })]
  const app = await build([instructions], (app) => app.get(path, { schema }, async () => ({})), {}, server)
  return (url) => app.apiVersions.url(url, V1)
}

describe('a path', () => {
  it('goes through any number of versions', async () => {
    const { url } = await accounts([[moveOne()], [endpoint('GET', '/users/:id').had({ path: '/people/:key' })]])
    expect([V1, V2, V3, 'head', 'latest', '2025-07-09'].map((version) => url('/accounts/7', version))).toEqual([
      ...['/people/7', '/users/7', '/accounts/7'],
      ...['/accounts/7', '/accounts/7', '/users/7'],
    ])
  })

  it.each([
    ['/a/:x/:y', '/b/:y/:x', '/a/1/2', '/b/2/1'],
    ['/a/:x/:y', '/a/:y/:x', '/a/1/2', '/a/2/1'],
    ['/a/:x/c/:y', '/b/:y/d/:z', '/a/1/c/2', '/b/1/d/2'],
    ['/files/*', '/blobs/*', '/files/a%2fb/c%20d/', '/blobs/a%2fb/c%20d/'],
    ['/files/*', '/blobs/*', '/files/', '/blobs/'],
    ['/a/:id(^\\d+$)', '/b/:key(^\\d+$)', '/a/007', '/b/007'],
    ['/a/:id(^\\d+$)', '/b/:id', '/a/x', '/a/x'],
    ['/near/:lat-:lng', '/at/:lat/:lng', '/near/1-2', '/at/1/2'],
    ['/a/:name.png', '/b/:name.gif', '/a/cat.png', '/b/cat.gif'],
    ['/a/:id?', '/b/:id?', '/a', '/b'],
    ['/a/:id?', '/b/:id?', '/a/1', '/b/1'],
    ['/a/:id', '/b::get/:id', '/a/$&', '/b:get/$&'],
    ['/a/:id', '/b/:id', '/a/%c3%a9%2F%25?x=%7e+#y?z', '/b/%c3%a9%2F%25?x=%7e+#y?z'],
    ['/a/:id', '/b/:id', '/x/../a/1?', '/b/1?'],
  ])('%s was %s, so %s was %s', async (path, older, given, expected) => {
    expect((await moved(path, older))(given)).toBe(expected)
  })

  it('follows the instructions on its parameters, and keeps a long number whole', async () => {
    const params = Type.Object({ shop: Type.Integer(), id: Type.Integer() })
    const { params: part } = endpoint('GET', '/shops/:shop/items/:id')
    const url = await moved('/shops/:shop/items/:id', '/items/:item/of/:store', {
      schema: { params },
      before: [
        part.field('shop').had({ name: 'store' }),
        part
          .field('id')
          .had({ name: 'item', schema: Type.String() }, { up: (id) => +id.slice(1), down: (id) => `i${id}` }),
      ],
    })
    expect(url('/shops/9007199254740993/items/2')).toBe('/items/i2/of/9007199254740993')
  })

  it.each([
    [{}, ['/ACCOUNTS/Ada', '/accounts/Ada/', '/accounts//Ada']],
    [{ caseSensitive: false }, ['/users/Ada', '/accounts/Ada/', '/accounts//Ada']],
    [{ ignoreTrailingSlash: true }, ['/ACCOUNTS/Ada', '/users/Ada', '/accounts//Ada']],
    [{ ignoreDuplicateSlashes: true }, ['/ACCOUNTS/Ada', '/accounts/Ada/', '/users/Ada']],
  ])('is read as a router with %o reads it', async (routerOptions, expected) => {
    const url = await moved('/accounts/:id', '/users/:id', { server: { routerOptions } })
    expect(['/ACCOUNTS/Ada', '/accounts/Ada/', '/accounts//Ada'].map(url)).toEqual(expected)
  })

  it('can leave a prefix, with or without its last slash', async () => {
    const versions = [[endpoint('GET', '/api/shops').had({ path: '/stores' })]]
    const shops = async (scope) => scope.get('/', async () => [])
    const app = await build(versions, (app) => app.register(shops, { prefix: '/api/shops' }))
    expect(['/api/shops', '/api/shops/'].map((url) => app.apiVersions.url(url, V1))).toEqual(['/stores', '/stores'])
  })

  it('leads to a GET route, or else to one of another method', async () => {
    const close = endpoint('POST', '/accounts/:id/close').had({ path: '/close/:id' })
    const replace = endpoint('PUT', '/accounts/:id').had({ path: '/replace/:id' })
    const routes = (app, echo) => {
      app.post('/accounts/:id/close', echo()).put('/accounts/:id', echo())
      for (const url of ['/accounts/me', '/*']) app.get(url, { config: { apiVersions: false } }, echo())
    }
    const { url } = await accounts([[moveOne(), close, replace]], { routes })
    expect([url('/accounts/7/close'), url('/accounts/7')]).toEqual(['/close/7', '/users/7'])
    expect(url('/accounts/me')).toBe('/accounts/me')
  })
})

describe('a query', () => {
  const status = () => list().query.field('status').member('active').had({ name: 'open' })

  it.each([
    ['?z=%7e&page_size=02&&a&cursor=a%2Bb+c', '?z=%7e&limit=02&&a&after=a%2Bb+c'],
    ['?page%5Fsize=2&cursor=2', '?limit=2&after=2'],
    ['?status=closed&x=1&status=active', '?status=closed&status=open&x=1'],
    ['?status=closed&x=1&status=closed', '?status=closed&x=1&status=closed'],
    ['?min=1500&page_size={size}', '?min=15&limit={size}'],
    ['?archived=false', ''],
    ['?__proto__=1&constructor=2&cursor', '?__proto__=1&constructor=2&after'],
    ['?limit=2&status=open', '?limit=2&status=open'],
    ['?after=1&limit=2&cursor=3', '?after=3&limit=2'],
    ['?status=open&status=active', '?status=open&status=open'],
  ])('%s was %s', async (given, expected) => {
    const { url } = await accounts([
      [renameSize(), status(), list().query.field('archived').didntExist()],
      [renameCursor(), useCents(), moveList()],
    ])
    expect([url(`/accounts${given}`), url(`/users${given}`)]).toEqual([`/users${expected}`, `/users${expected}`])
  })

  it('follows a named schema, and two names that changed places', async () => {
    const Range = Type.Object({ from: Type.String(), to: Type.String() }, { $id: 'Range' })
    const rename = (name, older) => schema(Range).field(name).had({ name: older })
    const routes = (app, echo) => app.get('/range', { schema: { querystring: Range } }, echo())
    const { url } = await accounts([[rename('from', 'x'), rename('to', 'from'), rename('x', 'to')]], { routes })
    expect(url('/range?from=a&to=b')).toBe('/range?to=a&from=b')
  })

  it('gives a converter of several fields those that the link leaves to a default', async () => {
    const were = list()
      .query.fields('page', 'page_size')
      .were(
        { offset: Type.Integer(), count: Type.Integer() },
        {
          optional: true,
          up: ({ offset, count }) => ({ page: offset / count, page_size: count }),
          down: ({ page, page_size }) => ({ offset: page * page_size, count: page_size }),
        },
      )
    const { url } = await accounts([[were]])
    expect(url('/accounts?page=2&x=1')).toBe('/accounts?offset=40&count=20&x=1')
  })

  it("is read by the app's own parser", async () => {
    const querystringParser = (text) => {
      const query = {}
      for (const [key, value] of new URLSearchParams(text)) {
        const [, outer, inner] = /^(\w+)(?:\[(\w+)\])?/.exec(key)
        query[outer] = inner ? { ...query[outer], [inner]: value } : value
      }
      return query
    }
    const { query } = endpoint('GET', '/find')
    const querystring = optional({ where: optional({ name: Type.String() }), by: optional({ age: Type.String() }) })
    const { url } = await accounts(
      [[query.field('where').had({ name: 'filter' }), query.field(['by', 'age']).had({ name: 'years' })]],
      {
        server: { routerOptions: { querystringParser, useSemicolonDelimiter: true } },
        routes: (app, echo) => app.get('/find', { schema: { querystring } }, echo()),
      },
    )
    expect(url('/find;where%5Bname%5D=%41&by[age]=up')).toBe('/find;filter%5Bname%5D=%41&by[years]=up')
  })

  it('changes its style, and has its items converted in either', async () => {
    const style = (status) => list().had({ styles: { querystring: { status } } })
    const { url } = await accounts([[style({ explode: false })], [status()], [style({ style: 'pipeDelimited' })]])
    const given = '/accounts?status=active&x=1&status=closed'
    expect([url(given, V3), url(given)]).toEqual([
      '/accounts?status=active,closed&x=1',
      '/accounts?status=open|closed&x=1',
    ])
  })

  it("is left alone once it is the version's, also where a name means something else in head", async () => {
    const { url } = await accounts([[renameSize(), list().query.field('page').had({ name: 'page_size' }), useCents()]])
    const old = url('/accounts?page_size=5&page=3&min=1500')
    expect([old, url(old)]).toEqual(['/accounts?limit=5&page_size=3&min=15', old])
  })

  it('may lose what a change says is lost, and the noise of a fraction or a time', async () => {
    const { query } = endpoint('GET', '/find')
    const querystring = optional({ rate: Type.Number(), since: Type.String(), cents: Type.Integer() })
    const instructions = [
      query.field('rate').had({}, { up: (rate) => rate * 100, down: (rate) => rate / 100 }),
      query
        .field('since')
        .had({ schema: Type.Integer() }, { up: (ms) => new Date(ms).toISOString(), down: Date.parse }),
      query.field('cents').had({}, { up: (n) => n * 100, down: (n) => Math.round(n / 100), lossy: 'Whole euros' }),
    ]
    const { url } = await accounts([instructions], {
      routes: (app, echo) => app.get('/find', { schema: { querystring } }, echo()),
    })
    expect(url('/find?rate=7&since=1970-01-01T00:00:01Z&cents=149')).toBe('/find?rate=0.07&since=1000&cents=1')
  })

  it('can be written in Zod', async () => {
    const querystring = z.object({ page_size: z.coerce.number().transform(String), min: z.coerce.number().optional() })
    const app = await build([[renameSize(), useCents()]], (app) => {
      app.setValidatorCompiler(validatorCompiler).setSerializerCompiler(serializerCompiler)
      app.get('/accounts', { schema: { querystring } }, async () => [])
    })
    expect(app.apiVersions.url('/accounts?page_size=2&min=300', V1)).toBe('/accounts?limit=2&min=3')
  })

  it('is none of the business of a converter for bodies and headers', async () => {
    const convert = everyEndpoint().convertRequest(({ body }) => void body.name.trim())
    const lookUp = everyEndpoint().convertRequest(async ({ headers }) => Promise.reject(new Error(headers.key)))
    const { url } = await accounts([[convert, lookUp, renameSize()]])
    expect(url('/accounts?page_size=2')).toBe('/accounts?limit=2')
  })
})

describe('a URL that is not ours', () => {
  it.each([
    'https://other.example/accounts/7',
    '//other.example/accounts/7',
    'https://api.example.com:8443/accounts/7',
    'https://api.example.com@other.example/accounts/7',
    'ftp://api.example.com/accounts/7',
    'http://[/accounts/7',
    'mailto:ada@example.com',
    'accounts/7',
    '/accounts/%zz',
    '/accounts/7/nothing',
    '/accounts/me',
    `/accounts/${'7'.repeat(101)}`,
    '/users/7',
    '#top',
    '',
  ])('stays as it is: %.50s', async (given) => {
    const { url } = await accounts([[moveOne()]], {
      openapi: { servers: [{ url: 'https://api.example.com' }] },
      routes: (app, echo) => app.get('/accounts/me', { config: { apiVersions: false } }, echo()),
    })
    expect(url(given)).toBe(given)
  })

  it("is ours on the documents' servers, behind their prefix, and on a route's own host", async () => {
    const variables = { region: { default: 'eu', enum: ['eu', 'us'] } }
    const { url } = await accounts([[moveOne(), endpoint('GET', '/desk').had({ path: '/admin' })]], {
      openapi: { servers: [{ url: 'https://{region}.example.com/api/', variables }] },
      routes: (app, echo) => app.get('/desk', { constraints: { host: /^staff\./ } }, echo()),
    })
    expect(url('HTTPS://US.example.com:443/api/accounts/7#a')).toBe('HTTPS://US.example.com:443/api/users/7#a')
    expect(url('//staff.example.com/desk')).toBe('//staff.example.com/admin')
    expect(url('//eu.example.com/desk')).toBe('//eu.example.com/desk')
  })
})

describe('a URL that the version cannot spell', () => {
  const field = (name) => list().query.field(name)
  const addOne = ({ query }) => Object.assign(query, { page: query.page + 1 })

  it.each([
    ['a new parameter', () => field('archived').didntExist(), 'archived=true'],
    ['a converter with no way down', () => field('min').had({}, { up: (euros) => euros * 100 }), 'min=500'],
    [
      'a converter that loses',
      () => field('min').had({}, { up: (n) => n * 100, down: (n) => Math.floor(n / 100) }),
      'min=150',
    ],
    ['a converter of whole requests', () => list().convertRequest(addOne), 'page=2'],
    ['a stand-in', () => field('status').member('closed').didntExist({ as: 'active' }), 'status=closed'],
    ['a new member', () => field('status').member('closed').didntExist(), 'status=closed'],
    ['a lower limit', () => field('page_size').had({ maximum: 50 }), 'page_size=51'],
  ])('is refused for %s', async (_, instruction, query) => {
    const { url } = await accounts([[instruction()]])
    expect(() => url(`/accounts?${query}`)).toThrow(
      `Could not migrate a URL to version ${V1}: in a link to GET /accounts, this version has no way to say what "${query.split('=')[0]}" says, after Change2025 (${V2}).`,
    )
    expect(url('/accounts?cursor=1')).toBe('/accounts?cursor=1')
  })

  it('is refused where another route would answer, and left to its 404 where none would', async () => {
    const added = (path) => endpoint('GET', path).didntExist()
    const { url } = await accounts([[added('/users/:id'), added('/news'), moveOne()]], {
      routes: (app, echo) => app.get('/users/:id', echo()).get('/news', echo()).post('/news', echo()),
    })
    expect(() => url('/users/7')).toThrow('this version lacks the route, and has GET /users/:id in its place')
    expect(url('/news?page=2')).toBe('/news?page=2')
  })

  it('is refused where only a converter knows where a parameter was', async () => {
    const one = endpoint('GET', '/accounts/:id')
    const fromQuery = one.convertRequest(({ params, query }) => void Object.assign(params, { id: query.id }))
    const { url } = await accounts([[fromQuery, one.had({ path: '/user' })]])
    expect(() => url('/accounts/7')).toThrow('no way to say what "id" says')
  })

  it('is refused where the older path would lead elsewhere', async () => {
    const { url } = await accounts([[moveOne()]], { routes: (app, echo) => app.get('/users/me', echo()) })
    expect(() => url('/accounts/me')).toThrow('this version has no path with those values')
  })
})

it('names what is wrong with a call', async () => {
  const { url } = await accounts([[moveOne()]])
  expect(() => url('/accounts/7', 'banana')).toThrow('is not a date')
  expect(() => url(undefined)).toThrow('needs the URL as a string')
  const early = await Fastify().register(apiVersions, { versions: bundle([[]]) })
  expect(() => early.apiVersions.url('/', V1)).toThrow('Call it after app.ready()')
})
