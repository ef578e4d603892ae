import { cached } from '../../cached.js'
import type { RouteSchema } from '../../history/route.js'
import type { RouteMigration } from '../../migration/route-migration.js'
import { createAjv } from '../../migration/validator.js'
import { customKeywords } from '../../schema/keywords.js'
import { IDENTITY, type Schema, sameJson, without } from '../../schema/schema.js'
import { mapChildren, mapDefinitions, nodesOf } from '../../schema/walk.js'
import { standardJsonSchema, transforms } from '../../schema/written.js'
import type { RequestPart } from '../../versions/instruction.js'
import type { Compilers, Validator } from './compilers.js'

export interface PrecheckSetup {
  route: RouteMigration
  compilers: Compilers
  stage: number
  part: RequestPart
  older: RouteSchema
  head: RouteSchema | undefined
  /** The app's validator for `older`. */
  client: Validator
}

/**
 * A check of an old request that runs none of the code that head's validator will run afterwards. What it accepts is
 * valid, but for that code. There is none where only the app's own validator can tell.
 */
export function precheckFor(setup: PrecheckSetup): Validator | undefined {
  const { route, compilers, stage, part, older, head, client } = setup
  if (head === undefined) return client
  if (older.key === undefined) {
    // An older schema's transforms are its own to run, unless head's might repeat them.
    if (older !== head && !transforms(head.raw)) return client
    return neutralValidator(standardJsonSchema(older.raw, 'input'), part)
  }
  // Ajv runs the app's code through keywords alone. Of any other validator nothing is known.
  const isAjv = client.schemaEnv !== undefined
  const hasCode = (node: Schema): string[] => [
    ...customKeywords(node),
    ...(isAjv ? [] : ['format', 'default'].filter((keyword) => keyword in node)),
  ]
  const nodesAt = (schema: RouteSchema, at: number): Schema[] =>
    nodesOf(route.node(schema, at) ?? {}, route.migrations.view(at).lookup)
  const coded = nodesAt(older, stage).filter((node) => hasCode(node).length > 0)
  if (isAjv && coded.length === 0) return client
  const inHead = new Map(nodesAt(head, 0).map((node) => [node[IDENTITY] ?? node, node]))
  const headRuns = (node: Schema): boolean =>
    hasCode(node).every((key) => key !== 'default' && sameJson(node[key], inHead.get(node[IDENTITY] ?? node)?.[key]))
  if (!coded.every(headRuns)) return undefined
  const strip = (node: Schema): Schema => mapChildren(mapDefinitions(without(node, ...hasCode(node)), strip), strip)
  const schema = strip(compilers.written('validatorCompiler', older, route.stageOfSchema(older, stage), part))
  return isAjv ? compilers.validatorFor(schema, part) : neutralValidator(schema, part)
}

const instances = new Map<boolean, ReturnType<typeof createAjv>>()

/** A validator of the plugin's own. Only a body has types of its own; the other parts are text. */
function neutralValidator(schema: Schema | undefined, part: RequestPart): Validator | undefined {
  const coerces = part !== 'body'
  const ajv = cached(instances, coerces, () => createAjv({ useDefaults: true, coerceTypes: coerces && 'array' }))
  try {
    return schema && (ajv.compile(without(schema, '$schema')) as Validator)
  } catch {
    // Its types are not JSON's.
    return undefined
  } finally {
    ajv.removeSchema()
  }
}
