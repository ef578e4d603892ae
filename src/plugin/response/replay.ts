import { responseSchemaFor } from '../../history/route.js'
import { distance } from '../../schema/branch.js'
import type { Outgoing } from './outgoing.js'

/**
 * The version of JSON text that a hook sends. The hook may have made it, in head's shape, or kept it from an earlier
 * response to this client, as a cache or an idempotency store does.
 */
export function versionOfReplay(
  { reply, plan }: Outgoing,
  body: unknown,
  mediaType: string,
): 'head' | 'client' | 'either' {
  const { migration } = plan
  const [head, client] = [0, plan.stage].map((stage) => {
    const schema = responseSchemaFor(migration.route.shapes.at(stage), reply.statusCode, mediaType)
    const node = migration.node(schema, stage)
    return node && distance(node, migration.migrations.view(stage).lookup, body)
  })
  if (!head || !client) return 'either'
  const [broken, undeclared] = [head.broken - client.broken, head.undeclared - client.undeclared]
  if (broken < 0 || undeclared < 0) return 'head'
  return broken + undeclared > 0 ? 'client' : 'either'
}
