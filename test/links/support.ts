import { Type } from '@sinclair/typebox'
import { endpoint } from 'fastify-api-versions'
import { at, build, V1 } from '../support/app.js'

export const optional = (fields) => Type.Partial(Type.Object(fields))
export const literals = (...members) => Type.Union(members.map((member) => Type.Literal(member)))

export const Listing = optional({
  page_size: Type.Integer({ default: 20 }),
  cursor: Type.String(),
  status: Type.Array(literals('active', 'closed')),
  min: Type.Integer(),
  page: Type.Integer(),
  archived: Type.Boolean({ default: false }),
})

export const list = () => endpoint('GET', '/accounts')
export const moveOne = () => endpoint('GET', '/accounts/:id').had({ path: '/users/:id' })
export const moveList = () => list().had({ path: '/users' })
export const renameSize = () => list().query.field('page_size').had({ name: 'limit' })
export const renameCursor = () => list().query.field('cursor').had({ name: 'after' })
export const useCents = () =>
  list()
    .query.field('min')
    .had({}, { up: (euros) => euros * 100, down: (cents) => cents / 100 })

/** An API whose routes answer with what they got, and with the headers that `headersOf` gives for a request. */
export async function accounts(versions, { headersOf = () => ({}), routes, server, prefix, ...options } = {}) {
  const echo = (route) => async (request, reply) => {
    reply.headers(headersOf(request))
    return { route, params: request.params, query: request.query }
  }
  const declare = async (app) => {
    app.get('/accounts', { schema: { querystring: Listing } }, echo('list'))
    app.get('/accounts/:id', echo('one'))
    app.post('/things', async (request, reply) => {
      const { status = 201, headers } = request.body
      return reply.code(status).headers(headers).send({ made: true })
    })
    await routes?.(app, echo)
  }
  const app = await build(versions, (app) => app.register(declare, { prefix }), options, server)
  const get = (url, version = V1) => app.inject({ url, headers: at(version) })
  /** The answer to a route that no change reaches, and that sets these headers. */
  const send = (headers, { version = V1, status } = {}) =>
    app.inject({ method: 'POST', url: '/things', headers: at(version), payload: { headers, status } })
  return { app, get, send, url: (url, version = V1) => app.apiVersions.url(url, version) }
}
