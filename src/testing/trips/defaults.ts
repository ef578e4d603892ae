import { cached } from '../../cached.js'
import type { Migrations } from '../../migration/migrations.js'
import type { Move } from '../../migration/runtime/runtime.js'
import type { Schema } from '../../schema/schema.js'

const fillers = new WeakMap<Schema, Map<number, Move | undefined>>()

/** A value with its defaults, which Fastify's validators and serializers fill in around a migration. */
export function withDefaults(value: unknown, node: Schema | undefined, stage: number, migrations: Migrations): unknown {
  if (!node || value === undefined) return value
  const stages = cached(fillers, node, () => new Map())
  const fill = cached(stages, stage, () => migrations.compiler(stage, stage).compile(migrations.defaults(node, stage)))
  return fill ? fill(value, { version: '' }) : value
}
