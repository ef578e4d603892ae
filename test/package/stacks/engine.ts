// What the recipe's small app leaves out, in one program that runs both as a bundle and under Jest.
import { Type } from '@sinclair/typebox'
import Fastify from 'fastify'
import { apiVersions, endpoint, schema, Version, VersionBundle, VersionChange } from 'fastify-api-versions'
import { pack, unpack } from 'fastify-api-versions/data'
import { verify } from 'fastify-api-versions/testing'

const OLD = '2024-01-01'

export async function exercise() {
  // Under Jest, `structuredClone` makes its values of other globals than the test's.
  const Visit = structuredClone({
    $id: 'Visit',
    type: 'object',
    properties: { at: { type: 'string', format: 'date-time' }, guest: { type: 'string' } },
    required: ['at', 'guest'],
  })
  const years: number[] = []
  class Change extends VersionChange {
    description = 'A **visit** has a `guest`.'
    instructions = [
      schema(Visit).field('guest').had({ name: 'name' }),
      schema(Visit).field('year').existedAs(Type.Optional(Type.Integer())),
      schema(Visit).down((visit) => {
        if (visit.at instanceof Date) years.push(visit.at.getUTCFullYear())
      }),
      endpoint('POST', '/visits').had({ path: '/calls' }),
      endpoint('POST', '/calls').convertResponse(async (response) => {
        response.headers['x-old'] = 'yes'
      }),
    ]
  }
  const versions = new VersionBundle({
    versions: [new Version('2025-06-01', { changes: [Change] }), new Version(OLD)],
    schemas: [Visit],
  })
  const warnings: string[] = []
  const stream = { write: (line: string) => void warnings.push(JSON.parse(line).msg) }
  const app = Fastify({ logger: { level: 'warn', stream } })
  await app.register(apiVersions, { versions })
  app.post<{ Body: { guest: string } }>(
    '/visits',
    { schema: { body: Visit, response: { 200: Visit } } },
    async ({ body }) => structuredClone({ guest: body.guest, at: new Date(0) }),
  )
  await app.ready()
  const atStart = [...warnings]
  const headers = { 'x-api-version': OLD }
  const send = (payload: object) => app.inject({ method: 'POST', url: '/calls', headers, payload })
  const served = await send({ name: 'ada', at: '2020-01-01T00:00:00Z' })
  const visit = structuredClone({ guest: 'ada', at: new Date(0) })
  const results = {
    served: [served.json(), served.headers['x-old'], [...years]],
    refused: (await send({ guest: 'ada', at: '2020-01-01T00:00:00Z' })).json().message,
    migrated: versions.migrate(Visit, visit, { to: OLD }),
    stored: unpack(versions, structuredClone(pack(versions, Visit, visit, { version: OLD }))),
    paths: Object.keys((await app.inject(`/openapi.json?version=${OLD}`)).json().paths),
    yaml: (await app.inject('/openapi.yaml')).body.includes('/visits:'),
    changelog: (await app.inject('/changelog')).body.includes('<strong>visit</strong>'),
    failures: (await verify(app)).failures,
  }
  return { results, warnings: atStart, viewer: (await app.inject('/docs/assets/swagger-ui.css')).statusCode }
}
