import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { cpSync, mkdtempSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import MarkdownIt from 'markdown-it'
import { beforeAll, describe, expect, it, onTestFinished } from 'vitest'
import { env, manifest, run, scratch, tarball } from './packed.js'

const page = readFileSync(new URL('../../docs/stacks.md', import.meta.url), 'utf8')
const blocks = new MarkdownIt().parse(page, {}).filter(({ type }) => type === 'fence')
const commands = blocks.filter(({ info }) => info === 'sh').flatMap(({ content }) => content.trim().split('\n'))

const project = mkdtempSync(join(scratch, 'stacks-'))
const write = (name, text) => writeFileSync(join(project, name), text)
const shell = (line) => run(project, 'sh', '-c', line)
const compiled = async (name) => JSON.parse(await run(project, process.execPath, `out/${name}.js`))

const VISIT = { at: '1970-01-01T00:00:00.000Z' }
const ENGINE_RESULTS = {
  served: [{ ...VISIT, name: 'ada' }, 'yes', [1970]],
  refused: "body must have required property 'name'",
  migrated: { ...VISIT, name: 'ada' },
  stored: { ...VISIT, guest: 'ada' },
  paths: ['/calls'],
  yaml: true,
  changelog: true,
  failures: [],
}

beforeAll(async () => {
  cpSync(new URL('stacks', import.meta.url), project, { recursive: true })
  for (const { content } of blocks.filter(({ info }) => info !== 'sh')) write(/^\/\/ (\S+)\n/.exec(content)[1], content)
  write('package.json', JSON.stringify({ private: true, type: 'module' }))
  const compilerOptions = {
    ...{ strict: true, skipLibCheck: true, module: 'nodenext', target: 'es2023', types: ['node'], outDir: 'out' },
    ...{ experimentalDecorators: true, emitDecoratorMetadata: true },
  }
  write('tsconfig.json', JSON.stringify({ compilerOptions }))

  // One install is quicker than the page's several. Only the line that reads what is installed has to follow it.
  const pin = commands.find((line) => line.includes('$('))
  const named = commands.flatMap((line) => /^npm install (?:--save-dev )?([^$]*)$/.exec(line)?.[1].split(' ') ?? [])
  const usual = ['@sinclair/typebox', 'typescript', '@types/node'].map(
    (name) => `${name}@${manifest.devDependencies[name]}`,
  )
  await run(
    project,
    'npm',
    'install',
    '--prefer-offline',
    '--no-audit',
    '--no-fund',
    tarball,
    ...usual,
    ...new Set(named),
  )
  await shell(`${pin} --prefer-offline --no-audit --no-fund`)
  await shell('npx tsc && rm out/*.test.js')
}, 900_000)

describe('an esbuild bundle', () => {
  // Beside the project, where no node_modules is in reach.
  const deployed = mkdtempSync(join(scratch, 'deployed-'))

  beforeAll(async () => {
    await shell('node build.js')
    cpSync(join(project, 'dist'), deployed, { recursive: true })
  })

  it.each(['server.cjs', 'server.mjs'])('serves versions and the whole portal as %s', async (file) => {
    const server = spawn(process.execPath, [file], {
      cwd: deployed,
      env: { ...env, PORT: '0' },
      stdio: ['ignore', 'pipe', 'inherit'],
    })
    onTestFinished(() => void server.kill())
    const [output] = await Promise.race([once(server.stdout, 'data'), once(server, 'exit')])
    const url = String(output).trim()
    expect(url).toMatch(/^http:\S+$/)

    const headers = { 'x-api-version': '2024-01-01', 'content-type': 'application/json' }
    const created = await fetch(`${url}/users`, { method: 'POST', headers, body: '{"login":"ada"}' })
    expect(await created.json()).toEqual({ login: 'ada' })
    const text = async (path) => (await fetch(new URL(path, `${url}/docs`))).text()
    expect(await text('/changelog.md')).toMatch(/^- +"login": .*\n\+ +"username": /m)
    expect(await text('/docs/assets/changelog.css')).toContain('.example')

    const assets = [
      ...((await text('/docs')) + (await text('/scalar'))).matchAll(/<(?:script|link)[^>]* (?:src|href)="([^"]+)"/g),
    ].map(([, path]) => path)
    expect(assets.join()).toMatch(/swagger-ui-bundle\.js.*standalone\.js/)
    for (const path of [...assets, '/docs/assets/oauth2-redirect.html']) {
      expect((await fetch(new URL(path, `${url}/docs`), { method: 'HEAD' })).status, path).toBe(200)
    }
  })

  it.each(['cjs', 'esm'])('works as %s with its names minified, and warns of what the pages lack', async (format) => {
    write(
      'run-engine.js',
      "import { exercise } from './engine.ts'\nexercise().then((all) => console.log(JSON.stringify(all)))",
    )
    const file = join(deployed, format === 'cjs' ? 'engine.cjs' : 'engine.mjs')
    const banner = format === 'esm' ? [`--banner:js=${/const js = "(.*)"/.exec(page)[1]}`] : []
    const flags = ['--bundle', '--minify', '--platform=node', `--format=${format}`, `--outfile=${file}`, ...banner]
    await run(project, 'npx', 'esbuild', 'run-engine.js', ...flags)

    expect(JSON.parse(await run(deployed, process.execPath, file))).toEqual({
      results: ENGINE_RESULTS,
      warnings: [expect.stringContaining('docs.assetsFolder'), expect.stringContaining('keepNames')],
      viewer: 500,
    })
  })
})

it.each(commands.filter((line) => line.includes('npx jest')))('passes under %s', async (line) => {
  write(
    'engine.test.ts',
    `import { expect, test } from '@jest/globals'
    import { exercise } from './engine.js'
    test('the engine', async () => {
      expect(await exercise()).toEqual({ results: ${JSON.stringify(ENGINE_RESULTS)}, warnings: [], viewer: 200 })
    })`,
  )
  const report = JSON.parse(await shell(`${line} --json --runInBand --testTimeout 60000`))
  expect(report).toMatchObject({ success: true, numPassedTests: 3 })
})

describe('a NestJS app', () => {
  it('is versioned, with guards and pipes on head and coded errors', async () => {
    expect(await compiled('nest')).toMatchObject({
      old: { status: 201, version: '2024-01-01', body: { login: 'ada' } },
      newest: { status: 201, version: '2025-06-01', body: { username: 'ada' } },
      guarded: { status: 403, version: '2024-01-01' },
      thrown: { status: 409, body: { login: 'taken' } },
      smuggled: { status: 201, body: { login: 'ada' } },
      invalid: { status: 400, body: { message: "body must have required property 'login'" } },
      unsupported: { status: 400, body: { code: 'API_VERSION_UNSUPPORTED' } },
      documented: ['login'],
      failures: [],
    })
  })

  it('is guarded by the command line', async () => {
    const [lock, check, verify] = commands.filter((line) => line.startsWith('npx api-versions'))
    for (const line of [lock, check, verify]) await shell(line)

    const original = readFileSync(join(project, 'versions.ts'), 'utf8')
    onTestFinished(() => write('versions.ts', original))
    write('versions.ts', original.replace('username: Type.String()', 'username: Type.Integer()'))
    await expect(shell(check)).rejects.toMatchObject({ code: 1 })
  })
})

it("puts the version that was served on the request's span", async () => {
  expect(await compiled('spans')).toEqual([
    [200, '2024-01-01'],
    [200, '2025-06-01'],
    [400, '2024-01-01'],
    [400, null],
  ])
})
