import { describe, expect, it } from 'vitest'
import { expectRefusal, quickProject, usersApp } from './project.js'

const instructions = `instructions = [
  endpoint('GET', '/users/:id').had({ path: '/people/:id' }),
  endpoint('POST', '/users').convertRequest(() => {}),
  endpoint('DELETE', '/sessions').gone('Sessions end by themselves.'),
  endpoint('GET', '/users/me').didntExist(),`
const source = usersApp
  .replace('instructions = [', instructions)
  .replace('return app', "app.get('/users/me', async () => ({}))\nreturn app")
  .replace('city:', "lines: { type: 'array', maxItems: 2, items: { enum: ['a', null] } }, 'post code':")

describe('explain', () => {
  const app = quickProject({ 'app.ts': source })

  it("shows a route's schemas in a version, and its steps in the order in which they run", async () => {
    expect((await app.run('explain post /users --at 2024-07-09')).stdout).toBe(`POST /users in version 2024-01-01

Request
  body: User

Responses
  201: User

Schemas
  User: {
    login: string
    age: integer
    address?: Address
  }
  Address: {
    lines?: Array<"a" | null> (maxItems 2)
    "post code"?: string
  }

Steps
  1. The request is validated against 2024-01-01.
  2. Up through RenameLogin (2025-01-01):
     - A converter runs on the whole request.
     - \`login\` of \`User\` is now \`username\`.
  3. The request is validated against head.
  4. The handler of POST /users runs.
  5. Down through RenameLogin (2025-01-01):
     - \`username\` of \`User\` becomes \`login\`.
  6. The response is filtered and serialized as 2024-01-01.
`)
  })

  it('tells the way down from the newer shape to the older', async () => {
    const more = `instructions = [
      endpoint('POST', '/users').had({ statusCode: 200, path: '/people' }),
      schema(User).field('age').had({ schema: { type: 'string' } }, { up: Number, down: String }),
      schema(User).field('nick').existedAs({ type: 'string' }, { optional: true }),
      schema(User).field(['address', 'city']).had({ name: 'town' }),
      schema(User).field('address').didntExist(),`
    const app = quickProject({ 'app.ts': usersApp.replace('instructions = [', more) })
    expect((await app.json('explain POST /people --at 2024-01-01')).down[0].details).toEqual([
      'The status 201 becomes 200.',
      '`age` of `User` goes from integer to string.',
      '`nick` of `User` is put back.',
      '`address.city` of `User` becomes `address.town`.',
      '`address` of `User` is left out.',
      '`username` of `User` becomes `login`.',
    ])
  })

  it.each(['/people/:id', '/people/{id}', '/users/:id', 'people/7', 'https://example.com/people/7?expand=all'])(
    'finds a moved route by %s',
    async (path) => {
      expect(await app.json(`explain GET ${path} --at 2024-01-01`)).toMatchObject({
        path: '/people/:id',
        head: { path: '/users/:id' },
        responses: { 200: { '*/*': { $ref: '#/schemas/User' } } },
        schemas: { User: { required: expect.arrayContaining(['login']) } },
      })
    },
  )

  it('prefers a static path, and says when an endpoint is gone, absent or unknown', async () => {
    expect(await app.json('explain GET /users/me')).toMatchObject({ path: '/users/me', up: [], down: [] })
    expect((await app.run('explain DELETE /sessions --at 2024-01-01')).stdout).toContain('410: Sessions end')
    expectRefusal(await app.run('explain DELETE /sessions'), /does not exist in version 2025-01-01.*: 2024-01-01/)
    expectRefusal(await app.run('explain POST /usres'), /Did you mean "POST \/users"/)
  })

  it('shows an extension as its base and its own fields, and null in one way', async () => {
    const own = "{ properties: { rank: { allOf: [{ type: 'integer' }], nullable: true } } }"
    const app = quickProject({ 'app.ts': usersApp.replace('body: User', `body: { allOf: [User, ${own}] }`) })
    expect((await app.run('explain POST /users')).stdout).toContain('body: User & {\n    rank?: integer | null\n  }')
  })

  it('takes the version from a URL that holds it', async () => {
    const inPath = usersApp.replace('{ versions })', "{ versions, from: fromPath('v') })")
    const app = quickProject({ 'app.ts': inPath.replaceAll("'/users", "'/:v/users") })
    expect(await app.json('explain GET /2024-01-01/users/7')).toMatchObject({ version: '2024-01-01' })
    expect(await app.json('explain GET /users/7')).toMatchObject({ version: '2025-01-01' })
  })
})
