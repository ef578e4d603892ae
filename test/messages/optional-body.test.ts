import { endpoint, schema } from 'fastify-api-versions'
import { verify } from 'fastify-api-versions/testing'
import { serializerCompiler, validatorCompiler } from 'fastify-type-provider-zod'
import { describe, expect, it } from 'vitest'
import { z } from 'zod'
import { V1, V2, V3 } from '../support/app.js'
import { content, integer, JSON_TYPE, messagesOf, object, routeApp, string } from './support.js'

const items = () => endpoint('POST', '/items')
const Search = { $id: 'Search', ...object({ text: string, limit: { ...integer, default: 10 } }, ['text']) }
const spellings = { plain: Search, content: content({ [JSON_TYPE]: Search }) }

describe.each(Object.entries(spellings))('a %s body that was optional', (_name, body) => {
  it('is filled in the shape of its change, and goes on up', async () => {
    const { app, send, operation } = await routeApp(
      [
        [schema(Search).field('text').had({ name: 'q' })],
        [items().had({ optionalBody: true }, { fill: { q: '*' } }), schema(Search).field('q').had({ name: 'word' })],
      ],
      { body, optionalBody: false },
    )
    expect((await send()).json()).toMatchObject({ body: { text: '*', limit: 10 }, type: JSON_TYPE })
    expect((await send({ payload: { word: 'a' } })).json().body).toEqual({ text: 'a', limit: 10 })
    expect((await send({ payload: {} })).statusCode).toBe(400)
    for (const version of [V2, V3])
      expect((await send({}, version)).json()).toMatchObject({ statusCode: 400, message: 'body is required' })
    const required = await Promise.all([V1, V2].map(async (each) => (await operation(each)).requestBody.required))
    expect(required).toEqual([false, true])
    expect(await messagesOf(app)).toContain('`POST /items` now requires a body.')
    await verify(app, { strict: true })
  })

  it('stays absent where head lets it, also past a version that had none', async () => {
    const { send } = await routeApp([[items().had({ optionalBody: false })]], {
      body,
      optionalBody: true,
    })
    expect((await send({}, V2)).json()).not.toHaveProperty('body')
    expect((await send({ payload: {} }, V2)).statusCode).toBe(400)
    expect((await send()).statusCode).toBe(400)
    const bodiless = await routeApp([[items().had({ body: null })]], { body, optionalBody: true })
    expect((await bodiless.send()).json()).toEqual({ query: {}, params: {} })
  })
})

it('asks a function, which may wait, and only for an absent body', async () => {
  const fill = async ({ query }, { version }) => ({ text: `${query.q} ${version}` })
  const { send } = await routeApp([[items().had({ optionalBody: true }, { fill })]], { body: Search })
  expect((await send({ query: { q: 'a' } })).json().body.text).toBe(`a ${V1}`)
  expect((await send({ payload: { text: 'b' } })).json().body.text).toBe('b')
})

it('needs no fill where an empty object will do, and gives each request its own', async () => {
  const handler = async ({ body }) => ({ count: ++body.count })
  const body = object({ count: { ...integer, default: 0 } })
  const { send } = await routeApp([[items().had({ optionalBody: true })]], { body }, { handler })
  expect([(await send()).json(), (await send()).json()]).toEqual([{ count: 1 }, { count: 1 }])
})

it("gives the fill to Zod's validator", async () => {
  const before = (app) => void app.setValidatorCompiler(validatorCompiler).setSerializerCompiler(serializerCompiler)
  const body = z.object({ text: z.string().transform((text) => `${text}!`) })
  const { send } = await routeApp(
    [[items().had({ optionalBody: true }, { fill: { text: 'a' } })]],
    { body },
    { before },
  )
  expect((await send()).json().body).toEqual({ text: 'a!' })
})

it.each([
  [items().had({ optionalBody: true }), 'requires a body, which old requests may lack'],
  [items().had({ optionalBody: true }, { fill: { text: [] } }), 'has a `fill` that its body refuses'],
  [items().had({ optionalBody: false }), 'changes nothing'],
  [items().had({ optionalBody: 'yes' }), 'Write true or false'],
  [items().had({ summary: 'Old' }, { fill: {} }), 'Add optionalBody: true'],
])('refuses mistake %# at start-up', async (instruction, message) => {
  await expect(routeApp([[instruction]], { body: Search })).rejects.toThrow(message)
})

it('has verify find a converter or a fill that makes no valid body', async () => {
  const forgetful = [items().had({ optionalBody: true }), items().convertRequest(() => {})]
  for (const instructions of [forgetful, [items().had({ optionalBody: true }, { fill: () => ({}) })]]) {
    const { app, send } = await routeApp([instructions], { body: Search })
    expect((await send()).json().code).toBe('API_MIGRATION_FAILED')
    await expect(verify(app)).rejects.toThrow('Change2025')
  }
})

it.each([
  [Search, true],
  [{ ...object({}), nullable: true }, false],
  [{ anyOf: [object({}), { type: 'null' }] }, false],
  [spellings.content, false],
])('documents body %# as Fastify treats it', async (body, required) => {
  const { send, operation } = await routeApp([], { body })
  expect((await operation()).requestBody.required).toBe(required)
  expect((await send()).statusCode).toBe(required ? 400 : 200)
})

it('refuses an absent body that only the older schema would let through', async () => {
  const { send, operation } = await routeApp([[items().had({ body: spellings.content })]], { body: Search })
  expect([(await send()).statusCode, (await operation(V1)).requestBody.required]).toEqual([400, true])
})

it('lets no other media type past a body that says whether it is optional', async () => {
  const { send } = await routeApp([], { body: spellings.content, optionalBody: true })
  expect((await send({ type: 'text/plain', payload: 'x' })).json().code).toBe('API_MEDIA_TYPE_UNSUPPORTED')
})
