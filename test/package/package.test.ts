import { cpSync, mkdtempSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { publint } from 'publint'
import { beforeAll, describe, expect, it } from 'vitest'
import { manifest, run, scratch, source, tarball } from './packed.js'

it('passes publint', async () => {
  const { messages } = await publint({
    pack: { tarball: new Uint8Array(readFileSync(tarball)).buffer },
    level: 'warning',
  })
  expect(messages).toEqual([])
})

describe.each([
  ['npm pack', tarball],
  ['a git URL', `git+${pathToFileURL(source)}`],
])('installed from %s', (_, specifier) => {
  const project = mkdtempSync(join(scratch, 'project-'))
  const binary = (name, ...args) => run(project, join(project, 'node_modules/.bin', name), ...args)
  const node = (...args) => run(project, process.execPath, ...args)

  beforeAll(async () => {
    cpSync(new URL('project', import.meta.url), project, { recursive: true })
    writeFileSync(join(project, 'package.json'), JSON.stringify({ private: true, type: 'module' }))
    const others = ['fastify', '@sinclair/typebox', 'typescript', '@types/node'].map(
      (name) => `${name}@${manifest.devDependencies[name]}`,
    )
    await run(project, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', specifier, ...others)
  }, 900_000)

  it('holds the build, the licence and the notes, and nothing else', () => {
    const files = readdirSync(join(project, 'node_modules', manifest.name)).filter((name) => name !== 'node_modules')
    expect(files.sort()).toEqual(['CHANGELOG.md', 'LICENSE', 'README.md', 'dist', 'package.json'])
  })

  it('compiles under strict TypeScript, serves an old client, and finds the assets of its pages', async () => {
    await binary(
      'tsc',
      '--strict',
      '--noImplicitOverride',
      '--module',
      'nodenext',
      '--target',
      'es2023',
      '--outDir',
      'out',
      'main.ts',
    )
    const result = JSON.parse(await node('out/main.js'))

    expect(result).toMatchObject({
      old: { status: 200, version: '2024-01-01' },
      newest: { status: 201, version: '2025-06-01' },
      verify: 'function',
    })
    expect([result.old.body, result.newest.body]).toEqual([{ login: 'ada' }, { username: 'ada' }])
    expect(result.stored).toEqual({ username: 'ada' })
    expect(result.docs.length).toBeGreaterThan(2)
    expect(new Set([...result.docs, ...result.changelog])).toEqual(new Set([200]))
  })

  it('runs the command line on a TypeScript app', async () => {
    expect(await binary('api-versions', 'changelog', '--versions', 'whole-idea.ts')).toContain(
      '`login` is now `username`',
    )
    await binary('api-versions', 'lock', '--app', 'app.ts')
    await binary('api-versions', 'check', '--app', 'app.ts')

    const app = join(project, 'whole-idea.ts')
    const original = readFileSync(app, 'utf8')
    writeFileSync(app, original.replace('username: Type.String()', 'username: Type.Integer()'))
    const checking = binary('api-versions', 'check', '--app', 'app.ts').finally(() => writeFileSync(app, original))
    await expect(checking).rejects.toMatchObject({ code: 1 })
  })

  it('loads no Fastify for /core and /data', async () => {
    // Fastify and its plugins are CommonJS, so they show in this cache even when imported.
    const fastifyLoadedBy = async (entry) => {
      const loaded = await node(
        '-e',
        `import('${entry}').then(() => console.log(Object.keys(require.cache).join('\\n')))`,
      )
      return loaded
        .split('\n')
        .filter((file) => /node_modules.(fastify|fastify-plugin|@fastify.swagger)[\\/]/.test(file))
    }
    expect(await fastifyLoadedBy('fastify-api-versions/core')).toEqual([])
    expect(await fastifyLoadedBy('fastify-api-versions/data')).toEqual([])
    expect(await fastifyLoadedBy('fastify-api-versions')).not.toEqual([])
  })

  it('can be required from CommonJS', async () => {
    expect(await node('-p', "typeof require('fastify-api-versions').apiVersions")).toBe('function\n')
  })
})
