import Fastify, { type FastifyInstance, type FastifyServerOptions } from 'fastify'
import { apiVersions } from 'fastify-api-versions'
import { authenticate } from './authenticate.js'
import { Database, type DatabaseOptions } from './database/database.js'
import { apiKeyRoutes } from './routes/api-key.js'
import { chargeRoutes } from './routes/charges.js'
import { customerRoutes } from './routes/customers.js'
import { eventRoutes } from './routes/events.js'
import { refundRoutes } from './routes/refunds.js'
import { Event } from './schemas.js'
import { versions } from './versions.js'
import { type Subscriber, Webhooks } from './webhooks.js'

declare module 'fastify' {
  interface FastifyInstance {
    database: Database
    webhooks: Webhooks
  }
}

export interface AppOptions {
  database?: DatabaseOptions
  subscriber?: Subscriber
  logger?: FastifyServerOptions['logger']
}

/** Builds the app without listening. With no options its data lives in memory, from the first query on. */
export default async function buildApp({ database, subscriber, logger }: AppOptions = {}): Promise<FastifyInstance> {
  const app = Fastify({ logger })

  app.decorate('database', new Database(database))
  app.decorate('webhooks', new Webhooks(app.log, subscriber))
  app.addHook('onClose', async () => {
    await app.webhooks.settled()
    await app.database.close()
  })

  app.decorateRequest('apiKey')
  app.addHook('onRequest', authenticate)

  await app.register(apiVersions, {
    versions,
    defaultVersion: (request) => request.apiKey?.pinned_version,
    openapi: {
      info: { title: 'Payments', description: 'Customers, charges and refunds, in six dated versions.' },
      components: { securitySchemes: { apiKey: { type: 'http', scheme: 'bearer' } } },
      security: [{}, { apiKey: [] }],
    },
    webhooks: {
      event: { summary: 'Something happened to a customer, a charge or a refund', tags: ['Events'], body: Event },
    },
  })

  app.get('/', { config: { apiVersions: false }, schema: { hide: true } }, (_, reply) => reply.redirect('/docs'))
  app.register(customerRoutes)
  app.register(chargeRoutes)
  app.register(refundRoutes)
  app.register(eventRoutes)
  app.register(apiKeyRoutes)

  return app
}
