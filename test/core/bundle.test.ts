import { execFileSync } from 'node:child_process'
import { setTimeout } from 'node:timers/promises'
import { Type } from '@sinclair/typebox'
import {
  endpoint,
  hidden,
  schema,
  Version,
  VersionBundle,
  VersionChange,
  VersionChangeWithSideEffects,
} from 'fastify-api-versions/core'
import { describe, expect, it } from 'vitest'
import { at, build, bundle, change, renameLogin, User, V1, V2, V3 } from '../support/app.js'

const { Object: Obj, Optional: Opt, Integer: Int } = Type
const Team = Obj({ members: Type.Array(User), size: Opt(Int()) }, { $id: 'Team' })

describe('resolve', () => {
  const versions = new VersionBundle({
    versions: [new Version(V3, { preview: true }), new Version(V2, { aliases: ['acacia'] }), new Version(V1)],
  })

  it.each([
    ['2024-07-09', V1],
    ['2030/1/1', V2],
    ['latest', V2],
    ['acacia', V2],
    [V3, V3],
  ])('gives %s the version %s', (text, value) => {
    expect(versions.resolve(text)).toBeInstanceOf(Version)
    expect(versions.resolve(text).value).toBe(value)
  })

  it.each([
    ['1999-01-01', 'API_VERSION_UNSUPPORTED'],
    ['banana', 'API_VERSION_INVALID'],
    [undefined, 'API_VERSION_MISSING'],
  ])('refuses %s', (text, code) => {
    expect(() => versions.resolve(text)).toThrow(expect.objectContaining({ code }))
  })
})

describe('schemaAt', () => {
  const versions = bundle([[renameLogin()]])

  it('gives a schema that needs no other, in the names of its version', () => {
    expect(versions.schemaAt(Team, V1).properties.members.items).toEqual({
      type: 'object',
      properties: { login: { type: 'string' } },
      required: ['login'],
    })
    expect(versions.schemaAt('User', 'head').required).toEqual(['username'])
  })

  it('gives a copy that the caller may edit', () => {
    versions.schemaAt(User, V1).required.push('more')
    expect(versions.schemaAt(User, V1).required).toEqual(['login'])
  })

  it('proposes the nearest $id', () => {
    expect(() => versions.schemaAt('Usr', V1)).toThrow('Did you mean "User"?')
  })
})

describe('migrate', () => {
  const versions = bundle([[schema(Team).field('size').didntExist()], [renameLogin()]])

  it('goes between any two versions', () => {
    const old = { members: [{ login: 'ada' }] }
    const newer = { members: [{ username: 'ada' }] }
    expect(versions.migrate(Team, old, { from: V1, to: V2 })).toEqual(newer)
    expect(versions.migrate(Team, { ...newer, size: 1 }, { from: V3, to: '2024-06-01' })).toEqual(old)
  })

  it('returns only what the target declares going down, and keeps the undeclared going up', () => {
    expect(versions.migrate(User, { username: 'ada', secret: 1 }, { to: V1 })).toEqual({ login: 'ada' })
    expect(versions.migrate(User, { username: 'ada', secret: 1 }, { to: V3 })).toEqual({ username: 'ada' })
    expect(versions.migrate(User, { login: 'ada', note: 1 }, { from: V1 })).toEqual({ username: 'ada', note: 1 })
  })

  it('validates what it returns, and coerces nothing', () => {
    expect(() => versions.migrate(Team, { members: [{ login: 7 }] }, { from: V1 })).toThrow(
      expect.objectContaining({
        code: 'API_MIGRATION_FAILED',
        message: expect.stringContaining('/members/0/username must be string'),
      }),
    )
  })

  it('loads no Fastify', () => {
    const script = `
      import { createRequire } from 'node:module'
      import { schema, Version, VersionBundle, VersionChange } from 'fastify-api-versions/core'
      const User = { $id: 'User', type: 'object', properties: { username: { type: 'string' } } }
      class Rename extends VersionChange {
        description = 'Renamed.'
        instructions = [schema(User).field('username').had({ name: 'login' })]
      }
      const versions = new VersionBundle({ versions: [new Version('${V2}', { changes: [Rename] }), new Version('${V1}')] })
      const old = versions.migrate(User, { username: 'ada' }, { to: '${V1}' })
      const loaded = Object.keys(createRequire(import.meta.url).cache).map((file) => /.*node_modules.([^\\\\/]+)/.exec(file)[1])
      console.log(JSON.stringify({ old, loaded }))`
    const { old, loaded } = JSON.parse(execFileSync(process.execPath, ['--input-type=module', '-e', script]))
    expect(old).toEqual({ login: 'ada' })
    expect(loaded).toContain('ajv')
    expect(loaded.filter((name) => /^fast(ify|-json)/.test(name))).toEqual([])
  })
})

describe('changelog', () => {
  class Secret extends VersionChange {
    description = 'Nobody needs to know.'
    hidden = true
    instructions = [schema(Team).field('size').had({ name: 'count' })]
  }
  const Rename = change([renameLogin(), hidden(endpoint('GET', '/internal').didntExist())])
  const versions = new VersionBundle({ versions: [new Version(V2, { changes: [Rename, Secret] }), new Version(V1)] })

  it('reads forward in time, without what is hidden', () => {
    const entry = { kind: 'field.renamed', schema: 'User', before: 'login', after: 'username', breaking: true }
    expect(versions.changelog().versions).toMatchObject([
      { value: V2, status: 'current', changes: [{ sideEffects: false, entries: [entry] }] },
      { value: V1, status: 'supported', changes: [] },
    ])
  })

  it('leaves hidden changes in force', () => {
    expect(versions.migrate(Team, { members: [], size: 0 }, { to: V1 })).toEqual({ members: [], count: 0 })
  })
})

describe('a change with side effects', () => {
  class Captures extends VersionChangeWithSideEffects {
    description = 'Charges are captured later.'
  }
  const versions = new VersionBundle({
    format: 'string',
    versions: [new Version('v10', { changes: [Captures] }), new Version('v9')],
  })
  const state = () => [versions.current() ?? null, Captures.isApplied()]

  it('is applied for v10 and not for v9, under concurrent requests', async () => {
    const app = await build(versions, (app) =>
      app.post('/', async (request) => {
        await setTimeout(request.body.wait)
        return [...state(), Captures.isApplied(request)]
      }),
    )
    const address = await app.listen({ host: '127.0.0.1', port: 0 })
    const wanted = Array.from({ length: 40 }, (_, index) => (index % 2 === 0 ? 'v9' : 'v10'))
    const call = (version, index) => {
      const headers = { ...at(version), 'content-type': 'application/json' }
      return fetch(address, { method: 'POST', headers, body: JSON.stringify({ wait: (index * 7) % 20 }) })
    }
    const answers = await Promise.all(wanted.map(async (version, index) => (await call(version, index)).json()))
    expect(answers).toEqual(wanted.map((version) => [version, version === 'v10', version === 'v10']))
  })

  it('is applied outside any request, and follows run', async () => {
    expect(state()).toEqual([null, true])
    expect(await versions.run('v9', () => setTimeout(1).then(state))).toEqual(['v9', false])
    expect(versions.run('v9', () => versions.run('v10', state))).toEqual(['v10', true])
  })

  it('answers for the bundle that the caller is in, when two list it', () => {
    const other = new VersionBundle({ versions: [new Version(V2, { changes: [Captures] }), new Version(V1)] })
    expect(other.run(V1, state)).toEqual([null, false])
    expect(versions.run('v9', () => bundle([]).run(V1, state))).toEqual(['v9', false])
  })
})

it.each([
  [undefined, null],
  [true, V1],
])('with no side effects and ambient: %s, the ambient version is %s', async (ambient, expected) => {
  const versions = bundle([[renameLogin()]])
  const app = await build(versions, (app) => app.get('/', async () => [versions.current()]), { ambient })
  expect((await app.inject({ url: '/', headers: at(V1) })).json()).toEqual([expected])
})
