import type { RouteSchema } from '../../history/routes/route.js'
import { Unfit } from '../../migration/failure.js'
import type { RouteMigration } from '../../migration/routes/route-migration.js'
import { customKeywords } from '../../schema/keywords.js'
import { IDENTITY, type Schema, sameJson, without } from '../../schema/schema.js'
import { transforms } from '../../schema/standard/standard.js'
import { type Rule, rulesOf, type ValuePath } from '../../schema/standard/zod-rules.js'
import { mapChildren, mapDefinitions, nodesOf } from '../../schema/walk.js'
import type { RequestPart } from '../../versions/instruction.js'
import type { Compilers, Validator } from './compilers.js'
import { compileNeutral, ownValidator } from './own-validator.js'

export interface PrecheckSetup {
  route: RouteMigration
  compilers: Compilers
  stage: number
  part: RequestPart
  older: RouteSchema
  head: RouteSchema | undefined
  /** The app's validator for `older`. */
  client: Validator
  /** Whether that is its library's, for the schema as it was written. */
  asWritten: boolean
}

/** How an old request is checked before its migration. */
export interface Precheck {
  /**
   * Runs none of the code that head's validator will run afterwards. What it accepts is valid, but for that code. There
   * is none where only the app's own validator can tell.
   */
  validate: Validator | undefined
  /** Where the app's validator runs a transform that head's will run again. The default is everywhere. */
  repeated?: readonly ValuePath[]
  /** Set where the two schemas are of a library that does not show its transforms. */
  mayRepeat?: boolean
}

/** Standard keywords that the plugin's own validator ignores, and the app's may not. */
const NEWER_KEYWORDS: readonly string[] = [
  ...['dependentRequired', 'dependentSchemas', 'unevaluatedProperties', 'unevaluatedItems'],
  ...['prefixItems', 'minContains', 'maxContains'],
]

export function precheckFor(setup: PrecheckSetup): Precheck {
  const { older, head, client } = setup
  if (head === undefined) return { validate: client }
  if (older.key !== undefined && !setup.asWritten) return { validate: withoutHeadsCode(setup, head) }
  if (older === head) return { validate: withoutLibrarysCode(setup, false) }
  const [olderRules, headRules] = [rulesOf(older.raw), rulesOf(head.raw)]
  if (olderRules && headRules) return comparedByRules(setup, olderRules, headRules)
  // An older schema's transforms are its own to run, unless head's might repeat them.
  return transforms(head.raw) ? { validate: undefined } : { validate: client, mayRepeat: true }
}

/** For two Zod schemas. The older one's own rules always run, and a transform that both have applies once. */
function comparedByRules(setup: PrecheckSetup, rules: Rule[], inHead: Rule[]): Precheck {
  const { part, client } = setup
  const placeOf = ({ path }: Rule): string => JSON.stringify(path)
  const [olderPlaces, headPlaces] = [new Set(rules.map(placeOf)), new Set(inHead.map(placeOf))]
  // A converter may have moved the field.
  const corresponds = (rule: Rule, other: Rule): boolean =>
    placeOf(rule) === placeOf(other) || (!headPlaces.has(placeOf(rule)) && !olderPlaces.has(placeOf(other)))
  const isShared = (rule: Rule): boolean => inHead.some((other) => other.node === rule.node && corresponds(rule, other))
  const isRepeated = (rule: Rule): boolean =>
    inHead.some((other) => other.transform === rule.transform && corresponds(rule, other))
  const coded = rules.filter(({ plain }) => !plain)
  const transforming = rules.filter(({ transform }) => transform)
  const repeated = transforming.filter(isRepeated).map(({ path }) => path)
  const holdsRepeated = ({ path }: Rule): boolean =>
    repeated.some((inner) => path.length <= inner.length && path.every((key, index) => key === inner[index]))
  if (transforming.some((rule) => !isRepeated(rule) && holdsRepeated(rule))) {
    throw new Unfit(`its ${part} schema has a transform of its own around one that head would run again`, [], undefined)
  }
  if (repeated.length === 0 && !coded.some(isShared)) return { validate: client }
  // It refuses what the schema would drop, so that the app's validator is asked about that.
  const canCheck = coded.every((rule) => isShared(rule) && !rule.fills)
  return { validate: canCheck ? withoutLibrarysCode(setup, part !== 'headers') : undefined, repeated }
}

function withoutLibrarysCode({ route, older, part }: PrecheckSetup, closed: boolean): Validator | undefined {
  const node = route.node(older, 0)
  return node && unlessRefused(() => ownValidator(node, route.migrations.view(0), part, closed))
}

/** For a JSON Schema. Ajv runs the app's code through keywords alone. Of any other validator nothing is known. */
function withoutHeadsCode(setup: PrecheckSetup, head: RouteSchema): Validator | undefined {
  const { route, compilers, stage, part, older, client } = setup
  const isAjv = client.schemaEnv !== undefined
  const nodesAt = (schema: RouteSchema, at: number): Schema[] =>
    nodesOf(route.node(schema, at) ?? {}, route.migrations.view(at).lookup)
  const [nodes, headNodes] = [nodesAt(older, stage), nodesAt(head, 0)]
  if (!isAjv && nodes.some((node) => NEWER_KEYWORDS.some((keyword) => keyword in node))) return undefined
  const headKeywords = new Set(headNodes.flatMap(customKeywords))
  const codeOf = (node: Schema): string[] =>
    isAjv
      ? customKeywords(node).filter((keyword) => headKeywords.has(keyword) && hasCode(keyword, node, setup))
      : [...customKeywords(node), ...['format', 'default'].filter((keyword) => keyword in node)]
  const coded = nodes.filter((node) => codeOf(node).length > 0)
  if (isAjv && coded.length === 0) return client
  const inHead = new Map(headNodes.map((node) => [node[IDENTITY] ?? node, node]))
  const headRuns = (node: Schema): boolean =>
    codeOf(node).every((key) => key !== 'default' && sameJson(node[key], inHead.get(node[IDENTITY] ?? node)?.[key]))
  if (!coded.every(headRuns)) return undefined
  const strip = (node: Schema): Schema => mapChildren(mapDefinitions(without(node, ...codeOf(node)), strip), strip)
  const schema = strip(compilers.written('validatorCompiler', older, route.stageOfSchema(older, stage), part))
  return isAjv
    ? compilers.validatorFor(schema, part)
    : unlessRefused(() => compileNeutral(schema, part !== 'body') as Validator)
}

/** Whether the app's Ajv writes any code for a keyword. For a mere note, such as `x-internal`, it writes none. */
function hasCode(keyword: string, node: Schema, { compilers, part }: PrecheckSetup): boolean {
  const typed: Schema = node.type ? { type: node.type } : {}
  const sourceOf = (schema: Schema): string => String(compilers.validatorFor(schema, part)).replace(/\d+/g, '')
  try {
    return sourceOf({ ...typed, [keyword]: node[keyword] }) !== sourceOf(typed)
  } catch {
    return true
  }
}

/** The plugin's own Ajv refuses a schema whose types are not JSON's. */
function unlessRefused(compile: () => Validator): Validator | undefined {
  try {
    return compile()
  } catch {
    return undefined
  }
}
