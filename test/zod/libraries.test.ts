import { toStandardJsonSchema } from '@valibot/to-json-schema'
import { scope, type } from 'arktype'
import { endpoint, schema } from 'fastify-api-versions'
import * as v from 'valibot'
import { describe, expect, it } from 'vitest'
import { at, build, problemsOf, V1 } from '../support/app.js'

/** Compilers for any Standard Schema. */
const compilers = {
  validatorCompiler:
    ({ schema }) =>
    (data) => {
      const { value, issues } = schema['~standard'].validate(data)
      return issues ? { error: new Error(issues[0].message) } : { value }
    },
  serializerCompiler: () => JSON.stringify,
}

const isFree = (name) => name !== 'root'

function arkType(toCents) {
  const User = type({ username: type('string').narrow(isFree), 'fee?': type('number').pipe(toCents) }).configure(
    { title: 'User' },
    'self',
  )
  const { Team } = scope({ Team: { lead: User, teams: 'Team[]' } }).export()
  return { User, Team, age: type('number.integer | undefined'), withMap: type({ user: User, index: 'Map' }) }
}

function valibot(toCents) {
  const fields = {
    username: v.pipe(v.string(), v.check(isFree)),
    fee: v.optional(v.pipe(v.number(), v.transform(toCents))),
  }
  const User = v.pipe(v.object(fields), v.metadata({ id: 'User' }))
  const Team = v.object({ lead: User, teams: v.array(v.lazy(() => Team)) })
  const withMap = v.object({ user: User, index: v.map(v.string(), v.string()) })
  const all = Object.entries({ User, Team, age: v.optional(v.pipe(v.number(), v.integer())), withMap })
  return Object.fromEntries(all.map(([name, each]) => [name, toStandardJsonSchema(each)]))
}

describe.each([
  ['ArkType', arkType],
  ['Valibot', valibot],
])('%s', (_, write) => {
  it('is versioned through Standard JSON Schema, and runs its code once', async () => {
    const calls = []
    const { User, Team, age } = write((euros) => calls.push(euros) && euros * 100)
    const instructions = [
      schema(User).field('username').had({ name: 'login' }),
      schema(User).field('age').existedAs(age, { fill: 36, always: true }),
    ]
    const app = await build([instructions], (app) =>
      app.post('/', { ...compilers, schema: { body: Team, response: { 200: Team } } }, async ({ body }) => body),
    )
    const post = (lead) => {
      const payload = { lead: { login: 'ada', age: 1 }, teams: [{ lead, teams: [] }] }
      return app.inject({ method: 'POST', url: '/', headers: at(V1), payload })
    }
    expect([(await post({ login: 'bob', age: 2, fee: 5 })).json(), calls]).toEqual([
      { lead: { login: 'ada', age: 36 }, teams: [{ lead: { login: 'bob', age: 36, fee: 500 }, teams: [] }] },
      [5],
    ])
    const refused = [await post({ login: 'root', age: 2 }), await post({ login: 'bob', age: 'old' })]
    expect(refused.map(({ statusCode }) => statusCode)).toEqual([400, 400])
    expect((await app.apiVersions.openapi(V1)).components.schemas.User.required).toEqual(['login'])
  })

  it('has what it cannot express named, once a change reaches it', async () => {
    const { User, withMap } = write(Number)
    const routes = (app) => app.post('/', { ...compilers, schema: { body: withMap } }, async () => ({}))
    expect(await problemsOf([[endpoint('POST', '/').convertRequest(() => {})]], routes)).toEqual([])
    expect(await problemsOf([[schema(User).field('username').had({ name: 'login' })]], routes)).toEqual([
      expect.stringMatching(/"index" of the body of POST \/, which is (a Map|v\.map\(\))/),
    ])
  })
})
