import type { FastifyPluginAsyncTypebox } from '@fastify/type-provider-typebox'
import { Type } from '@sinclair/typebox'
import { listEvents } from '../events.js'
import { Event, Page } from '../schemas.js'
import { versions } from '../versions.js'

const tags = ['Events']

export const eventRoutes: FastifyPluginAsyncTypebox = async (app) => {
  app.get(
    '/events',
    {
      schema: {
        tags,
        summary: 'List events',
        querystring: Page,
        response: { 200: Type.Object({ data: Type.Array(Event) }) },
      },
    },
    async ({ query, apiVersion }) => ({ data: await listEvents(app.database, query.page_size, apiVersion) }),
  )

  app.get(
    '/events/schema',
    {
      schema: {
        tags,
        summary: 'Read the JSON Schema of events and webhooks',
        response: { 200: Type.Object({}, { additionalProperties: true }) },
      },
    },
    async (request) => versions.schemaAt(Event, request.apiVersion),
  )
}
