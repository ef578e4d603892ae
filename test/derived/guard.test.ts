import { Type } from '@sinclair/typebox'
import { derivedFrom, schema } from 'fastify-api-versions'
import { verify } from 'fastify-api-versions/testing'
import { expect, it } from 'vitest'
import { build, logger } from '../support/app.js'

const User = Type.Object({ id: Type.String(), first: Type.String(), last: Type.String() }, { $id: 'User' })
const create = derivedFrom(User, Type.Omit(User, ['id']))
const update = derivedFrom(User, Type.Partial(User))

/** No route has `User` itself. */
const routes = (app) => {
  app.post('/users', { schema: { body: create } }, async () => ({}))
  app.patch('/users', { schema: { body: update, response: { 200: update } } }, async () => ({}))
}

it('a change that reaches only copies is alive, and passes a strict verify', async () => {
  const { lines, options } = logger('warn')
  const instructions = [
    schema(User).field('first').had({ name: 'given' }),
    schema(User).field('last').didntExist({ fill: '' }),
  ]
  const app = await build([instructions], routes, {}, options)
  expect(lines).toEqual([])
  expect(await verify(app, { strict: true })).toMatchObject({ failures: [], warnings: [] })
})

it('verify finds what goes wrong in a copy alone, and names the place', async () => {
  const app = await build(
    [
      [
        schema(User)
          .field('last')
          .didntExist({ fill: ({ id }) => id }),
      ],
    ],
    routes,
  )
  const error = await verify(app).catch((error) => error)
  expect(error.message).toContain('read "id", which the copy of User in the body of POST /users lacks')
  expect(error.message).not.toContain('~copy')
})

it("verify watches the app's code in a copy, and honours lossy there", async () => {
  const warningsOf = async (instruction) =>
    (await verify(await build([[instruction]], routes))).warnings.map(({ kind }) => kind)
  const nick = (options) => schema(User).field('nick').existedAs(Type.Optional(Type.String()), options)
  expect(await warningsOf(nick())).toContain('lost')
  expect(await warningsOf(nick({ lossy: 'Nobody reads it.' }))).toEqual([])
  const misspelled = schema(User)
    .field('last')
    .didntExist({ fill: ({ frist }) => frist ?? '' })
  expect(await warningsOf(misspelled)).toEqual(['undeclared'])
})
