import Fastify from 'fastify'
import { apiVersions } from '../../dist/index.js'
import { bundleOf } from './bundle.js'
import { createResources, rewind } from './history.js'
import { addRoutes } from './routes.js'

/** Routes and data in head, behind `versions` versions of declared changes. */
export async function build({ resources = 2, versions = 100, ambient, records }) {
  const app = Fastify()
  await app.register(apiVersions, { versions: bundleOf(rewind(createResources(resources), versions)), ambient })
  for (const resource of createResources(resources)) addRoutes(app, resource, { records })
  return app
}
