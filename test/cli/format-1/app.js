// The app that the lock beside it was written for. Users keep such locks for good, so neither may be edited.
import Fastify from 'fastify'
import {
  apiVersions,
  endpoint,
  fromAccept,
  fromHeader,
  fromPath,
  fromQuery,
  schema,
  Version,
  VersionBundle,
  VersionChange,
} from 'fastify-api-versions'

const text = { type: 'string' }
const Folder = {
  $id: 'Folder',
  type: 'object',
  description: 'Holds files.',
  additionalProperties: false,
  required: ['name', 'id'],
  properties: {
    id: { type: 'integer', exclusiveMinimum: 0, readOnly: true },
    name: { type: 'string', minLength: 1, maxLength: 80, pattern: '^[^/]+$', examples: ['Letters'] },
    access: { anyOf: ['private', 'public'].map((member) => ({ type: 'string', const: member })), default: 'private' },
    owner: { type: 'string', format: 'email', nullable: true },
    folders: { type: 'array', maxItems: 10, items: { $ref: 'Folder' } },
    position: { type: 'array', items: [{ type: 'number' }, { type: 'number' }], minItems: 2, additionalItems: false },
    labels: { type: 'object', additionalProperties: text, deprecated: true },
  },
}

class RenameTitle extends VersionChange {
  description = 'The title is now the name.'
  instructions = [
    schema(Folder).field('name').had({ name: 'title' }),
    endpoint('PUT', '/folders/:id').had({ statusCode: 200 }),
  ]
}

const dated = new VersionBundle({
  versions: [
    new Version('2025-01-01', { changes: [RenameTitle], aliases: ['stable'] }),
    new Version('2024-01-01', { sunset: '2099-01-01' }),
  ],
})
const numbered = new VersionBundle({ format: 'string', versions: [new Version('v1')] })

async function folders(app) {
  await app.register(apiVersions, {
    versions: dated,
    from: [fromHeader('Api-Date'), fromQuery('at'), fromAccept({ vendor: 'files' })],
    defaultVersion: 'oldest',
    docs: false,
    openapi: {
      components: { securitySchemes: { key: { type: 'apiKey', in: 'header', name: 'x-key' } } },
      security: [{ key: [] }],
    },
    webhooks: { moved: { body: Folder } },
  })
  const route = {
    operationId: 'putFolder',
    summary: 'Creates or replaces a folder',
    headers: { type: 'object', required: ['If-Match'], properties: { 'If-Match': text } },
    querystring: { type: 'object', properties: { expand: { type: 'array', items: text } } },
    body: Folder,
    response: { 201: Folder, '4xx': { type: 'object', properties: { message: text } } },
  }
  app.put('/folders/:id', { schema: route }, async () => ({}))
}

async function reports(app) {
  await app.register(apiVersions, { versions: numbered, from: fromPath('version'), docs: false })
  const response = { 200: { content: { 'text/csv': { schema: text } } }, 204: { type: 'null' } }
  app.get('/:version/usage', { schema: { response } }, async () => '')
}

export default () => Fastify().register(folders).register(reports, { prefix: '/reports' })
