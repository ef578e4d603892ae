import { endpoint, everyEndpoint, patchOf, schema } from 'fastify-api-versions'
import { verify } from 'fastify-api-versions/testing'
import { describe, expect, it } from 'vitest'
import { at, build, bundle, V1, V2 } from '../support/app.js'
import { Int, List, Obj, Opt, Str } from './support.js'

const Note = Obj({ text: Str(), tags: List(Str(), { default: ['new'] }) }, { $id: 'Note' })
const route = endpoint('PUT', '/notes/:id')

async function put(instructions, { version = V1, payload = { words: 'hi' }, ...options } = {}) {
  const moves = [schema(Note).field('text').had({ name: 'words' }), route.query.field('limit').had({ name: 'size' })]
  const parts = {
    params: Obj({ id: Int() }),
    querystring: Obj({ limit: Opt(Int()) }),
    body: Note,
    response: { 200: Note },
  }
  const app = await build([moves, instructions], (app) =>
    app.put('/notes/:id', { schema: parts, ...options }, async (request) => {
      Object.assign(request.body, { text: 'edited' })
      request.query.limit = request.params.id = request.headers['x-mine'] = 0
      return request.body
    }),
  )
  return app.inject({ method: 'PUT', url: '/notes/7?size=2', headers: { ...at(version), 'X-Mine': 'a' }, payload })
}

describe('context.original', () => {
  const sent = { body: { words: 'hi' }, query: { size: '2' }, params: { id: '7' } }

  it.each([
    [
      'a field going up',
      (see) =>
        schema(Note)
          .field('words')
          .had({}, { up: (words, context) => see(context) ?? words }),
    ],
    [
      'a fill going down',
      (see) =>
        schema(Note)
          .field('n')
          .existedAs(Opt(Int()), { always: true, fill: (_, c) => see(c) }),
    ],
    ['a schema, after an await', (see) => schema(Note).down(async (_, context) => see(await context))],
    [
      'a validator',
      (see) =>
        schema(Note)
          .validator((_, { original }) => see({ original }))
          .existed(),
    ],
    ['a request', (see) => route.convertRequest((...args) => see(args[1]))],
    ['a response', (see) => everyEndpoint().convertResponse((_, { version: __, ...rest }) => see(rest))],
  ])('is what the client sent, for the code on %s', async (_name, instruction) => {
    const seen = []
    expect((await put([instruction(({ original }) => void seen.push(original))])).statusCode).toBe(200)
    expect(seen).toEqual([{ ...sent, headers: expect.objectContaining({ 'x-mine': 'a' }) }])
  })

  it('is there for the response to a refused request, however early', async () => {
    const echo = route.convertResponse(
      (response, { original }) => {
        response.body = { size: original.query.size, body: original.body }
      },
      { errors: true },
    )
    expect((await put([echo], { payload: { words: [] } })).json()).toEqual({ size: '2', body: { words: [] } })
    const onRequest = async (_, reply) => reply.code(401).send({})
    expect((await put([echo], { onRequest })).json()).toEqual({ size: '2' })
  })

  it('stays as it was when a converter hands a part of it to the handler', async () => {
    const seen = []
    const instructions = [
      route.convertRequest((request, { original }) => {
        request.body = original.body
        original.query.size = 'edited'
      }),
      route.convertResponse((_, { original }) => void seen.push(original)),
    ]
    await put(instructions)
    expect(seen).toMatchObject([sent])
    expect(seen[0].body).toEqual(sent.body)
  })

  it('is absent outside a request', () => {
    const fill = (_, { original }) => String(original)
    const versions = bundle([[schema(Note).field('from').existedAs(Str(), { fill })]])
    expect(versions.migrate(Note, { text: '' }, { to: V1 }).from).toBe('undefined')
  })
})

describe('a page number that the old response echoed', () => {
  const Page = Obj({ rows: List(Int()) }, { $id: 'Page' })
  const list = endpoint('GET', '/rows')
  const paged = (fill, target = schema(Page)) => {
    const instructions = [
      list.query
        .fields('offset')
        .were({ page: Opt(Int({ minimum: 1, maximum: 1000 })) }, { up: ({ page }) => ({ offset: (page - 1) * 10 }) }),
      target.field('page').existedAs(Int(), { fill }),
    ]
    const parts = { querystring: Obj({ offset: Opt(Int({ minimum: 0 })) }), response: { 200: Page } }
    return build([instructions], (app) =>
      app.get('/rows', { schema: parts }, async ({ query }) => ({ rows: [query.offset ?? 0] })),
    )
  }

  it('comes back, and passes verify', async () => {
    const app = await paged((_, { original }) => Number(original.query.page ?? 1))
    expect((await app.inject({ url: '/rows?page=2', headers: at(V1) })).json()).toEqual({ rows: [10], page: 2 })
    expect((await app.inject({ url: '/rows?offset=3', headers: at(V2) })).json()).toEqual({ rows: [3] })
    expect((await verify(app, { strict: true })).warnings).toEqual([])
  })

  it.each([
    ['absent', (_, { original }) => Number(original.query.page)],
    ['present', (_, { original }) => original.query.page?.toFixed().length ?? 1],
  ])('fails verify when the code cannot take one that is %s', async (_name, fill) => {
    await expect(verify(await paged(fill))).rejects.toThrow('GET /rows')
  })
})

describe('a converter that takes a unit from the original request', () => {
  const Price = Obj({ cents: Int() }, { $id: 'Price' })
  const unit = ({ original }) => Number(original?.query.unit ?? 1)
  const inUnits = () =>
    schema(Price)
      .field('cents')
      .had(
        { name: 'units' },
        { up: (n, context) => n * unit(context), down: (n, context) => Math.floor(n / unit(context)) },
      )

  it('gets it for the value of a patch', async () => {
    const body = patchOf(Price, List(Obj({ op: Str(), path: Str(), value: Int() })))
    const app = await build([[inUnits()]], (app) => app.patch('/', { schema: { body } }, async ({ body }) => body))
    const payload = [{ op: 'replace', path: '/units', value: 5 }]
    const response = await app.inject({ method: 'PATCH', url: '/?unit=100', headers: at(V1), payload })
    expect(response.json()).toEqual([{ op: 'replace', path: '/cents', value: 500 }])
  })

  it('gets it in a merge that is given the request', async () => {
    const versions = bundle([[inUnits()]])
    const app = await build(versions, (app) =>
      app.put('/', { schema: { body: Price } }, async (request) =>
        versions.merge(Price, { cents: 525 }, request.body, { version: request.apiVersion, request }),
      ),
    )
    const response = await app.inject({ method: 'PUT', url: '/?unit=100', headers: at(V1), payload: { units: 5 } })
    expect(response.json()).toEqual({ cents: 525 })
  })
})

it('lets a merge see an edit that a fill takes from the original body', async () => {
  const Page = Obj({ slug: Str() }, { $id: 'Page' })
  const versions = bundle([
    [
      schema(Page)
        .field('path')
        .existedAs(Str(), { fill: ({ slug }) => `/${slug}` }),
    ],
    [
      schema(Page)
        .field('slug')
        .didntExist({ fill: (_, { original }) => original.body.path.slice(1) }),
    ],
  ])
  const app = await build(versions, (app) =>
    app.put('/', { schema: { body: Page } }, async (request) =>
      versions.merge(Page, { slug: 'old' }, request.body, { version: request.apiVersion, request }),
    ),
  )
  const response = await app.inject({ method: 'PUT', url: '/', headers: at(V1), payload: { path: '/new' } })
  expect(response.json()).toEqual({ slug: 'new' })
})
