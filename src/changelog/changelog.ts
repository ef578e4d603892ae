import { code, type Line } from '../history/editor.js'
import type { History } from '../history/history.js'
import { endpointKindOf, endpointOf, schemaKindOf, targetOf } from '../history/kinds/index.js'
import type { Route } from '../history/route.js'
import { DIRECTIONS, type Direction } from '../history/steps.js'
import { toJsonSchema } from '../schema/emit.js'
import type { Schema } from '../schema/schema.js'
import type { Entry } from '../versions/entry.js'
import type { Instruction, PartTarget } from '../versions/instruction.js'
import type { Change } from '../versions/timeline.js'
import { statusOf, type VersionStatus } from '../versions/version.js'

export interface Changelog {
  /** Newest first. */
  versions: ChangelogVersion[]
}

export interface ChangelogVersion {
  value: string
  status: VersionStatus
  description?: string
  deprecated?: string
  sunset?: string
  link?: string
  changes: ChangelogChange[]
}

export interface ChangelogChange {
  /** The name of the change's class. */
  name: string
  /** Markdown. */
  description: string
  sideEffects: boolean
  entries: Entry[]
  /** The endpoints that the change affects. Without an app, only those that its instructions name. */
  endpoints: { method: string; path: string }[]
}

export interface ChangelogOptions {
  /** The moment at which each version's status is told. */
  now?: Date
  /** Includes hidden changes and instructions. */
  hidden?: boolean
}

/** `published` tells the routes that readers may learn of. */
export function changelogOf(
  history: History,
  { now = new Date(), hidden = false }: ChangelogOptions,
  published: (route: Route) => boolean = () => true,
): Changelog {
  const { timeline } = history
  const versions = timeline.versions.map((version): ChangelogVersion => {
    const { value, description, deprecated, sunset, link } = version
    const changes = timeline.changes.filter((change) => change.version === value && (hidden || !change.hidden))
    return {
      value,
      status: statusOf(version, timeline.latest, now),
      ...{ description, deprecated, sunset, link },
      changes: changes.map((change) => {
        const instructions = change.instructions.filter((instruction) => hidden || !instruction.hidden)
        const endpoints = instructions.flatMap((instruction) => endpointsOf(instruction, change, history, published))
        return {
          name: change.name,
          description: change.description,
          sideEffects: change.sideEffects,
          entries: instructions.flatMap((instruction) => entriesOf(instruction, change, history)),
          endpoints: [...new Map(endpoints.map((each) => [`${each.method} ${each.path}`, each])).values()],
        }
      }),
    }
  })
  // Plain data: no undefined entries, and nothing shared with the instructions.
  return { versions: toJsonSchema({ versions }).versions as ChangelogVersion[] }
}

export function entriesOf(instruction: Instruction, change: Change, history: History): Entry[] {
  const target = targetOf(instruction)
  const findings = history.findings.get(instruction)
  if (target && 'schemas' in target) {
    return idsOf(target.schemas).flatMap((id) => {
      const schema = history.shapes.nameAt(id, change.index)
      const lines = schemaKindOf(instruction)?.describe?.(instruction, code(schema), findings?.get(id)) ?? []
      const travels = (direction: Direction): boolean => usersOf(id, change, history, [direction]).length > 0
      // A schema that no route uses may be a webhook's or a stored document's, where anything can break.
      const breaks = (direction: Direction): boolean => travels(direction) || !DIRECTIONS.some(travels)
      return lines.map((line) => ({ ...entryOf(line, breaks), schema }))
    })
  }
  const endpoint = endpointOf(instruction)
  return (endpoint?.methods ?? []).flatMap((method) => {
    const place = { method, path: endpoint?.path }
    const route = history.routes?.find((each) => each.instructions.has(instruction))
    const lines = target
      ? schemaKindOf(instruction)?.describe?.(instruction, partName(target, method), [...(findings?.values() ?? [])][0])
      : endpointKindOf(instruction)?.describe?.(instruction, method, route?.shapes.at(change.index))
    return (lines ?? []).map((line) => ({
      ...entryOf(line, (direction) => (direction === 'down') === (target?.part === 'response')),
      ...place,
    }))
  })
}

function entryOf({ breaking, message, ...line }: Line, breaks: (direction: Direction) => boolean): Entry {
  const sentence = message.charAt(0).toUpperCase() + message.slice(1)
  return { ...line, message: sentence, breaking: typeof breaking === 'boolean' ? breaking : breaks(breaking) }
}

function partName({ endpoint, part, status }: PartTarget, method: string): string {
  const names = {
    body: 'body',
    querystring: 'query',
    params: 'path',
    headers: 'header set',
    response: `${status} response`,
  }
  return `the ${names[part]} of ${code(`${method} ${endpoint.path}`)}`
}

function idsOf(schemas: readonly (object | string)[]): string[] {
  return schemas.map((schema) => {
    const raw = schema.valueOf() as Schema | string
    return typeof raw === 'string' ? raw : String(raw.$id ?? raw.$ref)
  })
}

/** The routes that carry a schema on both sides of a change. */
function usersOf(id: string, change: Change, history: History, directions: readonly Direction[]): Route[] {
  return (history.routes ?? []).filter(
    (route) =>
      route.livesAt(change.index) &&
      route.livesAt(change.index + 1) &&
      directions.some((direction) => history.uses(route, id, direction, change.index)),
  )
}

function endpointsOf(
  instruction: Instruction,
  change: Change,
  history: History,
  published: (route: Route) => boolean,
): ChangelogChange['endpoints'] {
  const target = targetOf(instruction)
  const endpoint = endpointOf(instruction)
  if (endpoint) return endpoint.methods.map((method) => ({ method, path: endpoint.path }))
  const ids = target && 'schemas' in target ? idsOf(target.schemas) : []
  return ids
    .flatMap((id) => usersOf(id, change, history, DIRECTIONS))
    .filter(published)
    .map((route) => {
      const { method, path } = route.addresses.at(change.index)
      return { method, path }
    })
}
