import { spawn } from 'node:child_process'
import {
  chmodSync,
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs'
import { createRequire } from 'node:module'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { afterAll, expect } from 'vitest'

export const checkout = fileURLToPath(new URL('../..', import.meta.url))

// The package lies in node_modules as npm would put it there, and finds its dependencies one directory up.
const scratch = realpathSync(mkdtempSync(join(tmpdir(), 'api-versions-cli-')))
const workspace = join(scratch, 'workspace')
const installed = join(workspace, 'node_modules/fastify-api-versions')
const manifest = JSON.parse(readFileSync(join(checkout, 'package.json'), 'utf8'))
export const binary = join(workspace, 'node_modules/.bin/api-versions')
symlinkSync(join(checkout, 'node_modules'), join(scratch, 'node_modules'))
for (const name of ['package.json', 'dist']) cpSync(join(checkout, name), join(installed, name), { recursive: true })
mkdirSync(dirname(binary))
symlinkSync(join(installed, manifest.bin['api-versions']), binary)
chmodSync(binary, 0o755)
afterAll(() => rmSync(scratch, { recursive: true }))

const { FORCE_COLOR, NO_COLOR, NODE_OPTIONS, ...environment } = process.env

export function execute(command, args, { cwd, env = {}, input = '' }) {
  return new Promise((resolve, reject) => {
    const child = spawn(command, args, { cwd, env: { ...environment, ...env } })
    const output = { stdout: '', stderr: '' }
    for (const name of ['stdout', 'stderr'])
      child[name].setEncoding('utf8').on('data', (text) => (output[name] += text))
    child.on('error', reject).on('close', (code) => resolve({ code, ...output }))
    child.stdin.on('error', () => {}).end(input)
  })
}

const argumentsOf = (line) => (Array.isArray(line) ? line : line.split(' '))

/** A directory with these files, in which the package is installed. */
export function project(files = {}, settings = { app: 'app.ts' }) {
  const root = mkdtempSync(join(workspace, 'project-'))
  const path = (name) => join(root, name)
  const self = {
    root,
    path,
    has: (name) => existsSync(path(name)),
    list: (name) => readdirSync(path(name), { recursive: true }).sort(),
    read: (name) => readFileSync(path(name), 'utf8'),
    write(name, content) {
      mkdirSync(dirname(path(name)), { recursive: true })
      writeFileSync(path(name), content)
    },
    edit(name, from, to) {
      const edited = self.read(name).replace(from, to)
      expect(edited, `${name} holds ${from}`).not.toBe(self.read(name))
      self.write(name, edited)
    },
    run: (line, options = {}) => execute(binary, argumentsOf(line), { cwd: root, ...options }),
    async json(line) {
      const { stdout, stderr } = await self.run(`${line} --json`)
      expect(stdout, stderr).not.toBe('')
      return JSON.parse(stdout)
    },
    typecheck(...names) {
      const flags =
        '--noEmit --strict --skipLibCheck --noImplicitOverride --module nodenext --target es2023 --types node'
      const tsc = join(checkout, 'node_modules/typescript/bin/tsc')
      return execute(process.execPath, [tsc, ...flags.split(' '), ...names], { cwd: root })
    },
  }
  self.write('package.json', JSON.stringify({ name: 'consumer', type: 'module', 'api-versions': settings }))
  for (const [name, content] of Object.entries(files)) self.write(name, content)
  return self
}

/**
 * The same, but each call runs in this process, which spares loading Fastify anew. Node keeps a JavaScript module
 * for good, so only a TypeScript one can be edited between calls.
 */
export function quickProject(files, settings) {
  const self = project(files, settings)
  return Object.assign(self, { spawn: self.run, run: (line) => callHere(self.root, argumentsOf(line)) })
}

async function callHere(root, args) {
  const require = createRequire(join(installed, 'package.json'))
  const output = { stdout: '', stderr: '' }
  const [cwd, stdout, stderr] = [process.cwd(), process.stdout.write, process.stderr.write]
  for (const name of ['stdout', 'stderr']) {
    process[name].write = (text) => {
      output[name] += text
      return true
    }
  }
  process.chdir(root)
  try {
    await require('./dist/cli/program.js').run(args)
    return { code: process.exitCode ?? 0, ...output }
  } finally {
    process.chdir(cwd)
    Object.assign(process, { exitCode: undefined })
    process.stdout.write = stdout
    process.stderr.write = stderr
    for (const file of Object.keys(require.cache)) if (file.startsWith(root)) delete require.cache[file]
  }
}

/** Replaces the project's view of the package with what npm installs from the tarball of the build. */
export async function installPacked(self) {
  const staged = mkdtempSync(join(scratch, 'pack-'))
  cpSync(join(checkout, 'dist'), join(staged, 'dist'), { recursive: true })
  // Without these npm neither builds again nor asks a registry. The package suite installs with them.
  const { scripts, dependencies, peerDependencies, ...offline } = manifest
  writeFileSync(join(staged, 'package.json'), JSON.stringify(offline))
  const npm = async (cwd, ...args) => {
    const { code, stdout, stderr } = await execute('npm', [...args, '--offline', `--cache=${staged}/.npm`], { cwd })
    expect(code, stderr).toBe(0)
    return stdout.trim()
  }
  await npm(self.root, 'install', '--no-audit', `--prefix=${self.root}`, join(staged, await npm(staged, 'pack')))
  self.run = (line) => execute(self.path('node_modules/.bin/api-versions'), argumentsOf(line), { cwd: self.root })
}

/** A small app with two versions. `login` became `username` in the second. */
export const usersApp = `import Fastify from 'fastify'
import { apiVersions, endpoint, fromPath, schema, Version, VersionBundle, VersionChange } from 'fastify-api-versions'

const Address = { $id: 'Address', type: 'object', properties: { city: { type: 'string' } } }
const User = {
  $id: 'User',
  type: 'object',
  required: ['username', 'age'],
  properties: { username: { type: 'string' }, age: { type: 'integer' }, address: Address },
}

class RenameLogin extends VersionChange {
  description = 'The login is now the username.'
  instructions = [schema(User).field('username').had({ name: 'login' })]
}

export const versions = new VersionBundle({
  versions: [new Version('2025-01-01', { changes: [RenameLogin] }), new Version('2024-01-01')],
})

export default async function build() {
  const app = Fastify()
  await app.register(apiVersions, { versions })
  app.post('/users', { schema: { body: User, response: { 201: User } } }, async () => ({}))
  app.get('/users/:id', { schema: { response: { 200: User } } }, async () => ({}))
  return app
}
`

export async function lockedProject(app = usersApp) {
  const locked = quickProject({ 'app.ts': app })
  expect(await locked.run('lock')).toMatchObject({ code: 0, stderr: '' })
  return locked
}

/** A wrong call: exit 2, one message, and no stack trace. */
export function expectRefusal({ code, stdout, stderr }, message) {
  expect(stderr).toMatch(message)
  expect(stderr.match(/^error: /gm)).toHaveLength(1)
  expect(stderr).not.toMatch(/^\s+at /m)
  expect({ code, stdout }).toEqual({ code: 2, stdout: '' })
}
