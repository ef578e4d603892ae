import { endpoint, fromHeader, fromPath, fromQuery, Version, VersionBundle } from 'fastify-api-versions'
import { describe, expect, it } from 'vitest'
import { at, change, logger, V1, V2 } from '../support/app.js'
import { accounts, list, moveList, moveOne, renameCursor, renameSize, useCents } from './support.js'

const next = (url) => ({ link: `<${url}>; rel="next"` })
const targetOf = (response) => /<(.*?)>/.exec(response.headers.link)[1]

/** `/accounts/:id` and `/users/:id` have changed places, so spelling a link twice would undo it. */
const swapped = (options = {}, more = []) =>
  accounts(
    [
      [
        ...more,
        endpoint('GET', '/users/:id').had({ path: '/aside/:id' }),
        endpoint('GET', '/accounts/:id').had({ path: '/users/:id' }),
      ],
      [endpoint('GET', '/aside/:id').had({ path: '/accounts/:id' })],
    ],
    { ...options, routes: (app, echo) => [app.get('/users/:id', echo('user')), options.routes?.(app)] },
  )

describe('Location and Content-Location', () => {
  it('lead an old client to a moved route, from one that no change reaches', async () => {
    const { send, get } = await accounts([[moveOne()]])
    const headers = { location: '/accounts/7', 'content-location': 'http://localhost/accounts/7' }
    const old = await send(headers)
    expect(old.headers).toMatchObject({ location: '/users/7', 'content-location': 'http://localhost/users/7' })
    expect((await get(old.headers.location)).json()).toMatchObject({ route: 'one', params: { id: '7' } })
    expect((await send(headers, { version: V2 })).headers).toMatchObject(headers)
    expect((await send({ location: 'http://localhost:81/accounts/7' })).headers.location).toContain('/accounts/7')
  })

  it('are spelled in a redirect, a Response, an error and the reply of a hook', async () => {
    const routes = (app) => {
      app.get('/redirect', (_, reply) => reply.redirect('/accounts/7'))
      app.get('/response', async () => Response.redirect('http://localhost/accounts/7', 303))
      app.get('/error', async (_, reply) => Promise.reject(reply.header('location', '/accounts/7') && new Error('No')))
      app.get('/hook', { onRequest: (_, reply) => void reply.redirect('/accounts/7') }, async () => 'never')
      app.get('/late', { onSend: async (_, reply) => void reply.header('location', '/accounts/7') }, async () => 'ok')
      app.setNotFoundHandler((_, reply) => reply.redirect('/accounts/7'))
    }
    const { get } = await accounts([[moveOne()]], { routes })
    for (const [url, status] of Object.entries({
      redirect: 302,
      response: 303,
      error: 500,
      hook: 302,
      late: 200,
      no: 302,
    })) {
      const { statusCode, headers } = await get(`/${url}`)
      expect([url, statusCode, headers.location.replace('http://localhost', '')]).toEqual([url, status, '/users/7'])
    }
  })

  it('follow the route of the method that a 307 keeps', async () => {
    const moved = endpoint('POST', '/accounts').had({ path: '/sign-up' })
    const { send } = await accounts([[moveList(), moved]], { routes: (app, echo) => app.post('/accounts', echo()) })
    expect((await send({ location: '/accounts' }, { status: 307 })).headers.location).toBe('/sign-up')
    expect((await send({ location: '/accounts' }, { status: 303 })).headers.location).toBe('/users')
  })

  it.each([
    ['?page_size=2', '/users', '?limit=2'],
    ['accounts/7', '/users', '/users/7'],
    ['8', '/users/7', '8'],
    ['../accounts?page_size=2', '/users/7', '/users?limit=2'],
  ])('resolve %s from %s', async (location, from, expected) => {
    const { get } = await accounts([[renameSize(), moveList(), moveOne()]], { headersOf: () => ({ location }) })
    expect((await get(from)).headers.location).toBe(expected)
  })
})

describe('Link', () => {
  it('keeps every byte but the targets', async () => {
    const header = (one, all) => [
      `<${one}>;rel=self ; title="a, <\\"/accounts/1>, b" ,  <https://other.example/accounts/1>; rel=about,,junk`,
      `<${all}=2&x=a,b;c>; REL="next last"; title="open, </accounts/2>`,
    ]
    const { send } = await accounts([[renameSize(), moveList(), moveOne()]])
    const { headers } = await send({ link: header('/accounts/7', '/accounts?page_size') })
    expect(headers.link).toEqual(header('/users/7', '/users?limit'))
  })

  it('is spelled beside the notice of a retirement', async () => {
    const old = new Version(V1, { deprecated: V2, link: '/accounts/upgrade' })
    const { send } = await accounts(
      new VersionBundle({ versions: [new Version(V2, { changes: [change([moveOne()])] }), old] }),
    )
    expect((await send(next('/accounts/7'))).headers.link).toBe(
      '</users/7>; rel="next", </accounts/upgrade>; rel="deprecation"',
    )
  })
})

describe('a link that is built from the request', () => {
  const withParameter = ({ url }, name, value) => {
    const copy = new URL(url, 'http://localhost')
    copy.searchParams.set(name, value)
    return copy.pathname + copy.search
  }
  const builders = {
    'request.url': (request) => withParameter(request, 'cursor', 'b'),
    'request.query': ({ query }) => `/accounts?${new URLSearchParams({ ...query, cursor: 'b' })}`,
    both: ({ url, query }) => `${url.split('?')[0]}?${new URLSearchParams({ ...query, cursor: 'b' })}`,
  }
  const reuse = () => [renameSize(), list().query.field('page').had({ name: 'page_size' })]

  describe.each(Object.keys(builders))('with %s', (name) => {
    it.each([
      ['renamed', () => [renameSize(), renameCursor(), moveList()], '/users?limit=2&after=a'],
      ['converted', () => [useCents()], '/accounts?min=15'],
      ['reused', reuse, '/accounts?limit=5&page_size=3'],
      ['reused, with equal values', reuse, '/accounts?limit=5&page_size=5'],
      ['reused, with the default', reuse, '/accounts?page_size=20'],
      ['ignored', () => [list().query.field('archived').didntExist()], '/accounts?archived=true'],
    ])('asks for the same when a parameter is %s', async (_, instructions, first) => {
      const { get } = await accounts([instructions()], { headersOf: (request) => next(builders[name](request)) })
      const response = await get(first)
      expect((await get(targetOf(response))).json().query).toEqual({ ...response.json().query, cursor: 'b' })
    })
  })

  it("keeps the client's parameter that the handler has set a name of head's over", async () => {
    const { get } = await accounts([reuse()], { headersOf: (request) => next(withParameter(request, 'page_size', 7)) })
    expect(targetOf(await get('/accounts?limit=5&page_size=3'))).toBe('/accounts?limit=7&page_size=3')
  })

  it('tells the next page from this one where versions count from 0 and from 1', async () => {
    const fromZero = list()
      .query.field('page')
      .had({}, { up: (page) => page - 1, down: (page) => page + 1 })
    const headersOf = (request) => ({
      link: `<${withParameter(request, 'page', request.query.page + 1)}>; rel=next, <${request.url}>; rel=self`,
    })
    const { get } = await accounts([[fromZero]], { headersOf })
    expect((await get('/accounts?page=1')).headers.link).toBe(
      '</accounts?page=2>; rel=next, </accounts?page=1>; rel=self',
    )
  })

  it('keeps its path, though head has another route there', async () => {
    const { get } = await swapped({ headersOf: ({ url }) => ({ location: url, 'content-location': '/accounts/7' }) })
    expect((await get('/users/7')).headers).toMatchObject({ location: '/users/7', 'content-location': '/users/7' })
  })
})

describe('a link is spelled once', () => {
  it('before the hooks of the app see it, and not again in a replay', async () => {
    let stored = ''
    const routes = (app) => {
      const preHandler = async (_, reply) => stored && reply.skipMigration().header('location', stored).send({})
      const onSend = async (_, reply) => {
        stored = reply.getHeader('location')
      }
      app.get('/cached', { preHandler, onSend }, async (_, reply) => reply.header('location', '/accounts/7').send({}))
    }
    const { get } = await swapped({ routes })
    expect([(await get('/cached')).headers.location, stored]).toEqual(['/users/7', '/users/7'])
    expect((await get('/cached')).headers.location).toBe('/users/7')
  })

  it('when a later hook fails', async () => {
    const onSend = async (_, reply) => {
      if (reply.statusCode === 302) throw new Error('No')
    }
    const { get } = await swapped({
      routes: (app) => app.get('/go', { onSend }, (_, reply) => reply.redirect('/accounts/7')),
    })
    const { statusCode, headers } = await get('/go')
    expect([statusCode, headers.location]).toEqual([500, '/users/7'])
  })

  it('when a converter does it by hand', async () => {
    const byHand = (from, to) =>
      endpoint('POST', '/things').convertResponse(({ headers }) => {
        headers.location = headers.location.replace(from, to)
      })
    const locationOf = async ({ send }, location) => (await send({ location })).headers.location
    expect(await locationOf(await swapped({}, [byHand('accounts', 'users')]), '/accounts/7')).toBe('/users/7')
    const onward = await accounts([
      [moveOne(), byHand('accounts', 'users')],
      [endpoint('GET', '/users/:id').had({ path: '/u/:id' })],
    ])
    expect(await locationOf(onward, '/accounts/7')).toBe('/u/7')
    const inEuros = await accounts([[useCents(), renameSize(), byHand('min=1500', 'min=15')]])
    expect(await locationOf(inEuros, '/accounts?min=1500&page_size=2')).toBe('/accounts?min=15&limit=2')
  })
})

describe('a link that the version cannot spell', () => {
  const onlyUp = () => [
    [
      list()
        .query.field('min')
        .had({}, { up: (euros) => euros * 100 }),
    ],
  ]
  const url = '/accounts?min=300'

  it('goes without a parameter that the version lacks, unless it is for paging', async () => {
    const { send } = await accounts([[list().query.field('archived').didntExist(), renameSize()]])
    const location = '/accounts?archived=true&page_size=2'
    for (const status of [201, 303]) {
      const { statusCode, headers } = await send({ location }, { status })
      expect([statusCode, headers.location]).toEqual([status, '/accounts?limit=2'])
    }
    expect((await send(next(location), { status: 200 })).json().code).toBe('API_MIGRATION_FAILED')
  })

  it('is left out and logged, where the answer holds without it', async () => {
    const { lines, options } = logger()
    const { send } = await accounts(onlyUp(), { server: options })
    const { statusCode, headers } = await send({ location: url, link: `<${url}>; rel=related, </accounts>; rel=up` })
    expect([statusCode, headers.location, headers.link]).toEqual([201, undefined, '</accounts>; rel=up'])
    expect(lines[0]).toMatchObject({ change: 'Change2025', msg: expect.stringContaining('what "min" says') })
  })

  it('fails a redirect, and a page that would pass for the last', async () => {
    const { send } = await accounts(onlyUp())
    for (const response of [await send({ location: url }, { status: 303 }), await send(next(url), { status: 200 })]) {
      const { statusCode, headers } = response
      expect([statusCode, response.json().code, headers.location, headers.link]).toEqual([
        500,
        'API_MIGRATION_FAILED',
        undefined,
        undefined,
      ])
      expect(headers['x-api-version']).toBe(V1)
    }
  })

  it('is found out by a converter that looks something up', async () => {
    const byName = endpoint('GET', '/accounts/:id').convertRequest(async (request) => {
      await Promise.resolve()
      request.params.id = request.params.name === 'ada' ? '7' : '0'
    })
    const { send, url } = await accounts([[byName, endpoint('GET', '/accounts/:id').had({ path: '/users/:name' })]])
    expect((await send({ location: '/accounts/7' })).headers.location).toBeUndefined()
    expect(() => url('/accounts/7')).toThrow('has to pass an async converter')
  })

  it('is logged once, and stays, if the version lacks its route', async () => {
    const { lines, options } = logger('warn')
    const { send } = await accounts([[list().didntExist()]], { server: options })
    for (const _ of [1, 2]) expect((await send({ location: '/accounts' })).headers.location).toBe('/accounts')
    expect(lines.map(({ msg }) => msg)).toEqual([`A link leads to GET /accounts, which ${V1} lacks.`])
  })
})

describe('a version in the URL', () => {
  const post = (app, url, headers, status) => app.inject({ method: 'POST', url, payload: { headers, status } })

  it.each([
    [`/api/${V1}/accounts/7`, `/api/${V1}/users/7`],
    [`/api/${V2}/accounts/7`, '/api/2024-07-09/users/7'],
    ['/api/latest/accounts', '/api/2024-07-09/accounts'],
    ['/api/docs/accounts/7', '/api/docs/accounts/7'],
  ])('is the path of %s', async (location, expected) => {
    const { app } = await accounts([[moveOne()]], { from: fromPath(), prefix: '/api/:version' })
    expect((await post(app, '/api/2024-07-09/things', { location })).headers.location).toBe(expected)
  })

  it('stays where a link means another version', async () => {
    const routes = (app) => app.get('/moved', (_, reply) => reply.redirect(`/${V2}/moved`))
    const { app, url } = await accounts([[moveOne()]], { from: fromPath(), prefix: '/:version', routes })
    const link = `</${V2}/accounts/7>; rel="successor-version"`
    expect((await post(app, `/${V1}/things`, { link })).headers.link).toBe(link)
    expect((await app.inject(`/${V1}/moved`)).headers.location).toBe(`/${V2}/moved`)
    expect(url(`/${V2}/accounts/7`)).toBe(`/${V1}/users/7`)
  })

  it('is added to the query for a client that sent it there', async () => {
    const { app, send, url } = await accounts([[moveOne()]], {
      from: [fromQuery('v'), fromHeader()],
      defaultVersion: 'oldest',
    })
    const locationOf = async (version, location) =>
      (await post(app, `/things?v=${version}`, { location })).headers.location
    expect(await locationOf(V1, '/accounts/7#a')).toBe(`/users/7?v=${V1}#a`)
    expect(await locationOf(V1, '/accounts/7?v=latest&a')).toBe(`/users/7?v=${V1}&a`)
    expect(await locationOf(V2, '/accounts/7')).toBe(`/accounts/7?v=${V2}`)
    expect(await locationOf(V1, '/elsewhere')).toBe('/elsewhere')
    expect([(await send({ location: '/accounts/7' })).headers.location, url('/accounts/7')]).toEqual([
      '/users/7',
      '/users/7',
    ])
  })

  it('is added by url() where the query is the only source', async () => {
    const { app, url } = await accounts([[renameSize()]], { from: fromQuery() })
    const response = await app.inject({ url: url('/accounts?page_size=2'), headers: at(V2) })
    expect([response.headers['x-api-version'], response.json().query.page_size]).toEqual([V1, 2])
  })
})
