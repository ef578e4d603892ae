import { request } from 'node:http'
import { Readable } from 'node:stream'
import { Type } from '@sinclair/typebox'
import { schema, streamOf } from 'fastify-api-versions'
import { at, build, logger, V1 } from '../support/app.js'

export const NDJSON = 'application/x-ndjson'
export const SSE = 'text/event-stream'

export const Paid = Type.Object(
  { type: Type.Literal('paid'), buyer: Type.String(), cents: Type.Optional(Type.Number()) },
  { $id: 'Paid' },
)
export const Refunded = Type.Object({ type: Type.Literal('refunded'), buyer: Type.String() })
export const Event = Type.Union([Paid, Refunded], { $id: 'Event' })

/** V2 calls the buyer `customer`. V1 calls it `user`, and has no refunds. */
export const history = () => [
  [schema(Paid).field('buyer').had({ name: 'customer' })],
  [
    schema(Paid).field('customer').had({ name: 'user' }),
    schema(Event).field('type').member('refunded').didntExist({ omit: true }),
  ],
]

export const paid = (buyer) => JSON.stringify({ type: 'paid', buyer })
export const oldPaid = (user) => JSON.stringify({ type: 'paid', user })
export const REFUNDED = JSON.stringify({ type: 'refunded', buyer: 'ada' })

export const responseOf = (type, schema = streamOf(Event)) => ({ 200: { content: { [type]: { schema } } } })

/** An app whose GET / has a marked stream. Its handler sends what `payload` gives, under that type. */
export async function streamApp(type, payload, { versions = history(), marked, route, server, ...options } = {}) {
  const log = logger('warn')
  const routes = async (app) => {
    await options.after?.(app)
    app.get('/', { schema: { response: responseOf(type, marked) }, ...route }, async (request, reply) =>
      payload(reply.type(type), request),
    )
  }
  const app = await build(versions, routes, options, { ...log.options, forceCloseConnections: true, ...server })
  const get = (version = V1, headers = {}) => app.inject({ url: '/', headers: { ...at(version), ...headers } })
  const failures = () => log.lines.filter((line) => 'change' in line)
  return { app, get, failures, lines: log.lines }
}

/** A request on a real socket. Nothing is read until `until` or `rest` is called. */
export async function connect(app, version = V1, headers = {}, method = 'GET') {
  if (!app.server.listening) await app.listen({ host: '127.0.0.1', port: 0 })
  const { port } = app.server.address()
  const response = await new Promise((resolve, reject) => {
    request({ host: '127.0.0.1', port, method, agent: false, headers: { ...at(version), ...headers } }, resolve)
      .on('error', reject)
      .end()
  })
  let bytes = Buffer.alloc(0)
  let changed = () => {}
  const closed = new Promise((resolve) => response.on('error', () => {}).on('close', resolve))
  const read = () => {
    if (response.listenerCount('data') > 0) return
    response.on('data', (chunk) => {
      bytes = Buffer.concat([bytes, chunk])
      changed()
    })
  }
  return {
    response,
    async until(ending) {
      read()
      while (!String(bytes).endsWith(ending)) await new Promise((resolve) => (changed = resolve))
      return String(bytes)
    },
    async rest() {
      read()
      await closed
      return { text: String(bytes), bytes, complete: response.complete }
    },
  }
}

export const bytewise = (text) => Readable.from([...Buffer.from(text)].map((byte) => Buffer.of(byte)))
export const closing = (stream) => new Promise((resolve) => stream.once('close', resolve))
