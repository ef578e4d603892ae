import type { FastifyPluginAsyncTypebox } from '@fastify/type-provider-typebox'
import { Type } from '@sinclair/typebox'
import type { FastifyRequest } from 'fastify'
import { Downgrade, Unauthorized } from '../errors.js'
import { ApiKey } from '../schemas.js'
import { versions } from '../versions.js'

const common = { tags: ['API key'], security: [{ apiKey: [] }], response: { 200: ApiKey } }

export const apiKeyRoutes: FastifyPluginAsyncTypebox = async (app) => {
  app.get('/api-key', { schema: { ...common, summary: 'Read the version that your key is pinned to' } }, keyOf)

  app.post(
    '/api-key/upgrade',
    {
      schema: {
        ...common,
        summary: 'Pin your key to a newer version',
        body: Type.Object({ version: Type.String({ examples: ['latest'] }) }),
      },
    },
    async (request) => {
      const { name } = keyOf(request)
      // The pin is a date, never `latest`, so that the next release does not move it.
      const version = versions.resolve(request.body.version).value
      const [key] = await app.database.all<ApiKey>(
        'update api_keys set pinned_version = $2 where name = $1 and pinned_version <= $2 returning name, pinned_version',
        [name, version],
      )
      if (!key) throw new Downgrade(version)
      return key
    },
  )
}

function keyOf(request: FastifyRequest): ApiKey {
  if (!request.apiKey) throw new Unauthorized()
  return request.apiKey
}
