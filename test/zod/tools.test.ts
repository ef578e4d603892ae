import swagger from '@fastify/swagger'
import { Validator } from '@seriousme/openapi-schema-validator'
import { diffSchemas, endpoint, schema } from 'fastify-api-versions'
import { detectVersion, pack, unpack } from 'fastify-api-versions/data'
import { verify } from 'fastify-api-versions/testing'
import { jsonSchemaTransform } from 'fastify-type-provider-zod'
import { describe, expect, it } from 'vitest'
import { z } from 'zod'
import { quickProject } from '../cli/project.js'
import { at, build, bundle, V1, V2 } from '../support/app.js'
import { zodApp } from './app.js'

const User = z
  .object({
    username: z.string().min(1).describe('Unique.'),
    email: z.email().optional(),
    site: z.url().optional(),
    joined: z.iso.datetime().optional(),
    id: z.uuid().optional(),
    plan: z.enum(['free', 'paid']).default('free'),
    get friends() {
      return z.array(User).optional()
    },
  })
  .meta({ id: 'User' })
const rename = schema(User).field('username').had({ name: 'login' })

const users = (app) =>
  app.post(
    '/teams/:team/users',
    {
      schema: {
        params: z.object({ team: z.coerce.number().int() }),
        querystring: z.object({ dry: z.stringbool().optional(), limit: z.coerce.number().default(10) }),
        body: User,
        response: { 201: User.describe('The new user.'), 204: z.undefined() },
      },
    },
    async ({ body }, reply) => reply.code(201).send(body),
  )

describe("a Zod app's documents", () => {
  it("are valid, and have each version's schemas, parameters and webhooks", async () => {
    const limit = endpoint('POST', '/teams/:team/users').query.field('limit').had({ name: 'count' })
    const webhooks = { 'user.created': { body: z.object({ user: User }) } }
    const app = await zodApp([[rename, limit]], users, { webhooks })
    for (const openapi of ['3.0', '3.1']) {
      expect(await new Validator().validate(await app.apiVersions.openapi(V1, { openapi }))).toEqual({ valid: true })
    }
    const document = await app.apiVersions.openapi(V1)
    const { parameters, responses } = document.paths['/teams/{team}/users'].post
    const reference = { $ref: '#/components/schemas/User' }
    expect(document.components.schemas).toMatchObject({
      User: { required: ['login'], properties: { login: { description: 'Unique.' }, friends: { items: reference } } },
    })
    expect(parameters.slice(0, 3).map(({ name, required, schema }) => [name, required, schema.type])).toEqual([
      ['dry', false, 'string'],
      ['count', false, 'number'],
      ['team', true, 'integer'],
    ])
    expect([responses[201].description, responses[204].content]).toEqual(['The new user.', undefined])
    expect(document.webhooks['user.created'].post.requestBody.content['application/json'].schema.properties).toEqual({
      user: reference,
    })
  })

  it('show in the portal, with the changelog', async () => {
    const removed = schema(User).field('tags').existedAs(z.array(z.string()).optional())
    const app = await zodApp([[rename, removed]], users)
    expect((await app.inject('/changelog')).body).toContain('<code>login</code> of <code>User</code> is now')
    expect(JSON.stringify(bundle([[removed]]).changelog())).toContain('"before":"list of string"')
  })

  it("leave the app's own @fastify/swagger describing head", async () => {
    const before = (app) => app.register(swagger, { openapi: {}, transform: jsonSchemaTransform })
    const app = await zodApp([[rename]], users, { before })
    expect(Object.keys(app.swagger().paths)).toEqual(['/teams/{team}/users'])
  })
})

describe('schemaAt', () => {
  it.each([
    ['values', z.object({ a: z.int().min(1), b: z.email(), c: z.literal(['x', 'y']), d: z.string().nullish() })],
    ['lists', z.object({ a: z.array(z.null()).min(1).max(3), b: z.tuple([z.string(), z.int().optional()]) })],
    ['records', z.object({ a: z.record(z.enum(['x']), z.int()), b: z.partialRecord(z.enum(['x']), z.int()) })],
    ['patterns', z.looseRecord(z.string().regex(/^x-/), z.boolean())],
    ['other fields', z.object({ a: z.strictObject({}), b: z.looseObject({}), c: z.object({}).catchall(z.int()) })],
    ['unions', z.object({ a: z.union([z.string(), z.int()]), b: z.xor([z.string().min(2), z.boolean()]) })],
    ['defaults and pipes', z.object({ a: z.int().default(1), b: z.string().transform(Number), c: z.stringbool() })],
  ])("says of %s what Zod's own JSON Schema does", (_, written) => {
    const zods = z.toJSONSchema(written, { io: 'input', target: 'draft-07' })
    expect(diffSchemas(zods, bundle([[]]).schemaAt(written, 'head')).entries).toEqual([])
  })

  it('takes the JSON Schema that Zod wrote as it is', () => {
    const written = Object.assign(z.toJSONSchema(z.object({ a: z.string() })), { title: 'Edited' })
    expect(bundle([[]]).schemaAt(written, 'head')).toMatchObject({ title: 'Edited', additionalProperties: false })
  })
})

describe('data of a Zod schema', () => {
  const versions = bundle([[schema('User').field('username').had({ name: 'login' })]], { schemas: [User] })
  const site = 'https://bücher.example'
  const [old, head] = ['login', 'username'].map((key) => ({ [key]: 'ada', site, plan: 'free' }))

  it('is migrated and validated', () => {
    expect(versions.migrate(z.array(User), [{ username: 'ada', site, row: 1 }], { to: V1 })).toEqual([old])
    expect(versions.migrate('User', old, { from: V1 })).toEqual(head)
    expect(() => versions.migrate(User, { login: 'ada', site: 'x' }, { from: V1 })).toThrow('/site Invalid URL')
  })

  it('is packed, opened and recognised', () => {
    const stored = pack(versions, User, head, { version: V1 })
    expect([stored, unpack(versions, stored)]).toEqual([{ $type: 'User', $version: V1, data: old }, head])
    expect(detectVersion(versions, User, old)).toBe(V1)
  })
})

describe('verify', () => {
  const root = endpoint('POST', '/')
  const split = z.string().transform((text) => text.split(','))
  it.each([
    ['z.custom()', { body: z.object({ a: z.custom() }) }, [root.convertRequest(({ body }) => void body.a.b.c)]],
    [
      "Zod's serializer",
      { response: { 200: z.object({ a: z.date() }) } },
      [root.convertResponse(({ body }) => void body.a.getTime())],
    ],
    [
      'an older schema transforms',
      { body: z.object({ a: z.array(z.string()) }) },
      [root.had({ body: z.object({ a: split }) }), root.convertRequest(({ body }) => void body.a.sort())],
    ],
  ])('leaves a converter unchecked that gets no JSON: %s', async (reason, schema, instructions) => {
    const app = await zodApp([instructions], (app) => app.post('/', { schema }, async () => ({})))
    expect((await verify(app)).unchecked).toMatchObject([{ reason: expect.stringContaining(reason) }])
  })

  it('passes a right change of a Zod schema, and finds a wrong converter', async () => {
    const right = await verify(await zodApp([[rename]], users), { strict: true })
    expect([right.payloads > 0, right.unchecked]).toEqual([true, []])
    const wrong = schema(User)
      .field('username')
      .had({ schema: z.int() }, { up: String, down: (name) => name })
    await expect(verify(await zodApp([[wrong]], users))).rejects.toThrow('username must be integer')
  })
})

it('leaves a new client to the compilers, which get each schema as it was written', async () => {
  const compiled = []
  const validatorCompiler = ({ schema }) => compiled.push(schema) && ((value) => ({ value: schema.parse(value) }))
  const app = await zodApp([[rename]], (app) =>
    app.post('/', { validatorCompiler, schema: { body: User } }, async ({ body }) => body),
  )
  const post = async (version, payload) =>
    (await app.inject({ method: 'POST', url: '/', headers: at(version), payload })).json()
  expect(await post(V1, { login: 'ada' })).toEqual(await post(V2, { username: 'ada' }))
  expect(compiled.map((each) => each === User)).toEqual([true])
})

it.each([
  ['Zod', zodApp, User, z.int()],
  [
    'JSON Schema',
    build,
    { $id: 'User', type: 'object', properties: { username: { type: 'string' } } },
    { type: 'integer' },
  ],
])("compiles a handler's own schema, and not the route's, in %s", async (_, start, body, own) => {
  const app = await start([[schema(body).field('username').had({ name: 'login' })]], (app) =>
    app.post('/', { schema: { body, response: { 200: body } } }, async (request, reply) => {
      const verdict = request.compileValidationSchema(own, 'body')(7)
      return reply
        .type('text/plain')
        .send(`${verdict === true || verdict.value} ${reply.compileSerializationSchema(own, '200')(7)}`)
    }),
  )
  const { body: text } = await app.inject({ method: 'POST', url: '/', headers: at(V1), payload: { login: 'ada' } })
  expect(text).toMatch(/^(true|7) 7$/)
})

it('is locked, checked, explained, exported and migrated by the command line', async () => {
  const project = quickProject(
    {
      'users.jsonl': '{"login":"ada"}\n',
      'app.ts': `import Fastify from 'fastify'
import { apiVersions, schema, Version, VersionBundle, VersionChange } from 'fastify-api-versions'
import { serializerCompiler, validatorCompiler } from 'fastify-type-provider-zod'
import { z } from 'zod'

export const User = z.object({ username: z.string().max(20) }).meta({ id: 'User' })
export const Team = z.object({ lead: User }).meta({ id: 'Team' })
class RenameLogin extends VersionChange {
  description = 'The login is now the username.'
  instructions = [schema(User).field('username').had({ name: 'login' })]
}
export const versions = new VersionBundle({
  versions: [new Version('2025-01-01', { changes: [RenameLogin] }), new Version('2024-01-01')],
})
export default async function build() {
  const app = Fastify().setValidatorCompiler(validatorCompiler).setSerializerCompiler(serializerCompiler)
  await app.register(apiVersions, { versions })
  return app.post('/users', { schema: { body: User, response: { 200: User } } }, async ({ body }) => body)
}
`,
    },
    { app: 'app.ts', versions: 'app.ts' },
  )
  expect([(await project.run('lock')).code, (await project.run('check --strict')).code]).toEqual([0, 0])
  expect((await project.run(`explain POST /users --at ${V1}`)).stdout).toContain('`login` of `User` is now')
  const { $defs } = JSON.parse((await project.run(`schemas --at ${V1} --versions app.ts`)).stdout)
  expect([Object.keys($defs), $defs.User.required]).toEqual([['Team', 'User'], ['login']])
  await project.run(`migrate users.jsonl --schema User --from ${V1} --out new.jsonl`)
  expect(project.read('new.jsonl')).toBe('{"username":"ada"}\n')

  project.edit('app.ts', '.max(20)', '.max(10)')
  expect(await project.run('check')).toMatchObject({ code: 1, stdout: expect.stringContaining('maxLength') })
})
