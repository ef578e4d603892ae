// The app for which release 0.1.0 wrote the lock beside it, without reading its Zod schemas. Neither may be edited.
import Fastify from 'fastify'
import { apiVersions, endpoint, Version, VersionBundle, VersionChange } from 'fastify-api-versions'
import { serializerCompiler, validatorCompiler } from 'fastify-type-provider-zod'
import { z } from 'zod'

const Note = z.object({ title: z.string().min(1), tags: z.array(z.string()).optional() }).meta({ id: 'Note' })
const Kind = z.enum(['text', 'list'])

class DropHeading extends VersionChange {
  description = 'The title is no longer sent as a header.'
  instructions = [
    endpoint('GET', '/notes/:id').convertResponse((response) => {
      response.headers['x-heading'] = response.body.title
    }),
  ]
}

const versions = new VersionBundle({
  versions: [new Version('2025-01-01', { changes: [DropHeading] }), new Version('2024-01-01')],
})

async function notes(app) {
  app.setValidatorCompiler(validatorCompiler).setSerializerCompiler(serializerCompiler)
  const handler = async () => ({})
  const params = z.object({ id: z.coerce.number().int() })
  const headers = z.object({ 'x-tenant': z.string() })
  const querystring = z.object({ kind: Kind, limit: z.coerce.number().default(10) })
  app.post('/notes', { schema: { headers, body: Note, response: { 201: Note, 204: z.null() } } }, handler)
  app.get('/notes', { schema: { querystring, response: { 200: z.array(Note) } } }, handler)
  app.get('/notes/:id', { schema: { params, response: { 200: Note, 404: z.string().max(80) } } }, handler)
  const body = { content: { 'application/json': { schema: z.union([Note, Kind]) } } }
  app.put('/notes/:id', { schema: { params, body, response: { 200: Kind, 202: Note.nullable() } } }, handler)
  app.route({ method: 'QUERY', url: '/notes', schema: { body: Note, response: { 200: z.array(Note) } }, handler })
}

export default async function build() {
  const app = Fastify()
  await app.register(apiVersions, { versions, docs: false, webhooks: { noted: { body: Note } } })
  const count = { type: 'object', required: ['total'], properties: { total: { type: 'integer' } } }
  app.get('/count', { schema: { response: { 200: count } } }, async () => ({ total: 0 }))
  await app.register(notes)
  return app
}
