import { Validator } from '@seriousme/openapi-schema-validator'
import { Ajv2020 } from 'ajv/dist/2020.js'
import { describe, expect, it } from 'vitest'
import { parse } from 'yaml'
import { expectRefusal, quickProject, usersApp } from './project.js'

const users = () => quickProject({ 'app.ts': usersApp })
const old = { login: 'ada', age: 36, address: { city: 'London' } }

describe('openapi', () => {
  it('prints the latest version, or writes any in YAML and in 3.0', async () => {
    const app = users()
    expect((await app.json('openapi')).info.version).toBe('2025-01-01')
    await app.run('openapi --at 2024-07-09 --openapi 3.0 --out docs/old.yaml')
    const document = parse(app.read('docs/old.yaml'), { version: '1.1' })
    expect(document).toMatchObject({ openapi: expect.stringMatching(/^3\.0/), info: { version: '2024-01-01' } })
    expect(await new Validator().validate(document)).toEqual({ valid: true })
  })

  it('writes every version into a directory', async () => {
    const app = users()
    await app.run('openapi --all --out docs')
    expect(app.list('docs')).toEqual(['2024-01-01.json', '2025-01-01.json'])
    expectRefusal(await app.run('openapi --all'), /--out/)
    expectRefusal(await app.run('openapi --out docs'), /Cannot write docs: it is a directory/)
    expectRefusal(await app.run('openapi --out new/'), /Cannot write new\/: it is a directory/)
  })
})

describe('schemas', () => {
  it('prints one file that a validator can use', async () => {
    const validate = new Ajv2020().compile({ ...(await users().json('schemas --at 2024-01-01')), $ref: '#/$defs/User' })
    expect([old, { ...old, address: { city: 1 } }, { username: 'ada', age: 36 }].map((user) => validate(user))).toEqual(
      [true, false, false],
    )
  })

  it('writes a file for each schema, linked by a template', async () => {
    const app = users()
    await app.run('schemas --split --out plain')
    expect(JSON.parse(app.read('plain/User.json')).properties.address).toEqual({ $ref: 'Address.json' })
    await app.run('schemas --all --split --out hosted --ref-template https://example.com/{version}/{name}')
    const ajv = new Ajv2020({
      schemas: ['User', 'Address'].map((name) => JSON.parse(app.read(`hosted/2024-01-01/${name}.json`))),
    })
    expect(
      [old, { ...old, address: { city: 1 } }].map((user) => ajv.validate('https://example.com/2024-01-01/User', user)),
    ).toEqual([true, false])
    expectRefusal(await app.run('schemas --split --out x --ref-template {model}.json'), /must hold \{name\}/)
  })

  it('needs no app', async () => {
    const { $defs } = await users().json('schemas --versions app.ts --at 2024-01-01')
    expect($defs.User.properties).toMatchObject({ login: { type: 'string' }, address: { $ref: '#/$defs/Address' } })
    const byId = quickProject({ 'app.ts': usersApp.replace('schema(User)', "schema('User')") })
    expectRefusal(await byId.run('schemas --versions app.ts'), /no named schemas.*--app/)
  })
})

describe('types', () => {
  it('name the package that they need, and do not blame the app', async () => {
    const app = users()
    app.write(
      'hooks.js',
      `export const resolve = (name, context, next) => next(name.replace(/^json-schema-to-typescript$/, '$&-absent'), context)`,
    )
    app.write('without.js', `(await import('node:module')).register('./hooks.js', import.meta.url)`)
    const result = await app.spawn('types', { env: { NODE_OPTIONS: '--import ./without.js' } })
    expectRefusal(result, /^error: Exporting types needs the package "json-schema-to-typescript"/m)
  })

  it('compile, and tell the versions apart', async () => {
    const app = users()
    const awkward = `pair: { type: 'array', items: [{ type: 'string' }, { type: 'number' }], minItems: 2, additionalItems: false },
      'a"b': { enum: ['x', null], description: '*/ not code' }, next: { $ref: 'Address', description: 'Nearby.' }, city:`
    app.edit('app.ts', 'city:', awkward)
    await app.run('types --all --out types')
    app.write(
      'use.ts',
      `import type { Address, Endpoints, User } from './types/2024-01-01.js'
      import type { User as Newer } from './types/2025-01-01.js'
      const address: Address = { pair: ['a', 1], 'a"b': null, next: { next: { city: 'London' } } }
      const user: User = { login: 'ada', age: 36, address }
      const call: Endpoints['POST /users'] = { body: user, responses: { 201: user } }
      const params: Endpoints['GET /users/{id}']['params'] = { id: '1' }
      // @ts-expect-error
      const newer: Newer = user
      // @ts-expect-error
      const swapped: Address = { pair: [1, 'a'] }`,
    )
    expect(app.read('types/2024-01-01.ts')).not.toContain('was referenced by')
    expect(await app.typecheck('use.ts')).toMatchObject({ code: 0, stdout: '' })
    expect(
      app
        .read('types/2024-01-01.ts')
        .match(/^export \w+ \w+/gm)
        .sort(),
    ).toEqual(['export interface Address', 'export interface Endpoints', 'export interface User'])
  })
})

describe('changelog', () => {
  it('prints Markdown or JSON, from the app or from the bundle alone', async () => {
    const app = users()
    expect((await app.run('changelog')).stdout).toMatch(
      /2025-01-01[\s\S]*The login is now the username\.[\s\S]*2024-01-01/,
    )
    app.edit('app.ts', 'const app = Fastify()', "throw new Error('No database.')")
    const { versions } = await app.json('changelog --versions app.ts')
    expect(versions[0]).toMatchObject({ value: '2025-01-01', changes: [{ entries: [{ kind: 'field.renamed' }] }] })
  })

  it("shows a preview's changes under the release that stands above it", async () => {
    const app = users()
    app.edit(
      'app.ts',
      "new Version('2025-01-01', {",
      "new Version('2026-01-01'), new Version('2025-01-01', { preview: true,",
    )
    expect((await app.json('changelog')).versions).toMatchObject([
      { value: '2026-01-01', changes: [{ description: 'The login is now the username.' }] },
      { value: '2024-01-01' },
    ])
  })

  it('keeps previews out unless asked', async () => {
    const app = quickProject({
      'app.ts': usersApp.replace('versions: [', "versions: [new Version('2026-01-01', { preview: true }), "),
    })
    expect((await app.run('changelog')).stdout).not.toContain('2026-01-01')
    expect((await app.run('changelog --previews')).stdout).toContain('2026-01-01')
  })
})
