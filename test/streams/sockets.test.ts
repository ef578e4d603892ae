import { once } from 'node:events'
import { connect as connectHttp2 } from 'node:http2'
import { PassThrough, Readable } from 'node:stream'
import { setTimeout } from 'node:timers/promises'
import { gunzipSync } from 'node:zlib'
import compress from '@fastify/compress'
import etag from '@fastify/etag'
import sse from '@fastify/sse'
import { endpoint, schema, streamOf } from 'fastify-api-versions'
import { describe, expect, it, onTestFinished } from 'vitest'
import { at, V1, V3 } from '../support/app.js'
import { closing, connect, Event, history, NDJSON, oldPaid, Paid, paid, REFUNDED, SSE, streamApp } from './support.js'

const event = (json) => `data: ${json}\n\n`
const line = (json) => `${json}\n`

/** Resolves when a count has stopped growing. */
async function settled(count) {
  for (let last = -1; last !== count(); await setTimeout(60)) last = count()
  return count()
}

/** The ways in which an app can send a Node stream of text. */
const SENDERS = {
  'a Node stream': (source) => source,
  'a web stream': (source) => Readable.toWeb(source),
  'a Response': (source) => new Response(Readable.toWeb(source)),
  'a hijacked reply': (source, reply) => {
    reply.hijack().raw.writeHead(200, { 'Content-Type': SSE, ETag: '"head"' })
    source.pipe(reply.raw.on('close', () => source.destroy()))
  },
}

describe.each(Object.entries(SENDERS))('on a socket, %s', (_, send) => {
  it('sends each event and heartbeat at once, and stops a silent source when the client leaves', async () => {
    const source = new PassThrough().on('error', () => {})
    const { app, failures } = await streamApp(SSE, (reply) => send(source, reply))
    source.write(': hello\n')
    const client = await connect(app)
    await client.until(': hello\n')
    source.write(`data: ${paid('a')}\r\r`)
    expect(await client.until('\n\n')).toBe(`: hello\n${event(oldPaid('a'))}`)
    expect(client.response.headers.etag).toBeUndefined()
    client.response.destroy()
    await closing(source)
    expect(failures()).toEqual([])
  })

  it('is read no faster than the client reads', async () => {
    const chunk = Buffer.from(event(paid('a'.repeat(2 ** 16))))
    let made = 0
    const source = new Readable({ highWaterMark: 1, read: () => source.push(made++ < 2000 ? chunk : null) })
    const client = await connect(
      (
        await streamApp(SSE, (reply) =>
          send(
            source.on('error', () => {}),
            reply,
          ),
        )
      ).app,
    )
    const held = await settled(() => made)
    expect(held).toBeLessThan(500)
    client.response.resume()
    await expect.poll(() => made).toBeGreaterThan(held)
    client.response.destroy()
  })

  it('is cut after the last good event', async () => {
    const source = new PassThrough().on('error', () => {})
    source.write(event(paid('a')) + event('{"type":"paid","buyer":"secret') + event(paid('b')))
    const stopped = closing(source)
    const { app, failures } = await streamApp(SSE, (reply) => send(source, reply))
    expect(await (await connect(app)).rest()).toMatchObject({ text: event(oldPaid('a')), complete: false })
    await stopped
    expect(failures()).toMatchObject([{ err: { code: 'API_MIGRATION_FAILED' }, route: 'GET /', version: V1 }])
    expect(JSON.stringify(failures())).not.toContain('secret')
  })
})

it.each([
  [{ 'Content-Type': NDJSON, 'Content-Length': 28, 'Set-Cookie': ['a=1', 'b=2'] }],
  [['Content-Type', NDJSON, 'Content-Length', '28', 'Set-Cookie', 'a=1', 'Set-Cookie', 'b=2']],
])('keeps the head that a handler writes itself, but for the length: %j', async (headers) => {
  const { app } = await streamApp(NDJSON, ({ raw }) => void raw.writeHead(200, 'Fine', headers).end(line(paid('a'))))
  const client = await connect(app)
  expect(await client.rest()).toMatchObject({ text: line(oldPaid('a')), complete: true })
  expect(client.response).toMatchObject({ statusMessage: 'Fine', headers: { 'set-cookie': ['a=1', 'b=2'] } })
})

describe('a stream that cannot be migrated', () => {
  const failing = schema(Paid).down((value) => {
    if (value.user === 'boom') throw new Error('Boom.')
  })
  const options = { versions: [...history(), [failing]], marked: streamOf(Event, { maxBytes: 100 }) }

  it.each([
    [NDJSON, line('[DONE]'), 'is not JSON'],
    [NDJSON, line('{"type":"paid"}'), 'does not fit'],
    [NDJSON, line(paid('boom')), 'threw'],
    [NDJSON, 'é'.repeat(51), 'more than 100 bytes'],
    [SSE, 'data: 1\n'.repeat(20), 'more than 100 bytes'],
    [SSE, event(`Here: ${paid('a')}`), 'is not JSON'],
    [SSE, `${paid('a')}\n\n`, 'outside the data'],
  ])('of type %s ends at %j', async (type, bad, reason) => {
    const frame = type === SSE ? event : line
    const source = new PassThrough()
    source.write(frame(paid('a')).repeat(5) + bad)
    const { app, failures } = await streamApp(type, () => source, options)
    expect(await (await connect(app)).rest()).toMatchObject({ text: frame(oldPaid('a')).repeat(5), complete: false })
    expect(failures().map(({ msg }) => msg)).toEqual([expect.stringContaining(reason)])
  })

  it.each([
    ['at its first line', () => Readable.from(['{\n'])],
    ['as a whole text', () => `${line(paid('a'))}{\n`],
    ['as a range', (reply) => reply.code(206) && Readable.from([line(paid('a'))])],
    ['in an unknown encoding', (reply) => reply.header('content-encoding', 'lzma') && Readable.from(['a'])],
  ])('%s is a 500', async (_, payload) => {
    const route = { schema: { response: { '2xx': streamOf(Event) } } }
    const client = await connect((await streamApp(NDJSON, payload, { route })).app)
    expect(client.response).toMatchObject({
      statusCode: 500,
      headers: { 'content-type': expect.stringContaining('application/json') },
    })
    expect(JSON.parse((await client.rest()).text).code).toBe('API_MIGRATION_FAILED')
  })

  it('logs a refusal that comes too late for a status', async () => {
    const refuse = schema(Paid).down(({ buyer }) => {
      if (buyer === 'b') throw Object.assign(new Error('No.'), { statusCode: 403 })
    })
    const source = () => Readable.from([line(paid('a')) + line(paid('b'))])
    const { app, lines } = await streamApp(NDJSON, source, { versions: [[refuse]] })
    expect(await (await connect(app)).rest()).toMatchObject({ text: line(paid('a')), complete: false })
    expect(lines.filter(({ level }) => level === 50)).toMatchObject([{ err: { message: 'No.' } }])
  })

  it("passes on its source's own error, as head does", async () => {
    const missing = () => new PassThrough().destroy(Object.assign(new Error('No file.'), { statusCode: 404 }))
    const { get, failures } = await streamApp(NDJSON, missing)
    expect([(await get(V1)).statusCode, (await get(V3)).statusCode, failures()]).toEqual([404, 404, []])
  })

  it('is reset with an error in HTTP/2', async () => {
    const { app } = await streamApp(NDJSON, () => Readable.from([`${line(paid('a'))}{\n`]), { server: { http2: true } })
    const session = connectHttp2(await app.listen({ host: '127.0.0.1', port: 0 }))
    onTestFinished(() => session.destroy())
    const [error] = await once(session.request(at(V1)).resume(), 'error')
    expect(error.message).toContain('INTERNAL_ERROR')
  })
})

describe('beside other plugins', () => {
  const text = line(paid('a')).repeat(3)

  it.each(['before', 'after'])('is compressed by @fastify/compress, registered %s', async (when) => {
    const options = { [when]: (app) => app.register(compress, { threshold: 1, customTypes: /ndjson/ }) }
    const payloads = [
      () => text,
      () => new Response(text),
      () => Readable.from([text]),
      (reply) => reply.compress(Readable.from([text])) && reply,
    ]
    const { app } = await streamApp(NDJSON, (reply) => payloads.shift()(reply), options)
    while (payloads.length > 0) {
      const { bytes } = await (await connect(app, V1, { 'accept-encoding': 'gzip' })).rest()
      expect(String(gunzipSync(bytes))).toBe(line(oldPaid('a')).repeat(3))
    }
    payloads.push(() => Readable.from(['{\n']))
    const failed = await connect(app, V1, { 'accept-encoding': 'gzip' })
    const { bytes } = await failed.rest()
    expect(String(failed.response.headers['content-encoding'] ? gunzipSync(bytes) : bytes)).toContain(
      'API_MIGRATION_FAILED',
    )
  })

  it('has an ETag of its own from @fastify/etag', async () => {
    const { get } = await streamApp(SSE, () => event(paid('a')), { before: (app) => app.register(etag) })
    const { etag: tag } = (await get(V1)).headers
    const statusAt = async (version) => (await get(version, { 'if-none-match': tag })).statusCode
    expect([await statusAt(V1), await statusAt(V3)]).toEqual([304, 200])
  })

  it('stops its source after a HEAD request', async () => {
    const source = new PassThrough()
    const stopped = closing(source)
    const client = await connect((await streamApp(NDJSON, () => source)).app, V1, {}, 'HEAD')
    await stopped
    expect(client.response.statusCode).toBe(200)
  })
})

describe.each(['before', 'after'])('@fastify/sse, registered %s', (when) => {
  const serve = (handler, options) =>
    streamApp(SSE, handler, {
      [when]: (app) => app.register(sse, { heartbeatInterval: 20 }),
      route: { sse: 'only' },
      ...options,
    })
  const messages = [
    { id: '1', event: 'sale', data: JSON.parse(paid('a')) },
    { id: '2', event: 'refund', data: JSON.parse(REFUNDED) },
    paid('b'),
    '[DONE]',
  ]
  const expected = `id: 1\nevent: sale\n${event(oldPaid('a'))}id: 2\n\n${event(oldPaid('b'))}${event('[DONE]')}`
  const withoutHeartbeats = (text) => text.replaceAll(': heartbeat\n\n', '')

  it('has all that it sends migrated in order, also by converters that wait', async () => {
    const waits = [0, 12, 8, 4]
    const slow = endpoint('GET', '/').convertResponse(() => setTimeout(waits.shift()))
    const senders = [
      async ({ sse }) => {
        for (const message of messages) await sse.send(message)
      },
      ({ sse }) => sse.send(Readable.from(messages)),
    ]
    const { app, lines } = await serve((reply) => senders.shift()(reply), { versions: [...history(), [slow]] })
    while (senders.length > 0) {
      const client = await connect(app)
      const { text, complete } = await client.rest()
      expect([withoutHeartbeats(text), complete]).toEqual([expected, true])
      expect(client.response.headers).toMatchObject({ 'x-api-version': V1, vary: 'X-API-VERSION' })
    }
    expect(lines).toEqual([])
  })

  it('keeps a connection alive, and learns that the client has left', async () => {
    let left: Promise<void>
    const { app } = await serve(async ({ sse }) => {
      sse.keepAlive()
      left = new Promise((resolve) => sse.onClose(resolve))
      await sse.send(messages[0])
    })
    for (const [version, json] of [
      [V1, oldPaid('a')],
      [V3, paid('a')],
    ]) {
      const client = await connect(app, version)
      expect(await client.until(': heartbeat\n\n')).toContain(event(json))
      client.response.destroy()
      await left
    }
  })

  it('waits for a slow client, and ends its generator when that leaves', async () => {
    let [made, ended] = [0, false]
    async function* endless() {
      try {
        while (made++ < 2000) yield paid('a'.repeat(2 ** 16))
      } finally {
        ended = true
      }
    }
    const client = await connect((await serve(({ sse }) => sse.send(endless()))).app)
    await settled(() => made)
    client.response.destroy()
    await expect.poll(() => ended).toBe(true)
    expect(made).toBeLessThan(500)
  })
})
