import Fastify from 'fastify'
import { apiVersions, Version, VersionBundle } from 'fastify-api-versions'
import { change, logger } from '../../support/app.js'
import { copyWith } from '../mutations/tree.js'

/** Tells a handler which of its route's `replies` to give. */
export const REPLY = 'x-reply'

/**
 * A started app for a history, whose handlers put what they get in `seen`, and the `warnings` of its start-up. The
 * versions in `unreleased` are previews, of which a lock holds nothing.
 */
export async function serve(original, unreleased = []) {
  // Fastify's compilers write to the schemas that they are given.
  const history = copyWith(original)
  const classes = (changes = {}) => Object.entries(changes).map(([name, instructions]) => change(instructions, name))
  const versions = new VersionBundle({
    head: classes(history.head),
    versions: Object.entries(history.versions).map(
      ([value, changes]) => new Version(value, { changes: classes(changes), preview: unreleased.includes(value) }),
    ),
  })
  const seen = []
  const log = logger('warn')
  const app = Fastify(log.options)
  await app.register(apiVersions, { versions })
  for (const { method, url, schema, status = 200, replies, replyHeaders = {} } of history.routes) {
    const handler = async ({ body, query, headers }, reply) => {
      seen.push(structuredClone({ body, query: { ...query }, headers: { ...headers } }))
      reply.code(status).headers(replyHeaders)
      return replies ? replies[headers[REPLY]] : body
    }
    app.route({ method, url, schema, handler })
  }
  await app.ready()
  return { app, versions, seen, warnings: [...log.lines] }
}
