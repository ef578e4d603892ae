import { rmSync } from 'node:fs'
import { Validator } from '@seriousme/openapi-schema-validator'
import { describe, expect, it } from 'vitest'
import { expectRefusal, lockedProject, project, usersApp } from './project.js'

const OLD = 'api-versions.lock/2024-01-01.json'
const NEW = 'api-versions.lock/2025-01-01.json'
const statuses = (report) => report.versions.map(({ version, status }) => `${version} ${status}`)

describe('lock', () => {
  it('writes a valid OpenAPI document for each released version, with the format', async () => {
    const app = await lockedProject(
      usersApp.replace('versions: [', "versions: [new Version('2026-01-01', { preview: true }), "),
    )
    expect(app.list('api-versions.lock')).toEqual(['2024-01-01.json', '2025-01-01.json'])
    const contract = JSON.parse(app.read(OLD))
    expect(contract['x-api-versions-lock']).toEqual({ format: 1, version: '2024-01-01' })
    expect(contract.components.schemas.User.required).toEqual(['age', 'login'])
    expect(await new Validator().validate(contract)).toEqual({ valid: true })
  })

  it('writes the same bytes whatever the order of declarations, the clock, the locale and the servers', async () => {
    const first = await lockedProject()
    const second = project({ 'app.ts': usersApp })
    second.edit('app.ts', /( {2}app\.post.*\n)( {2}app\.get.*\n)/, '$2$1')
    second.edit('app.ts', "['username', 'age']", "['age', 'username']")
    second.edit('app.ts', /(username: \{.*?\}), (age: \{.*?\})/, '$2, $1')
    second.edit('app.ts', "{ type: 'integer' }", "{ examples: [Date.now()], type: 'integer' }")
    second.edit(
      'app.ts',
      '{ versions })',
      "{ versions, openapi: { servers: [{ url: 'https://example.com/' + process.pid }] } })",
    )
    await second.run('lock', { env: { TZ: 'Pacific/Auckland', LC_ALL: 'tr_TR.UTF-8' } })
    for (const file of [OLD, NEW]) expect(second.read(file)).toBe(first.read(file))
  })

  it('keeps fields that are named like the keywords it leaves out', async () => {
    const app = await lockedProject(usersApp.replace('city:', "examples: { type: 'string' }, tags:"))
    expect(Object.keys(JSON.parse(app.read(OLD)).components.schemas.Address.properties)).toEqual(['examples', 'tags'])
  })

  it('refuses to lock in a breaking change, unless forced', async () => {
    const app = await lockedProject()
    const before = app.read(OLD)
    app.edit('app.ts', 'city:', 'town:')
    expect(await app.run('lock')).toMatchObject({ code: 1, stdout: expect.stringContaining('--force') })
    expect(app.read(OLD)).toBe(before)
    expect((await app.run('lock --force')).code).toBe(0)
    expect((await app.run('check --strict')).code).toBe(0)
  })

  it('gives each bundle of an app its own directory', async () => {
    const scopes = `for (const prefix of ['/v1', '/v2']) app.register(async (app) => {\n$1\n}, { prefix })\n  return app`
    const app = await lockedProject(usersApp.replace(/( {2}await app\.register[\s\S]*) {2}return app/, scopes))
    expect(app.list('api-versions.lock/v2')).toEqual(['2024-01-01.json', '2025-01-01.json'])
    app.edit('app.ts', '  app.get(', "  if (prefix === '/v1') app.get(")
    const report = await app.json('check')
    expect(report.versions.filter(({ status }) => status === 'broken').map(({ scope }) => scope)).toEqual([
      '/v2',
      '/v2',
    ])
    expect((await app.json('new RemoveRead')).entries).toMatchObject([{ path: '/v2/users/{id}' }])
    expectRefusal(await app.run('openapi'), /--scope.*\/v1, \/v2/)
    expect(Object.keys((await app.json('openapi --scope /v2')).paths)).toEqual(['/v2/users'])
  })
})

describe('check', () => {
  it('passes additions and lists them, and fails on them with --strict', async () => {
    const app = await lockedProject()
    app.edit('app.ts', 'city:', "zip: { type: 'string' }, city:")
    expect(await app.run('check')).toMatchObject({ code: 0, stdout: expect.stringContaining('zip') })
    expect((await app.run('check --strict')).code).toBe(1)
  })

  it('gives each entry with the instruction that undoes it, as JSON and as Markdown', async () => {
    const app = await lockedProject()
    app.edit('app.ts', "age: { type: 'integer' }", "age: { type: 'integer', minimum: 18 }")
    const undo = "schema('User').field('age').didntHave('minimum')"
    const report = await app.json('check')
    expect(report).toMatchObject({
      ok: false,
      versions: [{ entries: [{ breaking: true, field: 'age', undo }] }, { status: 'broken' }],
    })
    expect(await app.run('check --format markdown')).toMatchObject({
      code: 1,
      stdout: expect.stringContaining(`\`\`\`ts\n  ${undo}`),
    })
  })

  it('finds an edit to an old change, in the versions that it reaches', async () => {
    const app = await lockedProject()
    app.edit('app.ts', "name: 'login'", "name: 'logon'")
    expect(statuses(await app.json('check'))).toEqual(['2025-01-01 unchanged', '2024-01-01 broken'])
  })

  it.each([
    [
      'a version that is dropped',
      usersApp,
      [/new Version\('2025.*\]/, "new Version('2025-01-01')]"],
      /2024-01-01 is locked, but/,
    ],
    [
      'an alias that is dropped',
      usersApp.replace("'2024-01-01'", "'2024-01-01', { aliases: ['one'] }"),
      ["'one'", ''],
      /alias "one"/,
    ],
    [
      'another version header',
      usersApp.replace('fromPath', 'fromHeader'),
      ['{ versions })', "{ versions, from: fromHeader('Api-Date') })"],
      /api-date/,
    ],
    [
      'a credential that moves',
      usersApp.replace(
        '{ versions })',
        "{ versions, openapi: { components: { securitySchemes: { key: { type: 'apiKey', in: 'header', name: 'x-key' } } } } })",
      ),
      ['x-key', 'x-token'],
      /security scheme "key"/,
    ],
  ])('fails on %s', async (_, source, [from, to], message) => {
    const app = await lockedProject(source)
    app.edit('app.ts', from, to)
    expect(await app.run('check')).toMatchObject({ code: 1, stdout: expect.stringMatching(message) })
  })

  it('lets a version go after its locked sunset, and lock then removes its file', async () => {
    const app = await lockedProject(usersApp.replace("'2024-01-01'", "'2024-01-01', { sunset: '2025-06-01' }"))
    app.edit('app.ts', /new Version\('2025.*\]/, "new Version('2025-01-01')]")
    expect(await app.run('check')).toMatchObject({ code: 0, stdout: expect.stringContaining('after its sunset') })
    expect((await app.run('lock')).code).toBe(0)
    expect(app.list('api-versions.lock')).toEqual(['2025-01-01.json'])
  })

  it('prints instructions without the version when that is in the path, and with the $id of a renamed schema', async () => {
    const app = project({ 'app.ts': usersApp })
    app.edit('app.ts', '{ versions })', "{ versions, from: fromPath('version') })")
    app.edit('app.ts', /'\/users/g, "'/:version/users")
    app.edit('app.ts', 'instructions = [', "instructions = [schema(Address).had({ name: 'Place' }), ")
    await app.run('lock')
    app.edit('app.ts', '201: User', '200: User')
    app.edit('app.ts', "city: { type: 'string' }", "city: { type: 'string', maxLength: 9 }")
    const [, oldest] = (await app.json('check')).versions
    const instructions = oldest.entries.map(({ undo }) => undo)
    expect(instructions).toContain("endpoint('POST', '/users').had({ statusCode: 201 })")
    expect(instructions).toContain("schema('Address').field('city').didntHave('maxLength')")
  })

  it('reads a lock that was checked out with CRLF, or saved with a byte-order mark or as UTF-16', async () => {
    const app = await lockedProject()
    app.write(OLD, `\ufeff${app.read(OLD).replaceAll('\n', '\r\n')}`)
    app.write(NEW, Buffer.from(`\ufeff${app.read(NEW).replaceAll('\n', '\r\n')}`, 'utf16le'))
    expect((await app.run('check --strict')).code).toBe(0)
    expect((await app.json('lock')).written).toEqual([])
  })

  it('never passes for want of a lock that it can read', async () => {
    const app = await lockedProject()
    const text = app.read(OLD)
    for (const [damaged, message] of [
      [text.slice(0, 300), /2024-01-01\.json is not valid JSON.*lock --force/],
      [`<<<<<<< HEAD\n${text}`, /merge conflict/],
      ['{}', /is not a lock file/],
      [text.replace('schemas/User', 'schemas/Nobody'), /2024-01-01\.json has a \$ref to nothing/],
    ]) {
      app.write(OLD, damaged)
      expectRefusal(await app.run('check'), message)
      expect((await app.run('lock --force')).code).toBe(0)
      expect(app.read(OLD)).toBe(text)
    }
    app.write(OLD, text.replace('"format": 1', '"format": 2'))
    expectRefusal(await app.run('lock --force'), /lock format 2.*Upgrade/)
    rmSync(app.path('api-versions.lock'), { recursive: true })
    expectRefusal(await app.run('check'), /There is no lock in api-versions\.lock/)
  })
})
