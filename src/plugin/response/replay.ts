import { cached } from '../../cached.js'
import { responseSchemaFor } from '../../history/routes/route.js'
import { Validators } from '../../migration/validator.js'
import { isRecord, mapValues, without } from '../../schema/schema.js'
import { distance } from '../../schema/values/branch.js'
import type { SchemaInstructions } from '../../versions/instruction.js'
import type { Plan } from '../plans/plan.js'
import type { Outgoing } from './outgoing.js'

const validators = new WeakMap<object, Validators>()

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
  const { migrations } = migration
  const [head, client] = [0, plan.stage].map((stage) =>
    migration.node(responseSchemaFor(migration.route.shapes.at(stage), reply.statusCode, mediaType), stage),
  )
  if (!head || !client) return 'either'
  const judge = (value: unknown): 'head' | 'client' | 'either' => {
    const fromHead = distance(head, migrations.view(0).lookup, value)
    const fromClient = distance(client, migrations.view(plan.stage).lookup, value)
    const [broken, undeclared] = [fromHead.broken - fromClient.broken, fromHead.undeclared - fromClient.undeclared]
    if (broken < 0 || undeclared < 0) return 'head'
    return broken + undeclared > 0 ? 'client' : 'either'
  }
  const version = judge(body)
  if (version !== 'client') return version
  // Head's data may still carry a field that head no longer declares, so where head allows that, it proves nothing.
  const inHead = cached(validators, migrations, () => new Validators(migrations.view(0)))
  const provesClient = judge(withoutFields(body, removedFields(plan))) === 'client' || inHead.of(head)(body)
  return provesClient ? 'client' : 'either'
}

function removedFields({ migration, stage }: Plan): string[] {
  return migration.migrations.history
    .between(migration.changes, 0, stage)
    .flatMap(({ instructions }) => instructions.filter(({ kind }) => kind === 'field.existedAs'))
    .flatMap((instruction) => (instruction as unknown as SchemaInstructions['field.existedAs']).path.slice(-1))
}

function withoutFields(value: unknown, names: readonly string[]): unknown {
  if (Array.isArray(value)) return value.map((item) => withoutFields(item, names))
  return isRecord(value) ? mapValues(without(value, ...names), (inner) => withoutFields(inner, names)) : value
}
