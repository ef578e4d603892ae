import { describe, expect, it } from 'vitest'
import { expectRefusal, lockedProject, quickProject, usersApp } from './project.js'

const OLD = 'api-versions.lock/2024-01-01.json'
const withSunset = (date) => usersApp.replace("'2024-01-01'", `'2024-01-01', { sunset: '${date}' }`)
const pathVersions = usersApp
  .replace('{ versions })', "{ versions, from: fromPath('version') })")
  .replaceAll("'/users", "'/:version/users")
const statuses = (report) => report.versions.map(({ version, status }) => `${version} ${status}`)

describe('lock', () => {
  it('writes a file for each released version, and none for a preview', async () => {
    const app = await lockedProject(
      usersApp.replace('versions: [', "versions: [new Version('2026-01-01', { preview: true }), "),
    )
    expect(app.list('api-versions.lock')).toEqual(['2024-01-01.json', '2025-01-01.json'])
    expect(JSON.parse(app.read(OLD)).components.schemas.User.required).toEqual(['age', 'login'])
  })

  it('refuses to lock in a breaking change, unless forced', async () => {
    const app = await lockedProject()
    const before = app.read(OLD)
    app.edit('app.ts', 'city:', 'town:')
    expect(await app.run('lock')).toMatchObject({ code: 1, stdout: expect.stringContaining('--force') })
    expect(app.read(OLD)).toBe(before)
    expect(await app.run('lock --force')).toMatchObject({ code: 0, stdout: expect.stringMatching(/city.*Accepted/s) })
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

  it('passes with --strict when a base is extracted', async () => {
    const app = await lockedProject()
    app.edit(
      'app.ts',
      /properties: \{ city.*/,
      "allOf: [{ $id: 'Place', type: 'object', properties: { city: { type: 'string' } } }] }",
    )
    expect(statuses(await app.json('check --strict'))).toEqual(['2025-01-01 unchanged', '2024-01-01 unchanged'])
  })

  it('gives each entry with the instruction that undoes it, as JSON and as Markdown', async () => {
    const app = await lockedProject()
    app.edit('app.ts', 'city:', 'town:')
    const undo = "schema('Address').field('town').had({ name: 'city' })"
    const report = await app.json('check')
    expect(report).toMatchObject({
      ok: false,
      versions: [
        { entries: expect.arrayContaining([expect.objectContaining({ breaking: true, field: 'city', undo })]) },
        { status: 'broken' },
      ],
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
      /no longer released: 2024-01-01.*lock --force/s,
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
      /no longer read from: header x-api-version/,
    ],
    [
      'another path before the version',
      pathVersions,
      [/'\/:version/g, "'/api/:version"],
      /no longer read from: path \/2025-01-01/,
    ],
    [
      'a default version that is dropped',
      usersApp.replace('{ versions })', "{ versions, defaultVersion: 'oldest' })"),
      ["'oldest'", 'undefined'],
      /names no version is now refused/,
    ],
    ['a sunset that is brought forward', withSunset('2099-01-01'), ['2099', '2098'], /sunset moved from 2099/],
    ['a sunset that nobody was told of', usersApp, [usersApp, withSunset('2025-06-01')], /which has passed/],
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

  it.each([
    ['a sunset is announced', withSunset('2099-01-01'), /sunset was set to 2099-01-01/],
    ['an alias is added', usersApp.replace("'2024-01-01'", "'2024-01-01', { aliases: ['one'] }"), /"one" was added/],
    ['a version is released', usersApp.replace('versions: [', "versions: [new Version('2026-01-01'), "), /yet: 2026/],
  ])('passes when %s, and asks for a new lock', async (_, source, message) => {
    const app = await lockedProject()
    app.write('app.ts', source)
    expect(await app.run('check')).toMatchObject({ code: 0, stdout: expect.stringMatching(message) })
    expect(await app.run('check --strict')).toMatchObject({ code: 1, stdout: expect.stringContaining('out of date') })
    await app.run('lock')
    expect((await app.run('check --strict')).code).toBe(0)
  })

  it('lets a version go after its locked sunset, and lock then removes its file', async () => {
    const app = await lockedProject(withSunset('2025-06-01'))
    app.edit('app.ts', /new Version\('2025.*\]/, "new Version('2025-01-01')]")
    expect(await app.run('check')).toMatchObject({ code: 0, stdout: expect.stringContaining('after its sunset') })
    expect((await app.run('lock')).code).toBe(0)
    expect(app.list('api-versions.lock')).toEqual(['2025-01-01.json'])
  })

  it('prints instructions without the version when that is in the path, and with the $id of a renamed schema', async () => {
    const app = quickProject({ 'app.ts': pathVersions })
    app.edit('app.ts', 'instructions = [', "instructions = [schema(Address).had({ name: 'Place' }), ")
    await app.run('lock')
    app.edit('app.ts', '201: User', '200: User')
    app.edit('app.ts', 'city:', 'town:')
    const [, oldest] = (await app.json('check')).versions
    const instructions = oldest.entries.map(({ undo }) => undo)
    expect(instructions).toContain("endpoint('POST', '/users').had({ statusCode: 201 })")
    expect(instructions).toContain("schema('Address').field('town').had({ name: 'city' })")
    expect((await app.run('check')).stdout.split('statusCode: 201')).toHaveLength(2)
  })

  it("prints a route's whole path, though the documents leave a server's part of it out", async () => {
    const servers = "{ versions, openapi: { servers: [{ url: 'https://example.com/api' }] } })"
    const app = await lockedProject(usersApp.replace('{ versions })', servers).replaceAll("'/users", "'/api/users"))
    app.edit('app.ts', '201: User', '200: User')
    expect((await app.run('check')).stdout).toContain("endpoint('POST', '/api/users').had({ statusCode: 201 })")
  })

  it('does not pass for want of a lock', async () => {
    expectRefusal(await quickProject({ 'app.ts': usersApp }).run('check'), /There is no lock in api-versions\.lock/)
  })
})
