import { execFile } from 'node:child_process'
import { promisify } from 'node:util'
import { expect, it } from 'vitest'

// In a process of its own, where the module loader can be watched from the start.
const PROGRAM = `
import { Session } from 'node:inspector'
const files = []
const session = new Session()
session.connect()
session.on('Debugger.scriptParsed', ({ params }) => files.push(params.url))
session.post('Debugger.enable')

const { default: Fastify } = await import('fastify')
const { apiVersions, Version, VersionBundle } = await import('fastify-api-versions')
const app = Fastify()
await app.register(apiVersions, { versions: new VersionBundle({ versions: [new Version('2024-01-01')] }) })
await app.ready()
const atStart = [...files]
await app.inject('/openapi.yaml')
console.log(JSON.stringify([atStart, files].map((list) => list.filter((file) => !file.startsWith('node:')))))
`
const HEAVY = ['/@fastify/swagger/', '/markdown-it/', '/yaml/', '/dist/portal/pages/', '/dist/portal/assets/']

it('loads nothing that documents and pages need until one is asked for', async () => {
  const { stdout } = await promisify(execFile)(process.execPath, ['--input-type=module', '-e', PROGRAM], {
    cwd: new URL('../..', import.meta.url),
  })
  const [atStart, afterwards] = JSON.parse(stdout).map((files) =>
    HEAVY.filter((part) => files.some((file) => file.includes(part))),
  )
  expect(atStart).toEqual([])
  expect(afterwards).toEqual(HEAVY)
})
