import { endpoint, fromQuery, schema } from 'fastify-api-versions'
import { verify } from 'fastify-api-versions/testing'
import { expect, it } from 'vitest'
import { at, build, V1, V2, V3 } from '../support/app.js'
import { integer, list, messagesOf, object, routeApp, string } from './support.js'

const items = (path = '/items') => endpoint('POST', path)
const inQuery = (styles) => items().had({ styles: { querystring: styles } })
const Color = object({ R: integer, G: integer })
const color = { R: 100, G: 200 }

it.each([
  ['form', false, list(integer), 'v=1,2', [1, 2]],
  ['form', false, list(integer), 'v=1%2C2', [1, 2]],
  ['form', false, list(integer), 'v=1,2&v=3', [1, 2, 3]],
  ['form', false, list(integer), 'v=', []],
  ['form', false, list(string), 'v=a%2Cb,c+d', ['a,b', 'c d']],
  ['form', false, list(string), 'v=100%25,%252C', ['100%', '%2C']],
  ['form', false, string, 'v=a,b', 'a,b'],
  ['form', false, Color, 'v=R,100,G,200', color],
  ['spaceDelimited', false, list(string), 'v=a%20b,c+d', ['a', 'b,c', 'd']],
  ['spaceDelimited', false, Color, 'v=R%20100%20G%20200', color],
  ['pipeDelimited', false, list(integer), 'v=1|2%7C3', [1, 2, 3]],
  ['pipeDelimited', true, list(integer), 'v=1&v=2', [1, 2]],
  ['deepObject', true, Color, 'v[R]=100&v%5BG%5D=200', color],
  ['deepObject', true, list(string), 'v[]=a&v[]=b', ['a', 'b']],
  ['deepObject', true, object({ all: list(Color) }), 'v[all][900][R]=2&v[all][3][R]=1', { all: [{ R: 1 }, { R: 2 }] }],
  ['deepObject', true, { type: 'object' }, 'v[0]=a&v[constructor][name]=b', { 0: 'a', constructor: { name: 'b' } }],
])('reads a query in %s, explode %s (%#)', async (style, explode, v, query, value) => {
  const { send } = await routeApp([[inQuery({ v: { style, explode } })]], { querystring: object({ v }) })
  expect((await send({ url: `/items?${query}` })).json().query).toEqual({ v: value })
})

it.each([
  ['simple', true, Color, 'R=100,G=200', color],
  ['label', false, integer, '.5', 5],
  ['label', false, list(integer), '.1,2', [1, 2]],
  ['label', true, list(string), '.a%2Eb.c', ['a.b', 'c']],
  ['label', true, Color, '.R=100.G=200', color],
  ['matrix', false, string, ';v=a,b', 'a,b'],
  ['matrix', false, Color, ';v=R,100,G,200', color],
  ['matrix', true, list(integer), ';v=1;v=2', [1, 2]],
  ['matrix', true, Color, ';R=100;G=200', color],
])('reads a path in %s, explode %s (%#)', async (style, explode, v, segment, value) => {
  const had = items('/items/:v').had({ styles: { params: { v: { style, explode } } } })
  const { send } = await routeApp([[had]], { params: object({ v }) }, { url: '/items/:v' })
  expect((await send({ url: `/items/${segment}` })).json().params).toEqual({ v: value })
})

it("reads each version's own style, head's too, and validates what it read", async () => {
  const Query = { $id: 'Query', ...object({ ids: { ...list(integer), maxItems: 2 } }) }
  const { app, send, operation } = await routeApp(
    [
      [inQuery({ ids: { style: 'pipeDelimited' } }), schema(Query).field('ids').had({ name: 'id' })],
      [items().query.field('id').had({ name: 'key' }), inQuery({ key: {} })],
    ],
    { querystring: Query, styles: { querystring: { ids: { explode: false } } } },
  )
  const spellings = { [V3]: 'ids=1,2', [V2]: 'id=1|2', [V1]: 'key=1&key=2' }
  for (const [version, query] of Object.entries(spellings))
    expect((await send({ url: `/items?${query}` }, version)).json().query).toEqual({ ids: [1, 2] })
  for (const [version, query] of [
    [V3, 'ids=1,2,3'],
    [V2, 'id=1|x'],
    [V2, 'id=1,2'],
    [V1, 'key=1|2'],
  ])
    expect((await send({ url: `/items?${query}` }, version)).statusCode).toBe(400)
  expect((await operation(V2)).parameters[0]).toMatchObject({ name: 'id', style: 'pipeDelimited', explode: false })
  expect((await operation(V1)).parameters[0]).toMatchObject({ name: 'key', style: 'form', explode: true })
  expect(await messagesOf(app)).toContain(
    '`POST /items`: the query parameter `ids` is now written as `ids=a,b` instead of `ids=a|b`.',
  )
  await verify(app, { strict: true })
})

it('gathers an exploded object, and leaves the other parameters', async () => {
  const { send } = await routeApp([[inQuery({ color: {} })]], {
    querystring: object({ color: Color, page: integer }),
    styles: { querystring: { color: { style: 'deepObject' } } },
  })
  expect((await send({ url: '/items?R=100&G=200&page=2' })).json().query).toEqual({ color, page: 2 })
})

it('reads headers, whatever their case', async () => {
  const had = items().had({ styles: { headers: { 'X-Tags': { explode: true } } } })
  const { send } = await routeApp([[had]], {
    headers: object({ 'X-Tags': object({ r: integer, g: integer }) }),
    styles: { headers: { 'X-Tags': {} } },
  })
  expect((await send({ headers: { 'x-tags': 'r=100, g=200' } })).json().tags).toEqual({ r: 100, g: 200 })
  expect((await send({ headers: { 'x-tags': 'r,100,g,200' } }, V2)).json().tags).toEqual({ r: 100, g: 200 })
  expect((await send({ headers: { 'x-tags': 'r,100,g' } }, V2)).statusCode).toBe(400)
})

it('follows a path parameter to its older name', async () => {
  const { send } = await routeApp(
    [[items('/items/:ids').had({ path: '/things/:keys' })]],
    { params: object({ ids: list(integer) }), styles: { params: { ids: {} } } },
    { url: '/items/:ids' },
  )
  expect((await send({ url: '/things/1,2' })).json().params).toEqual({ ids: [1, 2] })
})

it('gives no style to an older parameter that only shares a name', async () => {
  const { send } = await routeApp(
    [
      [items().query.field('ids').didntExist()],
      [
        items()
          .query.field('ids')
          .existedAs({ ...list(string), maxItems: 1 }),
      ],
    ],
    { querystring: object({ ids: list(integer) }), styles: { querystring: { ids: { explode: false } } } },
  )
  expect((await send({ url: '/items?ids=a,b' })).statusCode).toBe(200)
})

it('leaves prototypes alone', async () => {
  const { send } = await routeApp([[inQuery({ v: { style: 'deepObject' } })]], { querystring: object({ v: Color }) })
  const response = await send({ url: '/items?v[__proto__][R]=1&v[a][__proto__][G]=2' })
  expect([response.json().query.v.R, {}.R, {}.G]).toEqual([undefined, undefined, undefined])
})

it.each([
  [{ querystring: { id: {} } }, 'Did you mean "ids"?'],
  [{ querystring: { ids: { style: 'matrix' } } }, '`style` is form, spaceDelimited'],
  [{ querystring: { ids: { explode: 'no' } } }, 'true or false'],
  [{ ids: { explode: false } }, 'for querystring, params or headers'],
])('refuses the styles %j, in head and in a change', async (styles, message) => {
  const querystring = object({ ids: list(integer) })
  await expect(routeApp([[items().had({ styles })]], { querystring })).rejects.toThrow(message)
  await expect(routeApp([], { querystring, styles })).rejects.toThrow(message)
})

it('keeps the parameter that names the version out of an open object', async () => {
  const querystring = object({ filter: { type: 'object' } })
  const styles = { querystring: { filter: {} } }
  const { send } = await routeApp([], { querystring, styles }, { from: fromQuery('v') })
  expect((await send({ url: `/items?a=1&v=${V1}` })).json().query.filter).toEqual({ a: '1' })
})

it.each([
  ['/items/1,2?tags=a%2Cb,c&color[R]=1&page=2', '/items/.1.2?labels=a%2Cb|c&color=red,1&page=2'],
  ['/items/3?tags=a', '/items/.3?labels=a'],
])("writes the link %s in the client's styles", async (location, expected) => {
  const get = endpoint('GET', '/items/:ids')
  const older = {
    params: { ids: { style: 'label', explode: true } },
    querystring: { labels: { style: 'pipeDelimited' }, color: { explode: false } },
  }
  const schema = {
    params: object({ ids: list(integer) }),
    querystring: object({ tags: list(string), color: Color, page: integer }),
    styles: { params: { ids: {} }, querystring: { tags: { explode: false }, color: { style: 'deepObject' } } },
  }
  const renames = [
    get.query.field('tags').had({ name: 'labels' }),
    get.query.field(['color', 'R']).had({ name: 'red' }),
  ]
  const app = await build([[...renames, get.had({ styles: older })]], (app) => {
    app.get('/items/:ids', { schema }, async ({ params, query }) => ({ ...params, ...query }))
    app.get('/first', (_request, reply) => reply.redirect(location))
  })
  const follow = async (version) => {
    const { headers } = await app.inject({ url: '/first', headers: at(version) })
    return [headers.location, (await app.inject({ url: headers.location, headers: at(version) })).json()]
  }
  const [link, seen] = await follow(V2)
  expect([link, await follow(V1)]).toEqual([location, [expected, seen]])
})
