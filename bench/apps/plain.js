import Fastify from 'fastify'
import { createResources, rewind } from './history.js'
import { addRoutes } from './routes.js'

/** The baseline: Fastify alone, with the schemas and the data of the version that lies `back` before the newest. */
export async function build({ resources: count = 2, back = 0, ...options }) {
  const resources = createResources(count)
  rewind(resources, back)

  const app = Fastify()
  for (const resource of resources) addRoutes(app, resource, options)
  return app
}
