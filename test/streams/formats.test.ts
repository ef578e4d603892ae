import { PassThrough, Readable } from 'node:stream'
import { setTimeout } from 'node:timers/promises'
import { brotliCompressSync, gzipSync } from 'node:zlib'
import { Type } from '@sinclair/typebox'
import fc from 'fast-check'
import { endpoint, fieldOf, routeUrl, schema, streamOf } from 'fastify-api-versions'
import { describe, expect, it } from 'vitest'
import { z } from 'zod'
import { at, build, bundle, problemsOf, V1, V2, V3 } from '../support/app.js'
import { withZod } from '../zod/app.js'
import {
  bytewise,
  connect,
  Event,
  history,
  NDJSON,
  oldPaid,
  Paid,
  paid,
  REFUNDED,
  responseOf,
  SSE,
  streamApp,
} from './support.js'

/** What the oldest client reads of a text, however its bytes are cut into chunks. */
async function expectAnySplit(type, text, expected) {
  let source = () => bytewise(text)
  const { get } = await streamApp(type, () => source())
  expect((await get()).body).toBe(expected)
  const bytes = Buffer.from(text)
  const reads = fc.asyncProperty(fc.array(fc.nat(bytes.length)), async (cuts) => {
    const ends = [...cuts.sort((a, b) => a - b), bytes.length]
    source = () => Readable.from(ends.map((end, index) => bytes.subarray(ends[index - 1] ?? 0, end)))
    expect((await get()).body).toBe(expected)
  })
  await fc.assert(reads, { seed: 1, numRuns: 25 })
}

describe('lines of JSON', () => {
  it("reach each version with only its fields, and head's client as they are", async () => {
    const text = `{ "type": "paid", "buyer": "ada", "secret": 1 }\n${REFUNDED}\n`
    const { get } = await streamApp(NDJSON, () => Readable.from([text]))
    expect((await get(V1)).body).toBe(`${oldPaid('ada')}\n`)
    expect((await get(V2)).body).toBe(`{"type":"paid","customer":"ada"}\n${REFUNDED}\n`)
    expect((await get(V3)).body).toBe(text)
  })

  it('may be split anywhere, with a BOM, blank lines, CRLF and no last newline', () =>
    expectAnySplit(
      NDJSON,
      `\uFEFF${paid('é😀\uFEFF')}\r\n\r\n${REFUNDED}\r\n\n${paid('\u2028')}`,
      `${oldPaid('é😀\uFEFF')}\r\n\r\n\n${oldPaid('\u2028')}`,
    ))

  it('keep the digits of a big integer', async () => {
    const { get } = await streamApp(NDJSON, () => '{"type":"paid","buyer":"a","cents":12345678901234567891}\n')
    expect((await get()).body).toBe('{"type":"paid","user":"a","cents":12345678901234567891}\n')
  })
})

describe('server-sent events', () => {
  const lines = (...each) => each.join('\n')

  it.each(['\n', '\r\n', '\r'])('may be split anywhere, with the line end %j', (end) =>
    expectAnySplit(
      SSE,
      lines(
        '\uFEFF: hi',
        'retry: 5',
        '',
        'id: 1',
        'event: sale',
        'data:{"type":"paid",',
        ': ...',
        'data',
        'data: "buyer":"é😀"}',
        'retry: 9',
        '',
        `data: ${paid('b')}`,
      ).replaceAll('\n', end),
      lines(
        ': hi',
        'retry: 5',
        '',
        'id: 1',
        'event: sale',
        `data: ${oldPaid('é😀')}`,
        ': ...',
        'retry: 9',
        '',
        `data: ${oldPaid('b')}`,
      ),
    ),
  )

  it('leave only the id and the retry of one that the version omits', async () => {
    const text = `event: refund\nid: 7\ndata: ${REFUNDED}\nretry: 9\n\nevent: refund\ndata: ${REFUNDED}\n\n`
    expect((await (await streamApp(SSE, () => text)).get()).body).toBe('id: 7\nretry: 9\n\n')
  })

  it.each(['[DONE]', '"[DONE]"', '', '17', 'null', 'see {you}\ndata:later'])('pass the signal %j', async (data) => {
    const text = `event: end\ndata: ${data}\n\n`
    expect((await (await streamApp(SSE, () => text)).get()).body).toBe(text)
  })

  it('migrate a text where that is what the schema describes', async () => {
    const State = Type.Union([Type.Literal('open'), Type.Literal('paid')], { $id: 'State' })
    const versions = [[schema(State).member('paid').had({ name: 'done' })]]
    const { get } = await streamApp(SSE, () => 'data: "paid"\n\n', { versions, marked: streamOf(State) })
    expect((await get()).body).toBe('data: "done"\n\n')
  })
})

describe.each([
  [NDJSON, (json) => `${json}\n`.repeat(2)],
  [SSE, (json) => `data: ${json}\n\n`.repeat(2)],
])('a response of type %s', (type, frame) => {
  const [text, expected] = [frame(paid('é')), frame(oldPaid('é'))]
  const stale = { etag: '"head"', 'content-length': String(Buffer.byteLength(text)) }
  const encoded = (encoding, bytes) => (reply) => reply.header('content-encoding', encoding) && bytes

  it.each([
    ['a string', () => text],
    ['a buffer', () => Buffer.from(text)],
    ['a part of an array', () => new TextEncoder().encode(`..${text}`).subarray(2)],
    ['a Node stream', () => Readable.from([text])],
    ['a web stream', () => new Blob([text]).stream()],
    [
      'a Response',
      (reply) =>
        reply.removeHeader('content-type') && new Response(text, { headers: { ...stale, 'content-type': type } }),
    ],
    ['a gzipped stream', encoded('gzip', Readable.from([gzipSync(text)]))],
    ['bytes in brotli', encoded('br', brotliCompressSync(text))],
  ])("is migrated as %s, and loses the headers of head's bytes", async (_, payload) => {
    const { body, headers } = await (await streamApp(type, (reply) => payload(reply.headers(stale)))).get()
    expect(body).toBe(expected)
    expect(headers['content-type']).toContain(type)
    expect([undefined, String(Buffer.byteLength(expected))]).toContain(headers['content-length'])
    expect(headers.etag ?? headers['content-encoding']).toBeUndefined()
  })

  it.each([text, Readable.from([text])])('is migrated when the handler names no type', async (payload) => {
    const { get } = await streamApp(type, (reply) => reply.removeHeader('content-type') && payload)
    expect((await get()).body).toBe(expected)
  })

  it('is left alone after skipMigration', async () => {
    const { get } = await streamApp(type, (reply) => reply.skipMigration() && Readable.from([expected]))
    expect((await get()).body).toBe(expected)
  })

  const fields = { type: z.literal('paid'), buyer: z.string() }
  const [Named, Listed] = [z.object(fields).meta({ id: 'Named' }), z.object(fields).meta({ id: 'Listed' })]
  const Plain = { $id: 'Plain', type: 'object', properties: { type: { type: 'string' }, buyer: { type: 'string' } } }

  it.each([
    ['TypeBox', Paid, Paid, (routes) => routes],
    ['a reference', Plain, { $ref: 'Plain#' }, (routes) => (app) => routes(app.addSchema(Plain))],
    ['Zod', Named, Named, withZod],
    ['a union in Zod', Listed, z.union([Listed, z.object({ type: z.literal('ping') })]), withZod],
  ])('is migrated by a schema in %s, only where that is marked', async (_, source, written, prepare) => {
    const routes = (app) => {
      const handler = async (_, reply) => reply.type(type).send(Readable.from([text]))
      app.get('/unmarked', { schema: { response: responseOf(type, written) } }, handler)
      app.get('/', { schema: { response: responseOf(type, streamOf(written)) } }, handler)
      app.get('/bare', { schema: { response: { 200: streamOf(written) } } }, handler)
    }
    const app = await build([[schema(source).field('buyer').had({ name: 'user' })]], prepare(routes))
    const read = async (url) => (await app.inject({ url, headers: at(V1) })).body
    expect([await read('/'), await read('/bare'), await read('/unmarked')]).toEqual([expected, expected, text])
  })
})

describe('a marked stream', () => {
  it('goes through the converters of its endpoint, which also set its status and headers', async () => {
    const Old = Type.Object({ name: Type.String() })
    const instructions = [
      endpoint('GET', '/').had({ response: responseOf(NDJSON, Old) }),
      endpoint('GET', '/').convertResponse(async (response) => {
        response.headers['x-old'] = 'yes'
        response.body = response.body.type === 'paid' ? { name: response.body.buyer, more: 1 } : undefined
      }),
    ]
    const source = () => Readable.from([`${paid('a')}\n${REFUNDED}\n${paid('b')}\n`])
    const { body, headers } = await (await streamApp(NDJSON, source, { versions: [instructions] })).get()
    expect([body, headers['x-old']]).toEqual(['{"name":"a"}\n{"name":"b"}\n', 'yes'])
  })

  it('skips an event that requires a member which the version omits', async () => {
    const Flat = Type.Object({ type: Type.Union([Type.Literal('paid'), Type.Literal('refunded')]) }, { $id: 'Flat' })
    const versions = [[schema(Flat).field('type').member('refunded').didntExist({ omit: true })]]
    const { get } = await streamApp(NDJSON, () => `${REFUNDED}\n${paid('a')}\n`, { versions, marked: streamOf(Flat) })
    expect((await get()).body).toBe('{"type":"paid"}\n')
  })

  it("waits for each event's look-up in turn, in the request's context", async () => {
    const waits = { a: 15, b: 0 }
    const fill = async ({ buyer }) => setTimeout(waits[buyer], `${buyer} ${versions.current()}`)
    const versions = bundle([[schema(Paid).field('name').existedAs(Type.String(), { fill })]])
    const source = new PassThrough()
    const { app } = await streamApp(NDJSON, () => source, { versions, ambient: true })
    source.write('\n')
    const client = await connect(app)
    source.end(`${paid('a')}\n${paid('b')}\n`)
    const lines = (await client.rest()).text.trim().split('\n')
    expect(lines.map((line) => JSON.parse(line).name)).toEqual([`a ${V1}`, `b ${V1}`])
  })

  it('keeps its marker under a description in Zod', async () => {
    const Sale = z.object({ type: z.literal('paid'), buyer: z.string() }).meta({ id: 'Sale' })
    const versions = [[schema(Sale).field('buyer').had({ name: 'user' })]]
    const options = { versions, marked: streamOf(Sale).describe('Sales'), after: withZod(() => {}) }
    expect((await (await streamApp(NDJSON, () => `${paid('a')}\n`, options)).get()).body).toBe(`${oldPaid('a')}\n`)
  })

  it.each([
    ['application/jsonl', 200, `${oldPaid('a')}\n`],
    [SSE, 500, `cannot turn its stream into ${SSE}`],
  ])('may have had another name for its format only: %s', async (type, statusCode, text) => {
    const retyped = [
      endpoint('GET', '/').had({ mediaTypes: { response: { 200: type } } }),
      endpoint('GET', '/').convertResponse(({ headers }) => void Object.assign(headers, { 'content-type': type })),
    ]
    const { get } = await streamApp(NDJSON, () => Readable.from([`${paid('a')}\n`]), {
      versions: [...history(), retyped],
    })
    expect(await get()).toMatchObject({ statusCode, body: expect.stringContaining(text) })
  })

  it('has the links and field names in its events respelled', async () => {
    const Notice = Type.Object({ next: routeUrl(Type.String()), param: fieldOf(Paid, Type.String()) })
    const versions = [[...history()[0], endpoint('GET', '/sales').had({ path: '/payments' })]]
    const options = { versions, marked: streamOf(Notice), after: (app) => app.get('/sales', () => {}) }
    const { get } = await streamApp(SSE, () => Readable.from(['data: {"next":"/sales","param":"buyer"}\n\n']), options)
    expect((await get()).body).toBe('data: {"next":"/payments","param":"customer"}\n\n')
  })

  it("leaves a route's JSON and its errors to the usual way", async () => {
    const routes = (app) =>
      app.get('/', { schema: { response: { 200: streamOf(Event) } } }, async ({ query }, reply) => {
        if (query.as === 'error') throw new Error('No.')
        return query.as === 'text' ? reply.type('application/json').send(paid('a')) : JSON.parse(paid('a'))
      })
    const app = await build(history(), routes)
    const read = (as) => app.inject({ url: '/', query: { as }, headers: at(V1) })
    for (const as of ['text', 'object']) expect((await read(as)).body).toBe(oldPaid('a'))
    expect((await read('error')).json().message).toBe('No.')
  })

  it('is refused where the marker could do nothing', async () => {
    const schemas = { body: streamOf(Event), response: responseOf('text/csv') }
    expect(await problemsOf(history(), (app) => app.post('/', { schema: schemas }, () => {}))).toEqual([
      expect.stringContaining('POST /: streamOf marks the request body'),
      expect.stringContaining('POST /: streamOf marks a response of type text/csv'),
    ])
    expect(() => streamOf(undefined)).toThrow('needs the schema')
    expect(() => streamOf(Event, { maxBytes: 0 })).toThrow('positive whole number')
  })
})
