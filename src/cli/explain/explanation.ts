import { schemaIdsOf } from '../../changelog/audience.js'
import { entriesOf } from '../../changelog/changelog.js'
import { unmarkedStreams } from '../../history/checks/unmarked-streams.js'
import { endpointKindOf, endpointOf, targetOf } from '../../history/kinds/index.js'
import { isBodyOptional } from '../../history/messages/optional-body.js'
import type { Media } from '../../history/routes/route.js'
import { markedTypesOf } from '../../history/routes/streams.js'
import { isLookUp } from '../../history/steps/converters.js'
import type { Direction } from '../../history/steps/steps.js'
import { PART_KEYS } from '../../migration/routes/request.js'
import type { RouteMigration } from '../../migration/routes/route-migration.js'
import { declaresLinks } from '../../plugin/response/links/link-names.js'
import { toSchema31 } from '../../schema/dialects/to-3-1.js'
import { Linker, toJsonSchema } from '../../schema/emit.js'
import { isUnnamedCopy } from '../../schema/markers/derived.js'
import { mapValues, type Schema } from '../../schema/schema.js'
import type { EndpointChanges } from '../../versions/endpoint-builder.js'
import type { Entry } from '../../versions/entry.js'
import type { Fields, Instruction, RequestPart } from '../../versions/instruction.js'
import type { Styles } from '../../versions/messages.js'
import type { Change } from '../../versions/timeline.js'
import type { Found } from './find-route.js'
import { type LinkStep, linkSteps } from './links.js'
import { markedLine, respelledBy } from './marked-values.js'
import { wayDown } from './way-down.js'

/** One change on the way of a request or a response. */
export interface Step {
  change: string
  version: string
  description: string
  /** What it does to this route's data, in the direction that the data goes. */
  details: string[]
}

/** Schemas by media type, with a wildcard for any. One that is not JSON Schema is `null`. */
export type Content = Record<string, Schema | null>

export interface Explanation {
  version: string
  method: string
  path: string
  /** The route as it is declared. */
  head: { method: string; path: string }
  /** The message of an endpoint that answers 410. */
  gone?: string
  /** By part, and by status. */
  request: Record<string, Content>
  /** Set where a request may come without its body. */
  optionalBody?: true
  /** The parameters that are read in a style. */
  styles?: Styles
  responses: Record<string, Content>
  /** Set on a route with responses that are streams. Only one that `streamOf` marks is migrated. */
  streams?: { status: string; mediaType: string; migrated: boolean }[]
  /** The named schemas that those refer to. */
  schemas: Record<string, Schema>
  /** In the order in which they run. */
  up: Step[]
  down: Step[]
  /** Set if its responses declare links, and some change on the way alters URLs. */
  links?: LinkStep[]
  /** The changes with side effects that this version predates. */
  notApplied: Omit<Step, 'details'>[]
}

export const ANY_TYPE = '*/*'

export function explain({ api, migration, version }: Found): Explanation {
  const { route } = migration
  const stage = api.timeline.stageOf(version)
  const { method, path } = route.addresses.at(stage)
  const shape = route.shapes.at(stage)
  const linker = new Linker(migration.migrations.view(stage), '#/schemas/')
  const plain = (schema: Schema): Schema => toSchema31(toJsonSchema(schema))
  const write = ({ schemas }: Media): Content =>
    Object.fromEntries(
      Object.entries(schemas).map(([type, routeSchema]) => {
        const node = migration.node(routeSchema, stage)
        return [type || ANY_TYPE, node ? plain(linker.write(node)) : null]
      }),
    )
  const crossed = api.timeline.changes.slice(0, stage)
  const nameOf = (change: Change) => ({ change: change.name, version: change.version, description: change.description })
  const steps = (direction: Direction): Step[] =>
    crossed.flatMap((change) => {
      const { history } = migration.migrations
      const marked = respelledBy(change, route, direction, history)
      const spokenOf = history.reachThroughMarkers(marked.map(({ id }) => id))
      const details = change.instructions.flatMap((instruction) => {
        const lines = detailsOf(instruction, change, migration, direction, spokenOf)
        return looksUp(instruction, direction) ? lines.map((line) => `${line} It waits for a look-up.`) : lines
      })
      details.push(...marked.map((value) => markedLine(value, history)))
      return details.length === 0 || route.gone ? [] : [{ ...nameOf(change), details: [...new Set(details)] }]
    })
  return {
    version,
    method,
    path,
    head: { method: route.input.method, path: route.input.path },
    gone: route.gone?.message,
    request: Object.fromEntries(
      Object.entries(shape.request).map(([part, media]) => [PART_KEYS[part as RequestPart], write(media)]),
    ),
    optionalBody:
      (shape.request.body && isBodyOptional(route, stage, migration.migrations.history.shapes)) || undefined,
    styles: shape.notes.styles as Styles | undefined,
    responses: mapValues(shape.response, write),
    streams: streamsOf(migration),
    schemas: mapValues(linker.definitions(), plain),
    up: steps('up').reverse(),
    down: steps('down'),
    links: declaresLinks(migration) ? linkSteps(migration.migrations.history, crossed) : undefined,
    notApplied: crossed.filter((change) => change.sideEffects).map(nameOf),
  }
}

function streamsOf({ route, migrations }: RouteMigration): Explanation['streams'] {
  const marked = Object.entries(route.shapes.at(0).response).flatMap(([status, media]) =>
    markedTypesOf(media).map((type) => ({ status, mediaType: type || ANY_TYPE, migrated: true })),
  )
  const others = unmarkedStreams(route, migrations.history)
  const all = [...marked, ...others.map(({ status, mediaType }) => ({ status, mediaType, migrated: false }))]
  return all.length > 0 ? all : undefined
}

/** Whether the code that an instruction runs in one direction is `async`. */
function looksUp(instruction: Instruction, direction: Direction): boolean {
  const { kind, fill, convert, changes, ...conversion } = instruction as Instruction & Fields
  const { optional } = (changes ?? {}) as Fields
  // A `fill` serves the side that has or requires the field.
  const idle =
    kind === 'field.didntExist' || optional === true
      ? 'down'
      : kind === 'field.existedAs' || optional === false
        ? 'up'
        : undefined
  return [conversion[direction], convert, direction !== idle && fill].some(isLookUp)
}

/** What an instruction means for one direction of a route. Converters have no changelog line, so they get one here. */
function detailsOf(
  instruction: Instruction,
  change: Change,
  migration: RouteMigration,
  direction: Direction,
  spokenOf: ReadonlySet<string>,
): string[] {
  const { route } = migration
  const { history } = migration.migrations
  const { direction: converts, changes = {} } = instruction as { direction?: Direction; changes?: Fields }
  const target = targetOf(instruction)
  if ((converts ?? direction) !== direction || (instruction.kind === 'schema.validator' && direction === 'down'))
    return []
  const entries = () => entriesOf(instruction, change, history)
  const told = (entry: Entry): string => (direction === 'up' ? entry.message : wayDown(entry, instruction))

  if (target && 'schemas' in target) {
    const isUsed = (id: string): boolean =>
      spokenOf.has(id) || [change.index, change.index + 1].some((stage) => history.uses(route, id, direction, stage))
    const names = schemaIdsOf(instruction, history)
      .filter((id) => history.copies.reachedThrough(instruction, id).some(isUsed))
      .map((id) => (isUnnamedCopy(id) ? undefined : history.shapes.nameAt(id, change.index)))
    if (converts) return names.map((name) => `A converter runs on each ${name ? `\`${name}\`` : 'marked copy'}.`)
    return entries().flatMap((entry) => (names.includes(entry.schema) ? [told(entry)] : []))
  }
  if (endpointOf(instruction) && !route.instructions.has(instruction)) return []
  const converter = endpointKindOf(instruction)?.converter?.(instruction)
  if (converter) {
    const what = direction === 'up' ? 'request' : converter.errors ? 'response, errors included' : '2xx response'
    return converter.direction === direction ? [`A converter runs on the whole ${what}.`] : []
  }
  const { method } = route.addresses.at(change.index)
  if (instruction.kind === 'endpoint.had') {
    const half = { ...instruction, changes: changesFor(direction, changes) }
    const lines = endpointKindOf(half)?.describe?.(half, method, route.shapes.at(change.index)) ?? []
    return lines.map((line) => told(line as Entry))
  }
  if ((target?.part === 'response') !== (direction === 'down')) return []
  if (converts) return [`A converter runs on the ${target?.part}.`]
  return entries().flatMap((entry) => (entry.method === method ? [told(entry)] : []))
}

/** One `had` can speak of both requests and responses. */
function changesFor(direction: Direction, { statusCode, response, mediaTypes, ...others }: EndpointChanges): Fields {
  return direction === 'up'
    ? { ...others, mediaTypes: { body: mediaTypes?.body } }
    : { statusCode, response, mediaTypes: { response: mediaTypes?.response } }
}
