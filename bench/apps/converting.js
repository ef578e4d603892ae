import Fastify from 'fastify'
import { apiVersions } from '../../dist/index.js'
import { bundleOf } from './bundle.js'
import { converters } from './converters.js'
import { Resource } from './resource.js'
import { listOf } from './routes.js'

/** A list in head, behind one version for each converter: of the whole record, or with `perField` of its field. */
export async function build({ perField }) {
  const resource = new Resource(0)
  const list = { data: resource.records(100) }
  const history = converters.map(({ field, older, type, convert, down }) => [
    {
      name: resource.name,
      declare: (schema) =>
        perField
          ? [schema.field(field).had({ name: older, schema: { type } }, { down: convert })]
          : [schema.field(field).didntExist(), schema.field(older).existedAs({ type }), schema.down(down)],
    },
  ])

  const app = Fastify()
  await app.register(apiVersions, { versions: bundleOf(history) })
  return app.get(resource.path, { schema: { response: { 200: listOf(resource.schema()) } } }, async () => list)
}
