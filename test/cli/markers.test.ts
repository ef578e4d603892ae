import { expect, it } from 'vitest'
import { lockedProject } from './project.js'

const app = `import Fastify from 'fastify'
import { apiVersions, fieldOf, patchOf, schema, Version, VersionBundle, VersionChange } from 'fastify-api-versions'

const text = { type: 'string' }
const object = (properties) => ({ type: 'object', properties })
const Pay = { $id: 'Pay', ...object({ id: text, buyer: text }) }
const Problem = { $id: 'Problem', ...object({ param: fieldOf('Pay', text) }) }
const querystring = object({ sort: fieldOf(Pay, text) })
const body = patchOf(Pay, { type: 'array' })

class NameBuyers extends VersionChange {
  description = 'Customers are buyers.'
  instructions = [schema(Pay).field('buyer').had({ name: 'customer' })]
}

export const versions = new VersionBundle({
  versions: [new Version('2025-01-01', { changes: [NameBuyers] }), new Version('2024-01-01')],
})

export default async function build() {
  const app = Fastify()
  await app.register(apiVersions, { versions })
  app.get('/pays', { schema: { querystring, response: { 200: Pay, 422: Problem } } }, async () => ({}))
  app.patch('/pays', { schema: { body } }, async () => ({}))
  return app
}
`

it('explain tells of marked values, and check notices a removed marker', async () => {
  const project = await lockedProject(app)
  expect(await project.run('check --strict')).toMatchObject({ code: 0 })
  const explained = await project.run('explain PATCH /pays --at 2024-01-01')
  expect(explained.stdout).toContain('`customer` of `Pay` is now `buyer`')
  expect(explained.stdout).toContain('`patchOf` migrates the marked value in the body of `PATCH /pays`')

  project.edit('app.ts', "fieldOf('Pay', text)", 'text')
  project.edit('app.ts', 'fieldOf(Pay, text)', 'text')
  project.edit('app.ts', "patchOf(Pay, { type: 'array' })", "{ type: 'array' }")
  const { code, stdout } = await project.run('check')
  expect(code).toBe(1)
  for (const subject of ['GET /pays going up', 'PATCH /pays going up', 'Problem going down'])
    expect(stdout).toContain(subject)
})
