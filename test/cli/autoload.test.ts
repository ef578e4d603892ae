import { expect, it } from 'vitest'
import { project } from './project.js'

const route = (path) => `import type { FastifyInstance } from 'fastify'
import { User } from '@/schemas.js'
enum Status { Ok = 200 }
export default async function (app: FastifyInstance) {
  app.get('${path}', { schema: { response: { [Status.Ok]: User } } }, async () => ({}))
}`

const files = (wait) => ({
  'tsconfig.json': '{ "compilerOptions": { "paths": { "@/*": ["./*"] } } }',
  'schemas.ts': `${wait}
    console.log('schemas ran')
    export const User = { $id: 'User', type: 'object', properties: { username: { type: 'string' } } }`,
  'plugins/versions.ts': `import fp from 'fastify-plugin'
    import { apiVersions, schema, Version, VersionBundle, VersionChange } from 'fastify-api-versions'
    class Rename extends VersionChange {
      description: string = 'Renamed.'
      instructions = [schema('User').field('username').had({ name: 'login' })]
    }
    const versions = new VersionBundle({ versions: [new Version('2025-01-01', { changes: [Rename] }), new Version('2024-01-01')] })
    export default fp(async (app) => { await app.register(apiVersions, { versions }) })`,
  'routes/me.ts': route('/me'),
  'routes/you.ts': `${route('/')}\nexport const autoPrefix = '/you'`,
  'routes/helper.ts': 'export const notAPlugin: number = 1',
  'routes/admin/index.ts': route('/owner'),
  'routes/admin/autohooks.ts': "export default async (app: any) => { console.log('hooks ran') }",
  'app.ts': `import { join } from 'node:path'
    import autoload from '@fastify/autoload'
    import Fastify from 'fastify'
    export default async () => {
      const app = Fastify()
      await app.register(autoload, { dir: join(import.meta.dirname, 'plugins') })
      return app.register(autoload, { dir: join(import.meta.dirname, 'routes'), autoHooks: true })
    }`,
})

// Autoload takes any process that Vitest started for one that can load TypeScript.
const env = { VITEST: undefined, VITEST_WORKER_ID: undefined }

it.each([
  ['module', 'await new Promise((resolve) => setTimeout(resolve, 50))'],
  ['commonjs', ''],
])('loads TypeScript through @fastify/autoload in a %s package, each module once', async (type, wait) => {
  const app = project({ ...files(wait), 'package.json': JSON.stringify({ type }) })
  const { stdout, stderr } = await app.run('openapi --app app.ts --at 2024-01-01', { env })

  expect(stderr).toBe('schemas ran\nhooks ran\n')
  const { paths, components } = JSON.parse(stdout)
  expect(Object.keys(paths).sort()).toEqual(['/admin/owner', '/me', '/you'])
  for (const { get } of Object.values(paths)) expect(JSON.stringify(get.responses)).toContain('schemas/User')
  expect(Object.keys(components.schemas.User.properties)).toEqual(['login'])
})

it('names the autoloaded file that throws', async () => {
  const app = project({ ...files(''), 'routes/me.ts': "const why: string = 'no database'\nthrow new Error(why)" })
  const { code, stderr } = await app.run('lock', { env })
  expect([code, stderr]).toEqual([2, expect.stringContaining('no database (routes/me.ts:2)')])
})
