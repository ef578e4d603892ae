import { Type } from '@sinclair/typebox'
import { endpoint, fieldOf, patchOf, schema } from 'fastify-api-versions'
import { verify } from 'fastify-api-versions/testing'
import { expect, it } from 'vitest'
import { build, logger } from '../support/app.js'
import { addTips, JsonPatch, Pay, removeFee, renameBuyer, renameQuantity, splitName } from './pay.js'

const inCents = (up) =>
  schema(Pay)
    .field('amount')
    .had({ name: 'euros', schema: Type.Number() }, { up, down: (cents) => cents / 100 })
const route = (method, schema) => (app) => app.route({ method, url: '/', schema, handler: async () => ({}) })
const sorting = (sort) => route('GET', { querystring: Type.Object({ sort }) })
const otherwise = () => 'amount'

it.each([
  ['a text', sorting(fieldOf(Pay, Type.String(), { otherwise }))],
  ['a list', sorting(fieldOf(Pay, Type.Array(Type.String())))],
  ['an enum', sorting(Type.Array(fieldOf(Pay, Type.String({ enum: ['buyer', 'amount', 'tips'] }))))],
  ['an error', route('GET', { response: { 422: Type.Object({ param: fieldOf(Pay, Type.String()) }) } })],
  ['a patch', route('PATCH', { body: patchOf(Pay, JsonPatch) })],
])('verify passes strictly where only %s reaches the changes', async (_, routes) => {
  const { lines, options } = logger('warn')
  const versions = [
    [renameBuyer(), addTips(), removeFee()],
    [renameQuantity(), splitName(), inCents((euros) => Math.round(euros * 100))],
  ]
  const { warnings, payloads } = await verify(await build(versions, routes, {}, options), { strict: true })
  expect([warnings, lines]).toEqual([[], []])
  expect(payloads).toBeGreaterThan(3)
})

it('verify sends real names', async () => {
  const seen = new Set()
  const watch = endpoint('GET', '/').convertRequest(({ query }) => void seen.add(query.sort))
  await verify(await build([[renameBuyer(), renameQuantity()], [watch]], sorting(fieldOf(Pay, Type.String()))))
  expect([...seen]).toEqual(expect.arrayContaining(['customer', 'amount']))
})

it('verify takes an old member that `otherwise` maps, and finds one that head refuses', async () => {
  const check = async (name) => {
    const sort = fieldOf(Pay, Type.String({ enum: ['id', 'amount'] }), { otherwise: () => name })
    const versions = [[removeFee(), endpoint('GET', '/').query.field('sort').member('fee').existed()]]
    return verify(await build(versions, sorting(sort)), { strict: true })
  }
  await expect(check('amount')).resolves.toMatchObject({ warnings: [] })
  await expect(check('total')).rejects.toThrow(/"sort": ?"fee"/)
})

it('verify finds a converter that fails on a patch’s value', async () => {
  const app = await build([[inCents((euros) => euros.trim())]], route('PATCH', { body: patchOf(Pay, JsonPatch) }))
  await expect(verify(app)).rejects.toThrow(/euros.trim is not a function/)
})

it('the changelog lists an endpoint that only names the fields', async () => {
  const app = await build([[renameBuyer()]], (app) => {
    app.get(
      '/search',
      { schema: { querystring: Type.Object({ sort: fieldOf(Pay, Type.String()) }) } },
      async () => ({}),
    )
  })
  expect((await app.inject({ url: '/changelog' })).body).toContain('/search')
})
