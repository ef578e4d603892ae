import { cpSync } from 'node:fs'
import { Validator } from '@seriousme/openapi-schema-validator'
import { describe, expect, it } from 'vitest'
import { expectRefusal, lockedProject, quickProject, usersApp } from './project.js'

const OLD = 'api-versions.lock/2024-01-01.json'
const NEW = 'api-versions.lock/2025-01-01.json'

describe('a committed lock in format 1', () => {
  const FILES = [OLD, NEW, 'api-versions.lock/reports/v1.json']
  const committed = () => {
    const app = quickProject()
    cpSync(new URL('format-1', import.meta.url), app.root, { recursive: true })
    app.write('app.ts', app.read('app.js'))
    return app
  }

  it('still matches its app, and still guards it', async () => {
    const app = committed()
    expect(await app.run('check --strict')).toMatchObject({
      code: 0,
      stdout: 'Nothing changed in 3 locked versions.\n',
    })
    app.edit('app.ts', 'owner:', 'creator:')
    expect(await app.run('check')).toMatchObject({
      code: 1,
      stdout: expect.stringContaining("schema('Folder').field('creator').had({ name: 'owner' })"),
    })
  })

  it('is upgraded by lock, which changes nothing of its contracts', async () => {
    const app = committed()
    const read = () => FILES.map((file) => JSON.parse(app.read(file)))
    const before = read()
    expect((await app.json('lock')).written).toHaveLength(3)
    expect(read().map(({ 'x-api-versions-values': _, ...contract }) => contract)).toEqual(
      before.map((file) => ({ ...file, 'x-api-versions-lock': { ...file['x-api-versions-lock'], format: 2 } })),
    )
    expect((await app.run('check --strict')).code).toBe(0)
  })

  it.each(FILES)('has valid OpenAPI in %s', async (file) => {
    expect(await new Validator().validate(JSON.parse(committed().read(file)))).toEqual({ valid: true })
  })
})

describe('lock files', () => {
  it('have the same bytes whatever the order of declarations, the prose, the clock and the environment', async () => {
    const source = usersApp.replaceAll("'/users", "'/api/users")
    const first = await lockedProject(source)
    const second = quickProject({ 'app.ts': source })
    second.edit('app.ts', /( {2}app\.post.*\n)( {2}app\.get.*\n)/, '$2$1')
    second.edit('app.ts', "['username', 'age']", "['age', 'username']")
    second.edit('app.ts', 'instructions = [', "title = 'A new heading'\n  instructions = [")
    second.edit('app.ts', /(username: \{.*?\}), (age: \{.*?\})/, '$2, $1')
    second.edit('app.ts', "{ type: 'integer' }", "{ examples: [Date.now()], 'x-unit': 'years', type: 'integer' }")
    second.edit('app.ts', "$id: 'User',", "$id: 'User', title: 'A user', description: 'Someone.', $comment: 'Old.',")
    second.edit('app.ts', 'body: User,', "body: User, summary: 'Adds one', tags: ['Users'], 'x-team': 'core',")
    second.edit(
      'app.ts',
      'return app',
      "app.get('/health', { config: { apiVersions: false } }, () => 'ok')\nreturn app",
    )
    const openapi = "{ info: { title: 'Users' }, servers: [{ url: 'https://example.com/api' }] }"
    second.edit('app.ts', '{ versions })', `{ versions, publish: { unversioned: true }, openapi: ${openapi} })`)
    second.edit('app.ts', 'Fastify()', "Fastify({ ajv: { customOptions: { keywords: ['x-unit'] } } })")
    const env = { TZ: 'Pacific/Auckland', LC_ALL: 'tr_TR.UTF-8' }
    expect(await second.spawn('lock', { env })).toMatchObject({ code: 0, stderr: '' })
    for (const file of [OLD, NEW]) expect(second.read(file)).toBe(first.read(file))
  })

  it('keep fields that are named like the keywords they leave out', async () => {
    const app = await lockedProject(usersApp.replace('city:', "examples: { type: 'string' }, description:"))
    const { properties } = JSON.parse(app.read(OLD)).components.schemas.Address
    expect(Object.keys(properties)).toEqual(['description', 'examples'])
  })

  it('are not changed by CRLF, a byte-order mark, UTF-16 or a formatter', async () => {
    const app = await lockedProject()
    app.write(OLD, `\ufeff${JSON.stringify(JSON.parse(app.read(OLD)), null, '\t').replaceAll('\n', '\r\n')}`)
    app.write(NEW, Buffer.from(`\ufeff${app.read(NEW).replaceAll('\n', '\r\n')}`, 'utf16le'))
    expect((await app.run('check --strict')).code).toBe(0)
    expect((await app.json('lock')).written).toEqual([])
  })

  it.each([
    ['cut short', (text) => text.slice(0, 300), /2024-01-01\.json is not valid JSON.*version control/],
    ['in conflict', (text) => `<<<<<<< HEAD\n${text}`, /merge conflict\. Keep either side/],
    ['something else', () => '{}', /is not a lock file/],
    ['missing a field', (text) => text.replace('"sources"', '"other"'), /is damaged/],
    ['missing a schema', (text) => text.replace('schemas/User', 'schemas/Nobody'), /\.json has a \$ref to nothing/],
    ['from a later release', (text) => text.replace('"format": 2', '"format": 3'), /lock format 3.*Upgrade/],
    ['a copy of another', (text) => text.replace('2024-01-01', '2025-01-01'), /both lock version 2025-01-01/],
  ])('are neither passed nor replaced when one is %s', async (_, damage, message) => {
    const app = await lockedProject()
    const damaged = damage(app.read(OLD))
    app.write(OLD, damaged)
    expectRefusal(await app.run('check'), message)
    expectRefusal(await app.run('lock --force'), message)
    expect(app.read(OLD)).toBe(damaged)
  })
})
