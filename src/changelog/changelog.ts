import { code, type Line } from '../history/edit/editor.js'
import type { History } from '../history/history.js'
import { endpointKindOf, endpointOf, schemaKindOf, targetOf } from '../history/kinds/index.js'
import type { Route } from '../history/routes/route.js'
import { DIRECTIONS, type Direction } from '../history/steps/steps.js'
import { toJsonSchema } from '../schema/emit.js'
import { isUnnamedCopy } from '../schema/markers/derived.js'
import { sameJson } from '../schema/schema.js'
import type { Entry } from '../versions/entry.js'
import type { Instruction, PartTarget } from '../versions/instruction.js'
import { type Change, HEAD } from '../versions/timeline.js'
import { statusOf, type VersionStatus } from '../versions/version.js'
import { Audience, type Endpoint, schemaIdsOf } from './audience.js'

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
  /** Its heading, if it has one. Backticks mark code, and the rest is plain text. */
  title?: string
  /** Markdown. */
  description: string
  /** Whether an entry is breaking, or a converter or a side effect changes what no entry can tell. */
  breaking: boolean
  sideEffects: boolean
  entries: Entry[]
  /** The endpoints that the change affects. Without an app, only those that its instructions name. */
  endpoints: Endpoint[]
}

export interface ChangelogOptions {
  /** The moment at which each version's status is told. */
  now?: Date
  /** Includes hidden changes and instructions, and those on routes that documents hide. */
  hidden?: boolean
}

/** A change that the changelog lists, with what stands behind its summary. */
export interface ListedChange {
  summary: ChangelogChange
  change: Change
  /** Those that are not hidden. */
  instructions: Instruction[]
  /** The routes that they affect. */
  routes: Route[]
}

export function changelogOf(
  history: History,
  { now = new Date(), hidden = false }: ChangelogOptions,
  listed: readonly ListedChange[] = listChanges(history, hidden),
): Changelog {
  const { timeline } = history
  const versions = timeline.versions.map((version): ChangelogVersion => {
    const { value, description, deprecated, sunset, link } = version
    return {
      ...plain({ value, status: statusOf(version, timeline.latest, now), description, deprecated, sunset, link }),
      changes: listed.filter(({ change }) => change.version === value).map(({ summary }) => summary),
    }
  })
  return { versions }
}

export function listChanges(history: History, hidden: boolean): ListedChange[] {
  const changes = history.timeline.changes.filter(({ version }) => version !== HEAD)
  return changes.flatMap((change) => listChange(change, history, hidden) ?? [])
}

function listChange(change: Change, history: History, hidden: boolean): ListedChange | undefined {
  const { name, title, description, sideEffects } = change
  const audience = new Audience(history, change)
  const visible = change.instructions.filter((instruction) => hidden || !audience.isInternal(instruction))
  const internal = visible.length === 0 && change.instructions.length > 0
  if (internal || (change.hidden && !hidden)) return undefined
  const instructions = visible.filter((instruction) => hidden || !instruction.hidden)
  const reached = instructions.map((instruction) => {
    const unlisted = hidden ? [] : audience.unlistedMethods(instruction)
    const isShown = ({ method = '' }: { method?: string }): boolean => !unlisted.includes(method)
    const routes = audience.routesOf(instruction)
    return {
      routes,
      entries: entriesOf(instruction, change, history, audience).filter(isShown),
      endpoints: audience.endpointsOf(instruction, routes).filter(isShown),
    }
  })
  const entries = reached.flatMap((each) => each.entries)
  const endpoints = reached.flatMap((each) => each.endpoints)
  const converts = instructions.some((each) => !(schemaKindOf(each) ?? endpointKindOf(each))?.describe)
  const summary = plain({
    name,
    title,
    description,
    breaking: sideEffects || converts || entries.some((entry) => entry.breaking),
    sideEffects,
    entries,
    endpoints: [...new Map(endpoints.map((each) => [`${each.method} ${each.path}`, each])).values()],
  })
  const routes = [...new Set(reached.flatMap((each) => each.routes))]
  return { summary, change, instructions, routes: routes.filter((route) => hidden || audience.isListed(route)) }
}

/** Plain data: no undefined entries, and nothing shared with the instructions. */
function plain<Data>(data: Data): Data {
  return toJsonSchema({ data }).data as Data
}

export function entriesOf(
  instruction: Instruction,
  change: Change,
  history: History,
  audience: Audience = new Audience(history, change),
): Entry[] {
  const target = targetOf(instruction)
  const findings = history.findings.get(instruction)
  if (target && 'schemas' in target) {
    return schemaIdsOf(instruction, history).flatMap((id) => schemaEntries(instruction, id, change, history, audience))
  }
  const endpoint = endpointOf(instruction)
  return (endpoint?.methods ?? []).flatMap((method) => {
    const place = { method, path: endpoint?.path }
    const route = audience.aimedAt(instruction).find((each) => each.addresses.at(change.index).method === method)
    const lines = target
      ? schemaKindOf(instruction)?.describe?.(instruction, partName(target, method), [...(findings?.values() ?? [])][0])
      : endpointKindOf(instruction)?.describe?.(instruction, method, route?.shapes.at(change.index))
    return (lines ?? []).map((line) => ({
      ...entryOf(line, (direction) => (direction === 'down') === (target?.part === 'response')),
      ...place,
    }))
  })
}

/** Each is said once, of the source, and is breaking if it is so for the source or for one of its copies. */
function schemaEntries(
  instruction: Instruction,
  id: string,
  change: Change,
  history: History,
  audience: Audience,
): Entry[] {
  const { copies, shapes, findings } = history
  const schema = isUnnamedCopy(id) ? undefined : shapes.nameAt(id, change.index)
  const linesOf = (each: string): Line[] => {
    const said = copies.followers.get(instruction)?.get(each) ?? instruction
    const subject = schema === undefined ? copies.nameOf(id, code) : code(schema)
    return schemaKindOf(said)?.describe?.(said, subject, findings.get(instruction)?.get(each)) ?? []
  }
  const reached = copies.reachedThrough(instruction, id)
  const travels = (each: string, direction: Direction): boolean => audience.usersOf(each, direction).length > 0
  // A schema that no route uses may be a webhook's or a stored document's, where anything can break.
  const isUnused = !reached.some((each) => DIRECTIONS.some((direction) => travels(each, direction)))
  return linesOf(id).map((line) => {
    const isSame = (other: Line): boolean =>
      other.message === line.message || (line.kind === 'field.added' && other.kind === line.kind)
    const breaksIn = (each: string): boolean =>
      linesOf(each)
        .filter(isSame)
        .some(({ breaking }) => (typeof breaking === 'boolean' ? breaking : isUnused || travels(each, breaking)))
    return { ...entryOf({ ...line, breaking: reached.some(breaksIn) }, () => false), schema }
  })
}

function entryOf(
  { breaking, message, before, after, ...line }: Line,
  breaks: (direction: Direction) => boolean,
): Entry {
  const sentence = message.charAt(0).toUpperCase() + message.slice(1)
  const sides = !sameJson(before, after) && { before, after }
  return { ...line, ...sides, message: sentence, breaking: typeof breaking === 'boolean' ? breaking : breaks(breaking) }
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
