import Fastify from 'fastify'
import { apiVersions } from '../../dist/index.js'
import { bundleOf } from './bundle.js'
import { converters } from './converters.js'
import { Resource } from './resource.js'
import { listOf } from './routes.js'

/** A list in head, behind one version for each converter. */
export async function build() {
  const resource = new Resource(0)
  const list = { data: resource.records(100) }
  const history = converters.map(({ field, older, type, down }) => [
    {
      name: resource.name,
      declare: (schema) => [
        schema.field(field).didntExist(),
        schema.field(older).existedAs({ type }),
        schema.down(down),
      ],
    },
  ])

  const app = Fastify()
  await app.register(apiVersions, { versions: bundleOf(history) })
  return app.get(resource.path, { schema: { response: { 200: listOf(resource.schema()) } } }, async () => list)
}
