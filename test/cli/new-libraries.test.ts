import { describe, expect, it } from 'vitest'
import { answersIn } from '../diff/live.js'
import { quickProject } from './project.js'

const app = (imports, schemas, routes) => `${imports}
import Fastify from 'fastify'
import { apiVersions, derivedFrom, Version, VersionBundle } from 'fastify-api-versions'

${schemas}

export default async function build() {
  const app = Fastify()
  await app.register(apiVersions, { versions: new VersionBundle({ versions: [new Version('2024-01-01')] }) })
  ${routes}
  return app
}
`

const ZOD = app(
  "import { serializerCompiler, validatorCompiler } from 'fastify-type-provider-zod'\nimport { z } from 'zod'",
  `const Address = z.object({ city: z.string() }).meta({ id: 'Address' })
const User = z.object({
  name: z.string(),
  home: Address,
  role: z.enum(['guest', 'admin']),
  age: z.int().min(0),
  /* gone */
  email: z.email().max(80),
  score: z.number().gt(0).nullable().optional(),
  code: z.string().regex(/^[a-z]\\/\\d+$/).default('a/1'),
  seen: z.array(z.iso.datetime()).max(3).optional(),
  pay: z.discriminatedUnion('by', [z.strictObject({ by: z.literal('cash') }), z.object({ by: z.literal('card'), id: z.uuid() })]).optional(),
  team: z.object({ tags: z.record(z.string(), z.boolean()) }).meta({ id: 'Team' }).optional(),
  pair: z.tuple([z.string(), z.int()]).optional(),
  work: z.array(Address).optional(),
  /* end */
}).meta({ id: 'User' })
const Page = z.object({ q: z.string().optional(), /* gone */ page: z.coerce.number().int().max(9).optional(), all: z.coerce.boolean().optional() /* end */ })`,
  `app.setValidatorCompiler(validatorCompiler).setSerializerCompiler(serializerCompiler)
  app.post('/users', { schema: { body: User, querystring: Page, response: { 200: User } } }, async ({ body }) => body)
  app.get('/ping', { schema: { /* gone */ querystring: z.object({ n: z.coerce.number() }) /* end */ } }, async () => 'pong')`,
)

const typeBox = (from) =>
  app(
    `import { Type } from '${from}'`,
    `const Address = Type.Object({ city: Type.String() }, { $id: 'Address' })
const User = Type.Object({
  name: Type.String(),
  home: Address,
  role: Type.Union([Type.Literal('guest'), Type.Literal('admin')]),
  age: Type.Integer({ minimum: 0 }),
  /* gone */
  email: Type.String({ format: 'email', maxLength: 80 }),
  score: Type.Optional(Type.Union([Type.Number(), Type.Null()])),
  size: Type.Optional(Type.Union([Type.Literal('s'), Type.Literal('m')], { default: 's' })),
  team: Type.Optional(Type.Object({ tags: Type.Record(Type.String(), Type.Boolean()) }, { $id: 'Team' })),
  pair: Type.Optional(Type.Unsafe({ type: ['string', 'null'] })),
  work: Type.Optional(Type.Array(Address)),
  /* end */
}, { $id: 'User' })
const Page = Type.Object({ q: Type.Optional(Type.String()), /* gone */ page: Type.Optional(Type.Integer({ maximum: 9 })) /* end */ })`,
    "app.post('/users', { schema: { body: User, querystring: Page, response: { 200: User } } }, async ({ body }) => body)",
  )

async function drafted(source, ...edits) {
  const project = quickProject({ 'app.ts': source })
  expect(await project.run('lock')).toMatchObject({ code: 0 })
  for (const [from, to] of edits) project.edit('app.ts', from, to)
  const { stdout, stderr } = await project.run('new Change --json')
  expect(stdout, stderr).not.toBe('')
  project.write('app.ts', `import { Change } from './changes/change.js'\n${project.read('app.ts')}`)
  project.edit('app.ts', 'versions: [', "versions: [new Version('2025-01-01', { changes: [Change] }), ")
  return { project, report: JSON.parse(stdout), text: project.read('changes/change.ts') }
}

async function expectRestored(project, text) {
  project.write('changes/change.ts', text)
  const { stdout, stderr } = await project.run('check --json')
  expect(stderr, text).toBe('')
  expect(JSON.parse(stdout).versions.at(-1), text).toMatchObject({ status: 'unchanged', entries: [] })
}

/** Puts code in place of each `todo()` whose line holds one of the keys. */
const answered = (text, answers) =>
  text.replace(/(\w+): todo\('((?:\\.|[^'\\])*)'\)/g, (asked, role, question) => {
    const key = Object.keys(answers).find(
      (each) => each === role || each === `${role} ${/"(\w+)"/.exec(question)?.[1]}`,
    )
    return key ? `${role}: ${answers[key]}` : asked
  })

const RIGHT = {
  lossy: "'Nothing reads it.'",
  'fill email': '(user) => user.home.city + user.name',
  'fill active': '(user) => user.age > 17',
  'as role': "'admin'",
  'up age': '(age) => age.toFixed()',
  'down age': '(age) => age.length',
}
const WRONG = {
  'fill email': '7',
  'fill active': "'yes'",
  'as role': "'root'",
  'up age': '(age) => age',
  'down age': '(age) => age',
}

const GONE = [/\/\* gone \*\/[\s\S]*?\/\* end \*\//g, '']
const typeBoxCase = (from) => [
  from,
  typeBox(from),
  [
    [/age: .*/, 'age: Type.String(), active: Type.Boolean(),'],
    ["Type.Literal('admin')", "Type.Literal('admin'), Type.Literal('owner')"],
  ],
  [
    `import { Type } from '${from}'`,
    "Type.String({ format: 'email', maxLength: 80 })",
    'Type.Union([Type.Number(), Type.Null()])',
    "Type.Union([Type.Literal('s'), Type.Literal('m')], { default: 's' })",
    "const OlderTeam = Type.Object({ tags: Type.Record(Type.String(), Type.Boolean()) }, { $id: 'Team' })",
    "Type.Array(Type.Ref('Address'))",
    "{ type: ['string', 'null'] }",
    'schema: Type.Integer({ minimum: 0 })',
  ],
]

describe('new, in a project with a schema library', () => {
  const project = quickProject()
  const files = { right: [], wrong: [] }

  it.each([
    [
      'zod',
      ZOD,
      [
        [/age: .*/, 'age: z.string(), active: z.boolean(),'],
        ["'admin']", "'admin', 'owner']"],
      ],
      [
        "import { z } from 'zod'",
        'z.email().max(80)',
        'z.number().gt(0).nullable()',
        "z.string().regex(/^[a-z]\\/\\d+$/).default('a/1')",
        'z.array(z.iso.datetime()).max(3)',
        "z.discriminatedUnion('by', [",
        "z.strictObject({ by: z.literal('cash') })",
        "const OlderTeam = z.object({ tags: z.record(z.string(), z.boolean()) }).meta({ id: 'Team' })",
        'z.coerce.number().int().max(9)',
        'querystring: z.object({ n: z.coerce.number() })',
        "{ items: { $ref: 'Address' }, type: 'array' }",
        'schema: z.int().min(0)',
      ],
    ],
    typeBoxCase('@sinclair/typebox'),
    typeBoxCase('typebox'),
  ])('writes schemas with %s, which restore the lock', async (name, source, edits, expected) => {
    const { project: made, text } = await drafted(source, GONE, ...edits)
    for (const each of expected) expect(text).toContain(each)
    await expectRestored(made, answered(text, RIGHT))

    const variants = {
      right: [text, answered(text, RIGHT), ...answersIn(text).values()],
      wrong: Object.entries(WRONG).map(([key, code]) => answered(text, { [key]: code })),
    }
    for (const [kind, texts] of Object.entries(variants)) {
      for (const [index, each] of texts.entries()) {
        files[kind].push(`${name.replace(/\W/g, '')}-${kind}-${index}.ts`)
        project.write(files[kind].at(-1), each)
      }
    }
  })

  it('writes drafts that compile without head, unless an answer is wrong', async () => {
    const { stdout } = await project.typecheck(...files.right, ...files.wrong)
    expect(files.wrong).toHaveLength(15)
    expect([...new Set(stdout.match(/^[\w-]+\.ts/gm))].sort(), stdout).toEqual(files.wrong.toSorted())
  })
})

describe('new, with copies of a schema', () => {
  const users = (mark) =>
    app(
      `import { Type } from '@sinclair/typebox'\nconst mark = ${mark}`,
      `const User = Type.Object({
  id: Type.String(),
  name: Type.String(),
  login: Type.String(),
  seen: Type.Integer(),
  role: Type.Union([Type.Literal('guest'), Type.Literal('admin')]),
}, { $id: 'User' })
const Create = mark(User, Type.Omit(User, ['id'], { $id: 'Create' }))
const Patch = mark(Create, Type.Partial(Create))
const Before = mark(User, Type.Partial(User))
const Row = mark(User, Type.Omit(User, ['name']))`,
      `app.post('/users', { schema: { body: Create, response: { 200: User } } }, async () => ({}))
  app.patch('/users/:id', { schema: { body: Patch, response: { 200: Type.Object({ before: Before }) } } }, async () => ({}))
  app.get('/users', { schema: { response: { 200: Type.Object({ data: Type.Array(Row) }) } } }, async () => ({}))`,
    )
  const marked = users('derivedFrom')
  const startsOf = (text) => text.match(/(?<=^ {4})(schema|endpoint)\(.*?\)/gm)
  const RENAME = ['login:', 'handle:']

  it.each([
    ['a rename', RENAME, []],
    ['another type', ['seen: Type.Integer()', 'seen: Type.String()'], ['up', 'down']],
    ['a tighter bound', ['login: Type.String()', 'login: Type.String({ maxLength: 9 })'], ['up']],
    ['a new field', ['seen:', 'age: Type.Integer(), seen:'], ['fill']],
    ['a renamed member', ["'guest'", "'visitor'"], []],
  ])('drafts one instruction for %s, which asks for every direction', async (_, edit, roles) => {
    const { project, text, report } = await drafted(marked, edit)
    expect(startsOf(text)).toEqual(["schema('User')"])
    expect([...text.matchAll(/(\w+): todo\(/g)].map(([, role]) => role)).toEqual(roles)
    expect(report.notes.join()).not.toContain('derivedFrom')
    await expectRestored(project, answered(text, { up: '(value) => value', down: '(value) => value', fill: '0' }))
  })

  it('asks once about a field that went, and restores it where a copy would not follow', async () => {
    const { project, text } = await drafted(marked, ['seen: Type.Integer()', 'active: Type.Optional(Type.Boolean())'])
    expect(text.match(/TODO: Replace.*/g)).toEqual(['TODO: Replace the 2 instructions below with one of these.'])
    expect(startsOf(text)).toContain("schema('User', 'Create')")
    const answers = [...answersIn(text).values()]
    expect(answers.map((each) => startsOf(each).length)).toEqual([1, 5, 3])
    for (const each of answers) await expectRestored(project, each)
  })

  it('gives a copy an instruction of its own where it changed in its own way', async () => {
    const { project, text } = await drafted(marked, RENAME, ["['name']", "['name', 'handle']"])
    expect(startsOf(text).sort()).toEqual(["endpoint('GET', '/users')", "schema('User')"])
    await expectRestored(project, answered(text, { fill: "''" }))
  })

  it('suggests the marker where it repeats itself', async () => {
    const { project, text, report } = await drafted(users('(_source, copy) => copy'), RENAME)
    expect(startsOf(text)).toHaveLength(5)
    expect(report.notes.filter((note) => note.includes('derivedFrom(User, copy)'))).toEqual([
      expect.stringMatching(/repeated for .*"data" of GET \/users response 200.*PATCH \/users\/\{id\} body.*Create/),
    ])
    await expectRestored(project, text)
  })
})
