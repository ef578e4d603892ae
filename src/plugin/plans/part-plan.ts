import { once } from '../../cached.js'
import type { RouteSchema } from '../../history/routes/route.js'
import type { RouteMigration } from '../../migration/routes/route-migration.js'
import { copyPart, own } from '../../schema/schema.js'
import { olderRefinements } from '../../schema/standard/hidden-code.js'
import { sourceOf } from '../../schema/standard/source.js'
import { needsItsLibrary } from '../../schema/standard/standard.js'
import { nodesOf } from '../../schema/walk.js'
import type { RequestPart } from '../../versions/instruction.js'
import { type CoercionUndo, coercionUndo } from './coercion.js'
import type { Compilers, Validator } from './compilers.js'
import { everyRefinement, inClientNames, type Refine, refiner, type Side } from './derived-rules.js'
import { ownValidator } from './own-validator.js'
import { type Precheck, precheckFor } from './precheck.js'

/** How one part of a request is validated. */
export interface PartPlan {
  part: RequestPart
  /** The validator for the client's version: the app's, unless its compiler could not take that schema. */
  client: Validator | undefined
  /** The app's validator for head. */
  head: Validator | undefined
  /** Whether the part is head's as it comes, so that one validation before the migration is all. */
  untouched: boolean
  /** Checks the client's version without running the app's transforms. It has `client` where that has none. */
  precheck: Precheck
  undoCoercion?: CoercionUndo
  /** Whether `head` makes a value of the app's own, which the part's schema no longer describes. */
  parses?: boolean
  /** Whether head takes a request that lacks the part, without asking `head`. */
  isOptional?: boolean
  /** Runs the refinements of the Zod schemas that instructions brought. */
  refine?: Refine
  /** Set where `client` is the plugin's own, which leaves the app's code to `head`. */
  leftToHead?: LeftToHead
}

export interface LeftToHead {
  /** Runs that code on what was sent, as far as it can, when the request has not got to head. */
  refine: Refine
  /** Whether a migrated value fits head but for that code, so that a refusal is the client's fault. */
  fitsHead(migrated: unknown): boolean
  inClientNames(errors: unknown, sent: unknown, migrated: unknown): unknown
}

export interface PartSetup {
  route: RouteMigration
  compilers: Compilers
  stage: number
  part: RequestPart
  mediaType: string
  /** What head calls that media type. */
  inHead: string
  /** Whether the migration can alter the part. */
  migrates: boolean
  /** Whether `validator` instructions wait for the request in head's shape. */
  checksHead: boolean
}

export function partPlan(setup: PartSetup): PartPlan {
  const { route, compilers, stage, part, mediaType, inHead, migrates } = setup
  // Unlike a response, a request has no fallback on `*/*`.
  const schemaAt = (at: number, type: string): RouteSchema | undefined => {
    const media = route.route.shapes.at(at).request[part]
    return own(media?.schemas, media?.declared ? type : '')
  }
  const [older, newer] = [schemaAt(stage, mediaType), schemaAt(0, inHead)]
  const sideOf = (schema: RouteSchema | undefined, at: number): Side | undefined => {
    const node = route.node(schema, at)
    return node && { node, view: route.migrations.view(at) }
  }
  const validator = (schema: RouteSchema, at: number): Validator =>
    compilers.validator(schema, at, part, part !== 'body' ? '' : schema === newer ? inHead : mediaType)
  const head = newer && validator(newer, 0)
  const parses = needsItsLibrary(newer?.raw) && newer?.key !== undefined
  const [clientSide, headSide] = [sideOf(older, stage), sideOf(newer, 0)]
  const asWritten =
    needsItsLibrary(older?.raw) &&
    compilers.isCustom('validatorCompiler') &&
    route.isAsWritten(older as RouteSchema, stage)
  const refine = clientSide && !asWritten ? olderRefiner(clientSide, headSide) : undefined

  if (clientSide && !asWritten && !takesDerived(setup, clientSide, newer)) {
    const client = ownValidator(clientSide.node, clientSide.view, part)
    const leftToHead = headSide && leftTo(headSide, clientSide, part)
    return { part, client, head, untouched: false, precheck: { validate: client }, refine, leftToHead, parses }
  }
  const client = older && validator(older, asWritten ? 0 : route.stageOfSchema(older, stage))
  const untouched = client === head && !migrates && !(parses && setup.checksHead)
  if (untouched) return { part, client, head, untouched, precheck: { validate: client } }
  const precheck =
    older && client ? precheckFor({ ...setup, older, head: newer, client, asWritten }) : { validate: client }
  const undoCoercion = headSide && !parses ? coercionUndo(headSide.node, headSide.view) : undefined
  return { part, client, head, untouched, precheck, undoCoercion, refine, parses }
}

/** Whether the app's compiler can take the JSON Schema that the changes derive. */
function takesDerived({ compilers }: PartSetup, { node, view }: Side, head: RouteSchema | undefined): boolean {
  // With no schema in head, an instruction that is written in Zod may be the only sign of Zod's compiler.
  const isInZod = !head && compilers.isCustom('validatorCompiler') && nodesOf(node, view.lookup).some(sourceOf)
  return !isInZod && compilers.takesJsonSchema('validatorCompiler', head)
}

function olderRefiner(client: Side, head: Side | undefined): Refine | undefined {
  const inHead = head?.view.lookup ?? client.view.lookup
  return refiner(client, olderRefinements(client.node, client.view.lookup, head?.node, inHead))
}

function leftTo(head: Side, client: Side, part: RequestPart): LeftToHead {
  const validate = once(() => ownValidator(head.node, head.view, part))
  return {
    refine: everyRefinement(client),
    fitsHead: (migrated) => !('error' in Object(validate()(copyPart(migrated)))),
    inClientNames: inClientNames(client, head),
  }
}
