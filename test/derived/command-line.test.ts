import { expect, it } from 'vitest'
import { lockedProject } from '../cli/project.js'

const app = `import Fastify from 'fastify'
import { apiVersions, derivedFrom, schema, Version, VersionBundle, VersionChange } from 'fastify-api-versions'

const properties = { cents: { type: 'integer' }, note: { type: 'string' } }
const Order = { $id: 'Order', type: 'object', required: ['cents'], properties }
const update = derivedFrom(Order, { type: 'object', properties })

class CountCents extends VersionChange {
  description = 'Prices are in cents.'
  instructions = [
    schema(Order).field('cents').had({ name: 'euros' }, { up: (euros) => euros * 100, down: (cents) => Math.round(cents / 100) }),
    schema(update).field('note').had({}, { up: (note) => note.toUpperCase() }),
  ]
}

export const versions = new VersionBundle({
  versions: [new Version('2025-01-01', { changes: [CountCents] }), new Version('2024-01-01')],
})

export default async function build() {
  const app = Fastify()
  await app.register(apiVersions, { versions })
  app.patch('/orders', { schema: { body: update } }, async () => ({}))
  return app
}
`

it('the lock holds no marker, and guards the code that a copy runs', async () => {
  const project = await lockedProject(app)
  const texts = project.list('api-versions.lock').map((name) => project.read(`api-versions.lock/${name}`))
  expect(texts.join()).not.toMatch(/copy|marker|Root/)
  expect(await project.run('check --strict')).toMatchObject({ code: 0 })
  expect((await project.run('explain PATCH /orders --at 2024-01-01')).stdout).toContain(
    '`euros` of `Order` is now `cents`',
  )

  project.edit('app.ts', 'euros * 100', 'euros * 10')
  project.edit('app.ts', 'toUpperCase', 'toLowerCase')
  const { code, stdout } = await project.run('check')
  expect(code).toBe(1)
  expect(stdout).toMatch(/Order going up: cents was/)
  expect(stdout).toMatch(/PATCH \/orders going up: .*body\.note was/)
})
