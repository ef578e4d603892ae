import { readFileSync } from 'node:fs'
import { describe, expect, it } from 'vitest'
import { dataErrorCodes } from '../../src/data/errors.js'
import { execute, project } from '../cli/project.js'

/** Runs a script under plain Node, where the package is installed, and returns the JSON that it prints. */
async function run(files, script) {
  const prelude = `import { Version, VersionBundle } from 'fastify-api-versions/core'
    import { loadVersions, migrateMany } from 'fastify-api-versions/data'
    const show = (value) => console.log(JSON.stringify(value, (_, each) => typeof each === 'bigint' ? each + 'n' : each))`
  const { root } = project({ ...files, 'main.js': `${prelude}\n${script}` })
  const { code, stdout, stderr } = await execute(process.execPath, ['main.js'], { cwd: root })
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' })
  return JSON.parse(stdout)
}

describe('the data entry point', () => {
  it('loads neither Fastify nor an optional package', async () => {
    const hooks = `export function resolve(name, context, next) {
      if (/^(fastify|fastify-plugin|cborg|tinypool|jiti)$/.test(name)) throw new Error(name)
      return next(name, context)
    }`
    const script = `(await import('node:module')).register('./hooks.js', import.meta.url)
      const { pack } = await import('fastify-api-versions/data')
      console.log(typeof pack, await import('fastify').catch((error) => error.message))`
    const { root } = project({ 'hooks.js': hooks, 'main.js': script })
    expect(await execute(process.execPath, ['main.js'], { cwd: root })).toMatchObject({ stdout: 'function fastify\n' })
  })

  it('has each of its error codes in the manual', () => {
    const manual = readFileSync(new URL('../../docs/errors.md', import.meta.url), 'utf8')
    expect([...manual.matchAll(/^\| `(API_DATA_\w+)`/gm)].map(([, code]) => code)).toEqual(dataErrorCodes)
  })
})

describe('migrateMany with workers', () => {
  const files = {
    'versions.js': `import { threadId } from 'node:worker_threads'
      import { schema, Version, VersionBundle, VersionChange } from 'fastify-api-versions/core'
      export const Job = { $id: 'Job', type: 'object', properties: { id: { type: 'integer' } } }
      class Slow extends VersionChange {
        description = 'Slow.'
        instructions = [schema(Job).up((job) => {
          if (job.crash) process.exit(3)
          Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, job.wait ?? 0)
          job.thread = threadId
        })]
      }
      export const versions = new VersionBundle({ versions: [new Version('2025-01-01', { changes: [Slow] }), new Version('2024-01-01')] })`,
    'other.js': 'export const versions = 1',
  }
  const start = `import { Job, versions } from './versions.js'
    const start = (records, options) => migrateMany(versions, Job, records, {
      from: '2024-01-01', workers: { module: new URL('versions.js', import.meta.url), count: 2 }, ...options })
    const drain = async (results, all = []) => { for await (const each of results) all.push(each); return all }\n`

  it('shares the records among threads, and keeps their order, digits and errors', async () => {
    const { results, bad } = await run(
      files,
      `${start}const records = Array.from({ length: 40 }, (_, id) => ({ id, wait: id % 4 ? 0 : 100 }))
      const bad = []
      const onError = ({ index, code }, record) => bad.push({ index, code, record })
      show({ results: await drain(start([{ id: 'x' }, ...records, { id: 2n ** 60n }], { onError })), bad })`,
    )
    expect(results.map(({ id }) => id)).toEqual([...Array(40).keys(), `${2n ** 60n}n`])
    expect([...new Set(results.map(({ thread }) => thread > 0 && thread))].filter(Boolean)).toHaveLength(2)
    expect(bad).toEqual([{ index: 0, code: 'API_DATA_INVALID', record: { id: 'x' } }])
  })

  it('reads a bounded way ahead, answers while the source is quiet, and lets the process end', async () => {
    const script = `${start}let read = 0
      function* endless() { for (;;) yield { id: read++ } }
      for await (const { id } of start(endless())) if (id === 20) break
      async function* quiet() { yield { id: 7 }; await new Promise(() => {}) }
      for await (const { id } of start(quiet())) { show({ read, id }); break }`
    const { read, id } = await run(files, script)
    expect(read).toBeLessThanOrEqual(21 + 8)
    expect(id).toBe(7)
  })

  it('fails as a whole when the source, a thread or the module does', async () => {
    const script = `${start}const failure = (...call) => drain(start(...call)).catch((error) => error.message)
      async function* broken() { yield { id: 1 }; throw new Error('The cursor closed.') }
      const onError = () => {}
      show([
        await failure(broken(), { onError }),
        await failure([{ crash: true }], { onError }),
        await failure([{ id: 1 }], { onError, workers: { module: 'other.js', count: 1 } }),
      ])`
    expect(await run(files, script)).toEqual([
      'The cursor closed.',
      expect.stringMatching(/exit/),
      expect.stringMatching(/other.js exports no bundles/),
    ])
  })
})

describe('loadVersions', () => {
  const rename = (name, from, to, declaration = 'export class') =>
    `import { schema, VersionChange } from 'fastify-api-versions/core'
    ${declaration} ${name} extends VersionChange {
      description = 'A rename.'
      instructions = [schema('User').field('${to}').had({ name: '${from}' })]
    }`
  const load = (options) => `const history = await loadVersions(new URL('changes', import.meta.url), ${options})
    const User = { $id: 'User', type: 'object', properties: { e: { type: 'integer' } } }
    const versions = new VersionBundle({ ...history, schemas: [User] })
    show({
      list: versions.versions.map(({ value, aliases, changes }) => [value, ...aliases, ...changes.map(({ name }) => name)]),
      value: versions.migrate(User, { a: 1 }, { from: versions.versions.at(-1).value }),
    })`

  it('reads TypeScript and JavaScript in the order of their names, and passes over what is no change', async () => {
    const files = {
      'changes/head/e.js': rename('E', 'd', 'e'),
      'changes/2026-01-01/10-c.ts': `${rename('C', 'b', 'c', 'export default class')}\nexport const unused: number = 1`,
      'changes/2026-01-01/9-d.mjs': rename('D', 'c', 'd'),
      'changes/2025-01-01/b.js': rename('B', 'a', 'b'),
      'changes/2025-01-01/b.ts': rename('B', 'a', 'b'),
      ...Object.fromEntries(
        ['b.d.ts', 'b.js.map', 'b.test.ts', '_shared.js', 'index.js', 'notes.md'].map((name) => [
          `changes/2025-01-01/${name}`,
          '!',
        ]),
      ),
    }
    const options = "{ versions: [new Version('2024-01-01'), new Version('2025-01-01', { aliases: ['oak'] })] }"
    expect(await run(files, load(options))).toEqual({
      list: [['2026-01-01', 'D', 'C'], ['2025-01-01', 'oak', 'B'], ['2024-01-01']],
      value: { e: 1 },
    })
  })

  it('orders labels by the list, and can load through the caller', async () => {
    const files = { 'changes/beta/e.js': rename('E', 'b', 'e'), 'changes/gamma/b.js': rename('B', 'a', 'b') }
    const options = `{ format: 'string', versions: ['beta', 'gamma', 'alpha'].map((value) => new Version(value)),
      import: async (url) => ({ Wrapped: class Wrapped extends Object.values(await import(url))[0] {} }) }`
    expect(await run(files, load(options))).toEqual({
      list: [['beta', 'Wrapped'], ['gamma', 'Wrapped'], ['alpha']],
      value: { e: 1 },
    })
  })

  it('reports together every file whose change would otherwise be missed', async () => {
    const files = {
      'changes/stray.js': rename('S', 'a', 'b'),
      'changes/v2/broken.js': 'throw new Error("No database.")',
      'changes/v2/hidden.js': rename('H', 'a', 'b', 'class'),
      'changes/v2/pair.js': `${rename('P', 'a', 'b')}\nexport class Q extends P {}`,
      'changes/v2/users/deep.js': rename('D', 'a', 'b'),
    }
    const script = `const problems = (folder) => loadVersions(folder, { format: 'string' }).catch((error) => error.problems)
      show([...await problems('changes'), ...await problems('missing')])`
    expect(await run(files, script)).toEqual(
      [
        /stray.js belongs to no version/,
        /broken.js cannot be loaded: No database/,
        /hidden.js exports no changes/,
        /pair.js exports 2 changes/,
        /users is not searched/,
        /v2 has no place in the order/,
        /missing cannot be read/,
      ].map((message) => expect.stringMatching(message)),
    )
  })
})
