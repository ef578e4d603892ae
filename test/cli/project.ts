import { spawn } from 'node:child_process'
import {
  chmodSync,
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { afterAll, expect } from 'vitest'

export const checkout = fileURLToPath(new URL('../..', import.meta.url))

// The package lies in node_modules as npm would put it there, and finds its dependencies one directory up.
const scratch = mkdtempSync(join(tmpdir(), 'api-versions-cli-'))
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
    run: (line, options = {}) =>
      execute(binary, Array.isArray(line) ? line : line.split(' '), { cwd: root, ...options }),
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
  const locked = project({ 'app.ts': app })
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
