import { execFile } from 'node:child_process'
import { cpSync, existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath, pathToFileURL } from 'node:url'
import { promisify } from 'node:util'
import { publint } from 'publint'
import { afterAll, beforeAll, describe, expect, it } from 'vitest'

const root = fileURLToPath(new URL('../..', import.meta.url))
const manifest = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'))
const scratch = mkdtempSync(join(tmpdir(), 'package-'))
const source = join(scratch, 'source')
const tarball = join(scratch, `${manifest.name}-${manifest.version}.tgz`)

// `npm run` points these at the checkout, which a user's project knows nothing of.
const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^(npm_(package|lifecycle|config_local_prefix)|NODE_PATH)/.test(name),
  ),
)

async function run(cwd, command, ...args) {
  try {
    return (await promisify(execFile)(command, args, { cwd, env })).stdout
  } catch (error) {
    error.message += error.stdout
    throw error
  }
}

// A copy, so that packing leaves the checkout's own build alone, and with no `dist`, so that `prepare` must make it.
beforeAll(async () => {
  const files = await run(root, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard')
  for (const file of files.split('\0').filter((file) => file && existsSync(join(root, file)))) {
    cpSync(join(root, file), join(source, file))
  }
  await run(source, 'git', 'init')
  await run(source, 'git', 'add', '.')
  const identity = ['-c', 'user.name=test', '-c', 'user.email=test@example.com', '-c', 'commit.gpgsign=false']
  await run(source, 'git', ...identity, 'commit', '-m', 'Copy')

  symlinkSync(join(root, 'node_modules'), join(source, 'node_modules'))
  await run(source, 'npm', 'pack', '--pack-destination', scratch)
})

afterAll(() => rmSync(scratch, { recursive: true, force: true }))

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
