import Fastify from 'fastify'
import { converters } from './converters.js'
import { Resource } from './resource.js'
import { listOf } from './routes.js'

/**
 * The usual hand-written way: clone the list, so that the original is safe, and run each converter on the clone.
 * With `ready`, it does that once at start-up, which shows the most that any migration could reach.
 */
export async function build({ headers, ready }) {
  const resource = new Resource(0)
  const list = { data: resource.records(100) }
  for (const { field, older, type } of converters) {
    const leaf = resource.leaves.find(({ path }) => path[0] === field)
    Object.assign(leaf, { path: [older], schema: { type } })
  }

  const convert = () => {
    const clone = structuredClone(list)
    // The old schema filters out the replaced fields, which spares this route a slow `delete`.
    for (const { down } of converters) for (const record of clone.data) down(record)
    return clone
  }
  const converted = ready && JSON.parse(JSON.stringify(convert()))

  const schema = { response: { 200: listOf(resource.schema()) } }
  return Fastify().get(resource.path, { schema }, async (_, reply) => {
    if (headers) reply.headers(headers)
    return converted || convert()
  })
}
