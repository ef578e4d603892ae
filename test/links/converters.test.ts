import { everyEndpoint } from 'fastify-api-versions'
import { describe, expect, it } from 'vitest'
import { at, V1 } from '../support/app.js'
import { accounts, list, renameSize, useCents } from './support.js'

describe('a convertRequest on the way of a link', () => {
  const shift = (request) => {
    request.query.page -= 1
  }
  const headersOf = () => ({ link: '</accounts?page=3>; rel=next' })

  it.each([
    ['after an await', async (request) => shift(await request)],
    ['when bound', shift.bind(null)],
    ['through rest arguments', (...all) => shift(...all)],
  ])('counts when a helper edits the query %s', async (_, convert) => {
    const { get } = await accounts([[list().convertRequest(convert)]], { headersOf })
    expect((await get('/accounts/7')).json().code).toBe('API_MIGRATION_FAILED')
  })

  it('is not judged by what it did for another client', async () => {
    const convert = (request) => request.headers['x-from-one'] && shift(request)
    const { app, get } = await accounts([[list().convertRequest(convert)]], { headersOf })
    expect((await get('/accounts/7')).headers.link).toBe('</accounts?page=3>; rel=next')
    const other = await app.inject({ url: '/accounts/7', headers: { ...at(V1), 'x-from-one': 'yes' } })
    expect(other.json().code).toBe('API_MIGRATION_FAILED')
  })

  it('is not run if it cannot get at the URL', async () => {
    const seen = []
    const convert = everyEndpoint().convertRequest((request) => void seen.push(request.headers.host))
    const { url } = await accounts([[convert, renameSize()]])
    expect([url('/accounts?page_size=2'), seen]).toEqual(['/accounts?limit=2', []])
  })
})

describe('a redirect that passes the query on', () => {
  const routes = (app) => {
    app.get('/alias', (request, reply) => reply.redirect(request.url.replace('/alias', '/accounts')))
    app.get('/cheap', (_, reply) => reply.redirect('/accounts?min=500'))
  }

  it('keeps the values that the client wrote', async () => {
    const { get } = await accounts([[useCents()], [renameSize()]], { routes })
    expect((await get('/alias?min=300')).headers.location).toBe('/accounts?min=300')
    expect((await get('/alias?min=300&limit=2')).headers.location).toBe('/accounts?min=300&limit=2')
    expect((await get('/cheap?min=300')).headers.location).toBe('/accounts?min=5')
  })

  it('does not fail on a parameter that a convertRequest edits', async () => {
    const convert = list().convertRequest(({ query }) => void Object.assign(query, { page: query.page - 1 }))
    const { get } = await accounts([[convert]], { routes })
    expect((await get('/alias?page=2')).headers.location).toBe('/accounts?page=2')
  })
})
