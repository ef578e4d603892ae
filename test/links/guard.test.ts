import { Type } from '@sinclair/typebox'
import { routeUrl } from 'fastify-api-versions'
import { verify } from 'fastify-api-versions/testing'
import { describe, expect, it } from 'vitest'
import { build } from '../support/app.js'
import { Listing, list, moveList, renameSize, useCents } from './support.js'

const withNext = Type.Object({ next: routeUrl(Type.String()) })
const withHeader = { type: 'array', headers: { Link: { type: 'string' } } }

async function warningsOf(versions, page = withNext) {
  const routes = (app) =>
    app.get('/accounts', { schema: { querystring: Listing, response: { 200: page } } }, async () => ({}))
  return (await verify(await build(versions, routes))).warnings
}

describe('verify', () => {
  const field = (name) => list().query.field(name)
  const onlyUp = (options) => field('min').had({}, { up: (euros) => euros * 100, ...options })
  const addOne = () =>
    list().convertRequest(({ query }) => void Object.assign(query, query.page && { page: query.page + 1 }))

  it('passes links that every version can spell', async () => {
    expect(
      await warningsOf([
        [renameSize(), field('archived').didntExist()],
        [useCents(), moveList()],
      ]),
    ).toEqual([])
  })

  it.each([
    ['a routeUrl', withNext],
    ['a Link header', withHeader],
  ])('finds a parameter with no way down, on a list with %s', async (_, page) => {
    expect(await warningsOf([[onlyUp()], [renameSize()]], page)).toEqual([
      expect.objectContaining({
        ...{ kind: 'round-trip', change: 'Change2026', path: '/accounts', payload: { query: { min: 2 } } },
        reason: expect.stringMatching(/\/accounts\?.*min=200.*no way to say what "min" says/),
      }),
    ])
    expect(await warningsOf([[addOne()]], page)).toEqual([
      expect.objectContaining({ reason: expect.stringContaining('"page"') }),
    ])
  })

  it('sends real URLs, and so finds a pattern that the older ones do not match', async () => {
    const page = Type.Object({ next: routeUrl(Type.String({ pattern: '^/accounts' })) })
    await expect(warningsOf([[moveList()]], page)).rejects.toThrow('"next":"/users"')
  })

  it('says nothing of that without links, or where the loss is declared', async () => {
    expect(await warningsOf([[onlyUp()]], Type.Array(Type.String()))).toEqual([])
    expect(await warningsOf([[onlyUp({ lossy: 'No link has it' })]])).toEqual([])
  })

  it('asks which link is the page itself, where versions count pages from 0 and from 1', async () => {
    const fromOne = () => [[field('page').had({}, { up: (page) => page - 1, down: (page) => page + 1 })]]
    const page = (options) => Type.Object({ ...withNext.properties, url: routeUrl(Type.String(), options) })
    expect(await warningsOf(fromOne(), page())).toEqual([
      expect.objectContaining({ reason: expect.stringContaining('in "url"') }),
    ])
    expect(await warningsOf(fromOne(), page({ rel: 'self' }))).toEqual([])
  })
})

it('notes a new parameter that a link must not hold for an old client', async () => {
  const querystring = Type.Object({ after: Type.Optional(Type.String()), size: Type.Integer({ default: 20 }) })
  const added = ['after', 'size'].map((name) => list().query.field(name).didntExist())
  const notesOf = async (page) => {
    const routes = (app) => app.get('/accounts', { schema: { querystring, response: { 200: page } } }, async () => ({}))
    return (await verify(await build([added], routes), { strict: true })).notes
  }
  expect(await notesOf(withNext)).toMatchObject([{ reason: expect.stringContaining('cannot send "after", so') }])
  expect(await notesOf(Type.Object({}))).toBeUndefined()
})
