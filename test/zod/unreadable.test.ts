import { endpoint, schema } from 'fastify-api-versions'
import { describe, expect, it } from 'vitest'
import { z } from 'zod'
import * as mini from 'zod/mini'
import { bundle, V1 } from '../support/app.js'
import { problemsWith, serve } from './app.js'

const User = z.object({ username: z.string() }).meta({ id: 'User' })
const rename = schema(User).field('username').had({ name: 'login' })
const root = endpoint('POST', '/')

describe('what JSON Schema cannot express', () => {
  it.each([
    ['z.map()', z.map(z.string(), z.string())],
    ['z.set()', z.set(z.string())],
    ['z.bigint()', z.bigint()],
    ['z.custom()', z.instanceof(Uint8Array)],
    ['zod/mini', mini.string()],
  ])('is named at start-up when a change reaches it: %s', async (what, odd) => {
    const body = z.object({ user: User, extra: z.object({ odd: z.optional(odd) }) })
    const [problem, ...others] = await problemsWith([rename], { body })
    expect([problem.split(', which is ')[0], others]).toEqual([
      'Change2025 (2025-01-01): it reaches "extra.odd" of the body of POST /',
      [],
    ])
    expect(problem).toContain(what)
  })

  it('is named by migrate, and in an instruction', () => {
    const Upload = z.object({ by: User, tags: z.set(z.string()) })
    const migrate = (instruction, schema) => () => bundle([[instruction]]).migrate(schema, {}, { to: V1 })
    expect(migrate(rename, Upload.meta({ id: 'Upload' }))).toThrow('"tags" of Upload')
    expect(migrate(rename, Upload)).toThrow('"tags" of the schema')
    expect(migrate(schema(User).field('old').existedAs(z.symbol()), User)).toThrow('"old" of User')
  })

  it('stops no route that only converters reach, and shows in its document', async () => {
    const body = z.object({ user: User, size: z.custom((size) => size > 0) })
    const { app, post } = await serve([root.convertRequest(({ body }) => void body.size++)], { body })
    const user = { username: 'ada' }
    expect((await post({ user, size: 1 })).json()).toEqual({ user, size: 2 })
    const { requestBody } = (await app.apiVersions.openapi()).paths['/'].post
    expect(requestBody.content['application/json'].schema.properties.size).toEqual({ 'x-unreadable': 'z.custom()' })
  })

  it('is taken once its metadata says what is sent', async () => {
    const size = z.custom((size) => size > 0).meta({ type: 'number' })
    const { post } = await serve([rename], { body: z.object({ user: User, size }) })
    const answers = await Promise.all([1, 0].map((size) => post({ user: { login: 'ada' }, size })))
    expect(answers.map(({ statusCode }) => statusCode)).toEqual([200, 400])
  })
})

describe('a changed schema behind code', () => {
  const parse = (text) => JSON.parse(text)
  it.each([
    ['a transform', z.string().transform(parse).pipe(User)],
    ['a codec', z.codec(z.string(), z.array(User), { decode: parse, encode: JSON.stringify })],
    ['a pipe', z.looseObject({}).pipe(User)],
    ['a preprocess', z.preprocess(parse, User)],
    ['a map', z.map(z.string(), User)],
  ])('is named at start-up: %s', async (_, filter) => {
    expect(await problemsWith([rename], { querystring: z.object({ filter }) })).toEqual([
      expect.stringContaining('it changes User, which "filter" of the querystring of POST / holds behind code'),
    ])
  })

  it("is no matter where it is only the app's model of declared fields", async () => {
    const body = z
      .object({ name: z.string() })
      .transform(({ name }) => ({ username: name }))
      .pipe(User)
    expect((await (await serve([rename], { body })).post({ name: 'ada' })).json()).toEqual({ username: 'ada' })
  })

  it('is named when a path leads into it', async () => {
    const body = z.object({ filter: z.preprocess(parse, z.object({ a: z.string() })) })
    expect(await problemsWith([root.body.field(['filter', 'a']).had({ name: 'b' })], { body })).toEqual([
      expect.stringContaining('z.preprocess reads first'),
    ])
    expect(await problemsWith([root.body.field('filter').had({ name: 'where' })], { body })).toEqual([])
  })
})
