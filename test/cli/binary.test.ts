import { PassThrough } from 'node:stream'
import { setTimeout } from 'node:timers/promises'
import { describe, expect, it } from 'vitest'
import { startProgress } from '../../src/cli/terminal.js'
import { binary, execute, expectRefusal, lockedProject, project, quickProject, usersApp } from './project.js'

const COMMANDS = 'lock check new verify diff openapi schemas types changelog explain migrate'.split(' ')

describe('the binary', () => {
  it.each(COMMANDS)('has help with examples for %s', async (command) => {
    const help = await quickProject().run(`${command} --help`)
    expect(help).toMatchObject({ code: 0, stdout: expect.stringContaining(`Examples:\n  $ api-versions ${command}`) })
  })

  it.each([
    ['chekc', /unknown command 'chekc'\n\(Did you mean check\?\)/],
    ['check --strcit', /unknown option '--strcit'/],
    ['openapi --version 2024-01-01', /unknown option '--version'/],
    ['diff one.json', /missing required argument 'new'/],
    ['verify --seed soon', /whole number/],
    ['lock', /No app was named.*--app/],
    ['changelog', /No bundle was named.*--versions/],
  ])('exits 2 for the call "%s"', async (line, message) => {
    expectRefusal(await quickProject({}, {}).run(line), message)
  })

  it('uses colour only when asked or on a terminal', async () => {
    const app = await lockedProject()
    expect((await app.spawn('check')).stdout).not.toContain('\x1b')
    expect((await app.spawn('check', { env: { FORCE_COLOR: '1' } })).stdout).toContain('\x1b[32m')
  })

  it('shows progress on a terminal once work is long, and clears it', async () => {
    const [terminal, pipe] = [Object.assign(new PassThrough(), { isTTY: true, columns: 80 }), new PassThrough()]
    const bars = [startProgress(terminal), startProgress(pipe)]
    for (const bar of bars) bar.update('early')
    await setTimeout(1100)
    for (const bar of bars) bar.update('late')
    for (const bar of bars) bar.done()
    expect([String(terminal.read()), pipe.read()]).toEqual(['\r\x1b[Klate\r\x1b[K', null])
  })

  it('shows each of a few steps at once, on a terminal alone', () => {
    const [terminal, pipe] = [Object.assign(new PassThrough(), { isTTY: true, columns: 80 }), new PassThrough()]
    for (const bar of [startProgress(terminal, true), startProgress(pipe, true)])
      for (const step of 'ab') bar.update(step)
    expect([String(terminal.read()), pipe.read()]).toEqual(['\r\x1b[Ka\r\x1b[Kb', null])
  })

  it('prints all of a large result, and is silent when its reader leaves early', async () => {
    const app = project({
      'app.ts': usersApp.replace("$id: 'Address',", "$id: 'Address', description: 'x'.repeat(2e6),"),
    })
    expect((await app.json('schemas')).$defs.Address.description).toHaveLength(2e6)
    expect(await execute('sh', ['-c', '"$0" schemas | head -c 1', binary], { cwd: app.root })).toEqual({
      code: 0,
      stdout: '{',
      stderr: '',
    })
  })

  it('exits 2 when its result cannot be written', async () => {
    const app = project({ 'app.ts': usersApp })
    const readOnly = await execute('sh', ['-c', '"$0" changelog --versions app.ts 1< app.ts', binary], {
      cwd: app.root,
    })
    expectRefusal(readOnly, /Cannot write to standard output/)
  })
})

describe('loading the app', () => {
  it.each([
    ['is missing', undefined, /Cannot load app\.ts: it does not exist/],
    ['has a syntax error', 'const a = 1\nexport default (', /Cannot load app\.ts: .*Unexpected token.*app\.ts:2/],
    [
      'imports what is not there',
      "import './nowhere.js'",
      /Cannot find module '\.\/nowhere\.js' \(imported by app\.ts\)/,
    ],
    ['throws', "\nthrow new Error('No DATABASE_URL')", /Cannot load app\.ts: No DATABASE_URL \(app\.ts:2\)/],
    [
      'calls a library that throws',
      "import Fastify from 'fastify'\nexport default () => Fastify().get('/')",
      /Missing handler[^(]*\(app\.ts:2\)\n$/,
    ],
    ['throws while it builds', "export default () => { throw 'No key' }", /Cannot build the app of app\.ts: No key/],
    [
      'throws from a timer',
      "export default () => new Promise(() => setTimeout(() => { throw new Error('Lost') }))",
      /app\.ts: Lost/,
    ],
    ['ends the process as if all were well', 'process.exit(0)', /ended the process/],
    ['never finishes', 'export default () => new Promise(() => {})', /never comes/],
    ['has no default export', 'export const build = () => {}', /default export.*builds the app/],
    ['is a plugin', "export default async (app) => { app.get('/', () => 1) }", /no arguments\. For a plugin/],
    ['returns nothing', 'export default () => {}', /return the Fastify instance/],
    ['lacks the plugin', "import Fastify from 'fastify'\nexport default () => Fastify()", /does not register/],
    [
      'has a mistake in a change',
      usersApp.replace("field('username')", "field('usrname')"),
      /RenameLogin.*Did you mean "username"/,
    ],
  ])('exits 2 when the module %s', async (_, source, message) => {
    expectRefusal(await project(source === undefined ? {} : { 'app.ts': source }).run('lock'), message)
  })

  const commonJs = usersApp
    .replace(/import (.*) from (.*)/g, 'const $1 = require($2)')
    .replace('export const', 'const')
    .replace('export default', 'module.exports =')
  it.each([
    ['CommonJS', 'app.cjs', commonJs],
    ['a byte-order mark and CRLF', 'app.ts', `\ufeff${usersApp.replaceAll('\n', '\r\n')}`],
    ['UTF-16', 'app.ts', Buffer.from(`\ufeff${usersApp}`, 'utf16le')],
    [
      'an instance as its default export',
      'app.ts',
      `${usersApp.replace('export default ', '')}\nexport default await build()`,
    ],
  ])('takes a module with %s', async (_, name, source) => {
    expect((await project({ [name]: source }).json(`openapi --app ${name}`)).info.version).toBe('2025-01-01')
  })

  it('follows the paths of tsconfig.json, and finds package.json from a subdirectory', async () => {
    const app = project({
      'src/real.ts': usersApp,
      'app.ts': "export { default } from '@/real.js'",
      'tsconfig.json': JSON.stringify({ compilerOptions: { paths: { '@/*': ['./src/*'] } } }),
    })
    expect((await app.run('lock', { cwd: app.path('src') })).code).toBe(0)
    expect(app.list('api-versions.lock')).toHaveLength(2)
  })

  it('keeps what the app logs out of the result, closes it, and ends though it leaves a timer', async () => {
    const noisy = `const app = Fastify({ logger: true })
      console.log('building')
      app.log.info('logging')
      app.addHook('onClose', async () => console.log('closing'))
      setInterval(() => {}, 1000)`
    const { stdout, stderr } = await project({ 'app.ts': usersApp.replace('const app = Fastify()', noisy) }).run(
      'openapi',
    )
    expect(JSON.parse(stdout).info.version).toBe('2025-01-01')
    expect(stderr).toMatch(/building[\s\S]*logging[\s\S]*closing/)
  })

  it('names a mistyped setting, and reads a package.json with a byte-order mark', async () => {
    const app = project({ 'package.json': '\ufeff{ "api-versions": { "ap": "app.ts" } }' })
    expectRefusal(await app.run('lock'), /has no setting "ap"\. Did you mean "app"\?/)
  })
})
