import { symlinkSync } from 'node:fs'
import { describe, expect, it } from 'vitest'
import { accepts, document, integer, object, ref, returns, string } from '../diff/documents.js'
import { answerQuestions, loadDraft } from './imported.js'
import { expectRefusal, quickProject } from './project.js'

const header = { name: 'Acme-Version', in: 'header', required: true, schema: string }
const named = (version, made) => JSON.stringify({ ...made, info: { title: 'Acme', version } })

function api(User, paths = {}) {
  const me = returns(ref('User'), { operationId: 'getMe', parameters: [header] })
  return document({ '/me': { get: me }, '/versions': { post: accepts(ref('User')) }, ...paths }, { User })
}

const FILES = {
  'a.json': named(
    '2024-01-01',
    api(object({ login: string, age: integer }), { '/old': { get: returns(ref('User')) } }),
  ),
  'b.json': named('2025-01-01', api(object({ login: string, age: string }))),
  'c.json': named('2026-01-01', api(object({ login_name: string, age: string }))),
}
const IMPORT = 'import a.json b.json c.json --header Acme-Version'
const projectOf = (files = {}) => quickProject({ ...FILES, ...files }, {})

describe('import', () => {
  it('writes a project that serves each version, once its questions are answered', async () => {
    const project = projectOf()
    const report = await project.json(IMPORT)
    expect(report).toMatchObject({ warnings: [], problems: [] })
    expect(report.versions).toMatchObject([
      { version: '2026-01-01', file: 'api/changes/2026-01-01.js', questions: [], remainder: [] },
      {
        version: '2025-01-01',
        questions: [expect.any(String), expect.any(String)],
        removed: ['GET /old'],
        remainder: [],
      },
      { version: '2024-01-01', file: null, remainder: [] },
    ])
    const compare = 'diff a.json 2024-01-01 --app api/app.js'
    expectRefusal(await project.spawn(compare), /ChangesIn2025_01_01 is not finished.*"age"/)
    expect(await project.spawn(compare, { env: { API_VERSIONS_DRAFT: '1' } })).toMatchObject({
      code: 0,
      stdout: 'No differences.\n',
    })

    answerQuestions(project, 'api/changes', (_, option) => (option === 'up' ? 'String' : 'Number'))
    project.edit(
      'api/handlers.js',
      /\/\/ async getMe.*/,
      "getMe: async () => ({ login_name: 'ada', age: '36', secret: 1 }),",
    )
    const app = await loadDraft(project, 'api/app.js').default()
    const call = (url, version, more = {}) => app.inject({ url, headers: { 'acme-version': version }, ...more })
    expect((await call('/me', '2024-06-01')).json()).toEqual({ login: 'ada', age: 36 })
    expect((await app.inject('/me')).json()).toEqual({ login_name: 'ada', age: '36' })
    const statuses = [
      await call('/old', '2024-01-01'),
      await call('/old', '2025-01-01'),
      await call('/versions', '2024-01-01', { method: 'POST', body: { login: 'ada', age: 36 } }),
      await call('/versions', '2024-01-01', { method: 'POST', body: { age: 36 } }),
      await call('/api-versions/versions', '2024-01-01'),
    ]
    expect(statuses.map(({ statusCode }) => statusCode)).toEqual([501, 404, 501, 400, 200])
  })

  it('asks for a parser of forms only where head takes one', async () => {
    const form = {
      post: { requestBody: { content: { 'application/x-www-form-urlencoded': { schema: ref('User') } } } },
    }
    const withForm = named('2025-06-01', api(object({ login_name: string, age: string }), { '/versions': form }))
    const stepsOf = async (files) => (await projectOf({ 'form.json': withForm }).json(`import ${files}`)).next.join()
    expect(await stepsOf('form.json c.json')).not.toContain('Add a parser')
    expect(await stepsOf('b.json form.json')).toContain('Add a parser')
  })

  it('writes TypeScript that compiles in a TypeScript project', async () => {
    const project = projectOf({ 'tsconfig.json': '{}' })
    expect((await project.run(`${IMPORT} --out src/api`)).stdout).toContain('src/api/changes/2025-01-01.ts')
    expect(await project.typecheck('src/api/server.ts')).toMatchObject({ code: 0, stdout: '' })
  })

  it("keeps a document's text as text", async () => {
    const text = `'\`\${process.exit(7)}*/\n\u2028throw 1//\\`
    const odd = (fields, paths) =>
      JSON.stringify(document({ '/a': { post: accepts(object(fields), { operationId: text }) }, ...paths }))
    const gone = {
      '/b': { get: returns({ ...string, description: text }, { operationId: `${text}2`, summary: text }) },
    }
    const project = projectOf({
      'x.json': odd({ [text]: { enum: [text] }, id: string }, gone),
      'y.json': odd({ id: string }, {}),
    })
    expect((await project.run('import 1=x.json 2=y.json')).code).toBe(0)
    const app = await loadDraft(project, 'api/app.js').default()
    const { paths } = await app.apiVersions.openapi('1')
    expect([paths['/a'].post.operationId, paths['/b'].get.summary]).toEqual([text, text])
  })

  it('reads an unquoted 2.10 in YAML as it is written', async () => {
    const yaml = (version) => `openapi: 3.0.3\ninfo: { title: T, version: ${version} }\npaths: {}\n`
    const { versions } = await projectOf({ 'x.yaml': yaml('2.9'), 'y.yaml': yaml('2.10') }).json('import x.yaml y.yaml')
    expect(versions.map(({ version }) => version)).toEqual(['2.10', '2.9'])
  })

  it.each([
    ['import a.json bad.json', /bad\.json is not OpenAPI/],
    ['import a.json swagger.json', /swagger\.json is Swagger 2/],
    ['import a.json v2=missing.json', /Cannot read missing\.json: it does not exist/],
    ['import a.json a.json', /both version 2024-01-01/],
    ['import b.json a.json', /2025-01-01 comes before the older 2024-01-01/],
    ['import ../x=a.json', /no valid name/],
    ['import latest=a.json', /reserved/],
    ['import a.json --header a:b', /cannot be the name of a header/],
    ['import a.json --out a.json/api', /not a directory/],
  ])('refuses %s, and writes nothing', async (line, message) => {
    const project = projectOf({ 'bad.json': '[]', 'swagger.json': '{ "swagger": "2.0" }' })
    const before = project.list('.')
    expectRefusal(await project.run(line), message)
    expect(project.list('.')).toEqual(before)
  })

  it.each(['app.js', 'changes/2025-01-01.js'])('never overwrites %s', async (name) => {
    const project = projectOf({ [`api/${name}`]: 'mine' })
    const before = project.list('api')
    expectRefusal(await project.run(IMPORT), /already exists, so nothing was written/)
    expect([project.list('api'), project.read(`api/${name}`)]).toEqual([before, 'mine'])
  })

  it('takes back what it wrote when a later file cannot be written', async () => {
    const project = projectOf({ 'api/notes.txt': '' })
    symlinkSync('nowhere', project.path('api/changes'))
    expectRefusal(await project.run(IMPORT), /Cannot write api\/changes/)
    expect(project.has('api/app.js')).toBe(false)
  })
})

it('new drafts changes that chain, through a renamed component and an extracted base', async () => {
  const at = (name, fields, Admin) =>
    JSON.stringify(
      document(
        { '/user': { get: returns(ref(name)) }, '/admin': { get: returns(ref('Admin')) } },
        { [name]: object(fields), Admin },
      ),
    )
  const both = { id: string, 'email?': string }
  const flat = object({ ...both, role: string })
  const project = projectOf({
    'v3.json': at('Account', both, { allOf: [ref('Account'), object({ role: string })] }),
    'v2.json': at('User', both, flat),
    'v1.json': at('User', { id: string }, flat),
    'app.js': `import { readFileSync } from 'node:fs'
      import { Version, VersionBundle } from 'fastify-api-versions'
      import { Three } from './three.js'
      import { Two } from './two.js'
      const { schemas } = JSON.parse(readFileSync(new URL('v3.json', import.meta.url))).components
      const listed = [new Version('v3', { changes: [Three] }), new Version('v2', { changes: [Two] }), new Version('v1')]
      export const versions = new VersionBundle({ format: 'string', versions: listed, schemas })`,
  })
  expect(await project.json('new Three --from v2.json --to v3.json --out three.js')).toMatchObject({
    remainder: [],
    questions: [],
  })
  expect(await project.json('new Two --from v1.json --to v2.json --out two.js')).toMatchObject({
    remainder: [],
    questions: [],
  })
  const { versions } = loadDraft(project, 'app.js')
  const row = { id: '1', email: 'e', role: 'r' }
  expect(['Account', 'Admin'].map((id) => versions.migrate(id, row, { to: 'v1' }))).toEqual([{ id: '1' }, row])
})
