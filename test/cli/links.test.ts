import { expect, it } from 'vitest'
import { lockedProject, quickProject } from './project.js'

const source = `import Fastify from 'fastify'
import { apiVersions, endpoint, routeUrl, Version, VersionBundle, VersionChange } from 'fastify-api-versions'

class UseCents extends VersionChange {
  description = 'Users are accounts, and amounts are in cents.'
  instructions = [
    endpoint('GET', '/accounts').query.field('min').had({}, { up: (euros) => euros * 100, down: (cents) => cents / 100 }),
    endpoint('GET', '/accounts/:id').had({ path: '/users/:id' }),
  ]
}

export const versions = new VersionBundle({
  versions: [new Version('2025-01-01', { changes: [UseCents] }), new Version('2024-01-01')],
})

export default async function build() {
  const app = Fastify()
  await app.register(apiVersions, { versions })
  const querystring = { type: 'object', properties: { min: { type: 'number' } } }
  const Page = { type: 'object', properties: { next: routeUrl({ type: 'string' }) } }
  app.get('/accounts', { schema: { querystring, response: { 200: Page } } }, async () => ({}))
  app.get('/accounts/:id', async () => ({}))
  return app
}
`

it('explains whose links are spelled anew, on a route that declares some', async () => {
  const app = quickProject({ 'app.ts': source })
  const { stdout } = await app.run('explain GET /accounts --at 2024-01-01')
  expect(stdout).toMatch(/^Links\n.*Location.*\n {2}- UseCents \(2025-01-01\): GET \/accounts, GET \/accounts\/:id$/m)
  expect(await app.json('explain GET /accounts')).not.toHaveProperty('links')
  expect(await app.json('explain GET /users/7 --at 2024-01-01')).not.toHaveProperty('links')
})

it.each([
  ['its marker goes', "routeUrl({ type: 'string' })", "{ type: 'string' }"],
  ['its way down changes', 'cents / 100', 'cents / 10'],
])('has a link in the lock, and fails the check when %s', async (_, from, to) => {
  const app = await lockedProject(source)
  expect(app.read('api-versions.lock/2025-01-01.json')).toContain('"/accounts?min=30"')
  expect(await app.run('check --strict')).toMatchObject({ code: 0 })
  app.edit('app.ts', from, to)
  expect(await app.run('check')).toMatchObject({ code: 1, stdout: expect.stringContaining('/accounts?min=30') })
})
