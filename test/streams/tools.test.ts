import { Readable } from 'node:stream'
import { Type } from '@sinclair/typebox'
import { endpoint, everyEndpoint, schema, streamOf } from 'fastify-api-versions'
import { verify } from 'fastify-api-versions/testing'
import { describe, expect, it } from 'vitest'
import { V1, V2 } from '../support/app.js'
import { Event, history, NDJSON, Paid, paid, SSE, streamApp } from './support.js'

const serve = (type, options) => streamApp(type, () => Readable.from([`${paid('a')}\n`]), options)
const reportOf = async (type, options) => verify((await serve(type, options)).app).catch((error) => error.report)

describe.each([NDJSON, SSE])('verify, for %s,', (type) => {
  it('passes a marked stream whose versions omit events', async () => {
    const noted = endpoint('GET', '/').convertResponse(() => {})
    const report = await reportOf(type, { versions: [...history(), [noted]] })
    expect(report).toMatchObject({ failures: [], warnings: [], unchecked: [] })
  })

  it('finds an event that would cut it', async () => {
    const versions = [[schema(Event).field('type').member('refunded').didntExist()]]
    expect((await reportOf(type, { versions })).failures).toMatchObject([
      { path: '/', versions: [V1], payload: { body: { type: 'refunded' } } },
    ])
  })

  it.each([
    ['a change to its schema', { marked: Paid, versions: history().slice(0, 1) }],
    [
      'a converter of its body',
      { marked: Paid, versions: [[endpoint('GET', '/').convertResponse(({ body }) => void delete body.cents)]] },
    ],
    [
      'a change, by `produces`',
      { route: { schema: { produces: [type], response: { 200: Paid } } }, versions: history().slice(0, 1) },
    ],
    [
      'a change, by `sse`',
      { route: { sse: true, schema: { response: { 200: Paid } } }, versions: history().slice(0, 1) },
    ],
  ])('names an unmarked stream that is reached by %s', async (_, options) => {
    expect((await reportOf(type, options)).warnings).toMatchObject([
      { kind: 'unchecked', change: 'Change2025', path: '/', statusCode: 200, fix: expect.stringContaining('streamOf') },
    ])
  })

  it('does not name one of which only the headers change', async () => {
    const versions = [[everyEndpoint().convertResponse(({ headers }) => void Object.assign(headers, { old: '1' }))]]
    expect((await reportOf(type, { marked: Type.String(), versions })).warnings).toEqual([])
  })
})

it('warns once of an unmarked stream that is sent past a change', async () => {
  const { get, lines } = await serve(NDJSON, { marked: Event })
  for (const version of [V1, V2]) expect((await get(version)).body).toBe(`${paid('a')}\n`)
  expect(lines.map(({ msg }) => msg)).toEqual([expect.stringMatching(/^GET \/ sent a stream.*streamOf/)])
})

it("documents each version's event, with no trace of the marker", async () => {
  const [marked, plain] = await Promise.all(
    [streamOf(Event), Event].map(async (each) => (await serve(SSE, { marked: each })).app.apiVersions.openapi(V1)),
  )
  expect(marked).toEqual(plain)
  expect(marked.paths['/'].get.responses[200].content).toEqual({
    [SSE]: { schema: { $ref: '#/components/schemas/Event' } },
  })
  expect(marked.components.schemas.Paid.required).toEqual(['type', 'user'])
})
