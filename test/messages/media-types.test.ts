import { Readable } from 'node:stream'
import formbody from '@fastify/formbody'
import { endpoint, fromAccept, schema } from 'fastify-api-versions'
import { verify } from 'fastify-api-versions/testing'
import { serializerCompiler, validatorCompiler } from 'fastify-type-provider-zod'
import { describe, expect, it } from 'vitest'
import { z } from 'zod'
import { V1, V2, V3 } from '../support/app.js'
import { content, FORM, integer, JSON_TYPE, list, messagesOf, object, routeApp, string, VND } from './support.js'

const items = () => endpoint('POST', '/items')
const Item = {
  $id: 'Item',
  ...object({ name: string, count: integer, tags: list(string), size: object({ cm: integer }) }, ['name']),
}
const renamed = (name, old) => schema(Item).field(name).had({ name: old })
const typeOf = (response) => response.headers['content-type'].split(';')[0]
const parsing = (type) => (app) =>
  app.addContentTypeParser(type, { parseAs: 'string' }, app.getDefaultJsonParser('error', 'error'))
const PROBLEM = 'application/problem+json'
const OLD = 'application/vnd.old+json'

describe('JSON under other names', () => {
  const both = (type) => items().had({ mediaTypes: { body: type, response: { 200: type } } })
  const history = [
    [both(JSON_TYPE), renamed('name', 'title')],
    [renamed('title', 'label'), both(OLD)],
  ]
  const route = { body: content({ [VND]: Item }), response: { 200: content({ [VND]: Item }) } }
  const answers = {
    object: (reply, item) => reply.type(VND).send(item),
    text: (reply, item) => reply.type(VND).send(JSON.stringify(item)),
    'object with no type': (reply, item) => reply.send(item),
  }

  it.each(Object.keys(answers))('gives each client its own, when the handler sends an %s', async (name) => {
    const seen = []
    const handler = ({ body, headers, mediaType }, reply) => {
      seen.push([body, headers['content-type'], mediaType])
      return answers[name](reply, { ...body, secret: 's' })
    }
    const before = (app) => parsing(VND)(app).addHook('onRequest', async (request) => void request.mediaType)
    const { send } = await routeApp(history, route, { handler, before })
    for (const [version, type, field] of [
      [V2, JSON_TYPE, 'title'],
      [V1, OLD, 'label'],
    ]) {
      const response = await send({ type, payload: JSON.stringify({ [field]: 'a' }) }, version)
      expect([typeOf(response), response.json()]).toEqual([type, { [field]: 'a' }])
      expect(seen.pop()).toEqual([{ name: 'a' }, VND, VND])
    }
  })

  it('lets no pair of version and type past validation', async () => {
    const { send } = await routeApp(history, route, { before: parsing(VND) })
    for (const [version, own] of [
      [V2, JSON_TYPE],
      [V1, OLD],
    ]) {
      for (const type of [VND, JSON_TYPE, OLD, 'text/plain', FORM]) {
        const { statusCode } = await send(
          { type: `${type.toUpperCase()}; charset=utf-8`, payload: '{"name":"a"}' },
          version,
        )
        expect([version, type, statusCode]).toEqual([version, type, type === own ? 400 : 415])
      }
    }
    expect((await send({ type: OLD, payload: '{"name":"a"}' }, V3)).statusCode).toBe(415)
  })

  it('shows in documents, the changelog and verify', async () => {
    const { app, operation } = await routeApp(history, route)
    const { requestBody, responses } = await operation(V1)
    expect([requestBody.content, responses[200].content].map(Object.keys)).toEqual([[OLD], [OLD]])
    expect(await messagesOf(app)).toEqual(
      expect.arrayContaining([
        `\`POST /items\` takes \`${VND}\` instead of \`${JSON_TYPE}\`.`,
        `\`POST /items\` answers 200 with \`${JSON_TYPE}\` instead of \`${OLD}\`.`,
      ]),
    )
    await verify(app, { strict: true })
  })

  it.each(['up', 'down'])('has verify find a faulty %s behind them', async (direction) => {
    const faulty = (item) => ({ ...item, count: [] })
    const part = direction === 'up' ? items().body : items().response(200)
    const { app } = await routeApp([[part[direction](faulty)], ...history], route)
    await expect(verify(app)).rejects.toThrow('Change2027')
  })

  it('works the same when the older schemas are written out', async () => {
    const older = content({ [OLD]: object({ count: integer }) })
    const head = object({ count: integer, role: string })
    const handler = async ({ body }) => ({ count: body.role ? -1 : body.count, role: 'root' })
    const { send } = await routeApp(
      [[items().had({ body: older, response: { 200: older } })]],
      { body: head, response: { 200: head } },
      { handler },
    )
    const response = await send({ type: OLD, payload: '{"count":1,"role":"root"}' })
    expect([typeOf(response), response.json()]).toEqual([OLD, { count: 1 }])
  })

  it('echoes the accepted type in the place of the older JSON', async () => {
    const options = {
      handler: (_request, reply) => reply.type(VND).send({ name: 'a' }),
      from: fromAccept({ vendor: 'shop', echo: true }),
    }
    const { send } = await routeApp(history, route, options)
    const accept = `application/vnd.shop.${V2}+json`
    const response = await send({ type: accept, headers: { accept }, payload: '{"title":"a"}' })
    expect([typeOf(response), response.json()]).toEqual([accept, { title: 'a' }])
  })
})

it('changes one of several types, and those of errors', async () => {
  const Problem = { $id: 'Problem', ...object({ detail: string }, ['detail']) }
  const handler = ({ query: { as } }, reply) =>
    as === 'csv' ? reply.type('text/csv').send('a,b') : reply.code(409).type(PROBLEM).send({ detail: 'Taken' })
  const { send } = await routeApp(
    [
      [
        items().had({ mediaTypes: { response: { 200: { [VND]: JSON_TYPE }, '4xx': JSON_TYPE } } }),
        schema(Problem).field('detail').had({ name: 'reason' }),
      ],
    ],
    {
      querystring: object({ as: { enum: ['csv'] } }),
      response: { 200: content({ [VND]: Item, 'text/csv': string }), '4xx': content({ [PROBLEM]: Problem }) },
    },
    { handler },
  )
  const [csv, conflict, invalid] = await Promise.all([{ as: 'csv' }, {}, { as: 'x' }].map((query) => send({ query })))
  expect([typeOf(csv), csv.body]).toEqual(['text/csv', 'a,b'])
  expect([typeOf(conflict), conflict.json()]).toEqual([JSON_TYPE, { reason: 'Taken' }])
  expect(invalid.json()).toMatchObject({ statusCode: 400, code: 'FST_ERR_VALIDATION' })
})

it("keeps a response's headers and description in its document", async () => {
  const response = { 200: { ...object({ id: string }), description: 'Made', headers: { etag: string } } }
  const { operation } = await routeApp([[items().had({ mediaTypes: { response: { 200: OLD } } })]], { response })
  const { 200: made } = (await operation(V1)).responses
  expect(made).toMatchObject({ description: 'Made', headers: { etag: { schema: string } } })
  expect(made.content[OLD].schema).not.toHaveProperty('headers')
})

describe('forms', () => {
  const tookForms = items().had({ mediaTypes: { body: [FORM, JSON_TYPE] } })
  const ZodItem = z
    .object({
      name: z.string(),
      count: z.int().optional(),
      tags: z.array(z.string()).optional(),
      size: z.object({ cm: z.int() }).optional(),
    })
    .meta({ id: 'Item' })
  const setups = {
    'no parser': [Item],
    '@fastify/formbody': [content({ [JSON_TYPE]: Item }), (app) => app.register(formbody)],
    Zod: [ZodItem, (app) => void app.setValidatorCompiler(validatorCompiler).setSerializerCompiler(serializerCompiler)],
  }

  it.each(Object.keys(setups))('reach the handler as JSON, with %s', async (name) => {
    const [body, before] = setups[name]
    const { send } = await routeApp(
      [[tookForms], [schema('Item').field('name').had({ name: 'title' })]],
      { body },
      { before },
    )
    const item = { name: 'é b', count: 2, tags: ['x'], size: { cm: 3 } }
    for (const [version, field] of [
      [V2, 'name'],
      [V1, 'title'],
    ]) {
      const response = await send({ type: FORM, payload: `${field}=%C3%A9+b&count=2&tags=x&size[cm]=3` }, version)
      expect(response.json()).toMatchObject({ body: item, type: JSON_TYPE })
      expect((await send({ type: FORM, payload: `${field}=a&count=x` }, version)).statusCode).toBe(400)
    }
    expect((await send({ payload: { title: 'a' } })).json().body).toEqual({ name: 'a' })
  })

  it('keep to the body limit, and stay refused in head', async () => {
    const { send } = await routeApp([[tookForms]], { body: Item }, {}, { bodyLimit: 100 })
    const payload = Readable.from(['name=', 'a'.repeat(200)])
    expect((await send({ type: FORM, payload, headers: { 'transfer-encoding': 'chunked' } })).statusCode).toBe(413)
    const empty = await send({ type: FORM, headers: { 'content-length': '0' } })
    expect(empty.json().message).toBe("body must have required property 'name'")
    expect((await send({ type: FORM, payload: 'name=a' }, V2)).statusCode).toBe(415)
  })
})

it("takes any type that the app's parser reads, and answers in any that a converter writes", async () => {
  const before = (app) => app.addContentTypeParser('*', { parseAs: 'string' }, async (_request, name) => ({ name }))
  const { send } = await routeApp(
    [
      [
        items().had({ mediaTypes: { body: 'text/csv', response: { 200: 'text/csv' } } }),
        items().convertResponse((response) => {
          Object.assign(response, { body: `${response.body.name}\n`, headers: { 'content-type': 'text/csv' } })
        }),
      ],
    ],
    { body: Item, response: { 200: Item } },
    { before, handler: async ({ body }) => body },
  )
  const response = await send({ type: 'text/csv', payload: 'a' })
  expect([typeOf(response), response.body]).toEqual(['text/csv', 'a\n'])
})

it.each([
  [{ mediaTypes: { body: 'application/xml' } }, 'has no parser for it'],
  [{ mediaTypes: { response: { 200: 'application/xml' } } }, 'Add a convertResponse that sets'],
  [{ response: { 200: content({ 'text/csv': string }) } }, 'Add a convertResponse that sets'],
  [{ mediaTypes: { response: { 404: VND } } }, 'no schema for its 404 response'],
  [{ mediaTypes: { response: { 400: OLD } } }, 'Say which changed'],
  [{ mediaTypes: { response: { 400: { [VND]: PROBLEM } } } }, 'twice'],
  [{ mediaTypes: { body: { [VND]: OLD } } }, 'has no body of the type'],
  [{ mediaTypes: { body: JSON_TYPE } }, 'already has'],
  [{ mediaTypes: { body: 'json\r\nx: y' } }, 'Write one such as'],
  [{ mediaTypes: { request: OLD } }, 'has "request" in mediaTypes'],
])('refuses %j at start-up', async (changes, message) => {
  const response = { 200: content({ [JSON_TYPE]: Item }), 400: content({ [VND]: Item, [PROBLEM]: Item }) }
  await expect(routeApp([[items().had(changes)]], { body: Item, response })).rejects.toThrow(message)
})

it('asks for a converter where the handler takes other bytes', async () => {
  const route = { body: content({ 'multipart/form-data': Item }) }
  await expect(routeApp([[items().had({ mediaTypes: { body: JSON_TYPE } })]], route)).rejects.toThrow(
    'Add a convertRequest',
  )
})

it('migrates what a handler answers without naming the only JSON type', async () => {
  const route = { response: { 200: content({ [VND]: Item }) } }
  const { send } = await routeApp([[renamed('name', 'title')]], route, { handler: async () => ({ name: 'a' }) })
  expect((await send()).json()).toEqual({ title: 'a' })
})
