import { REQUEST_PARTS, type RouteShape } from '../../history/routes/route.js'
import { METHODS, operationsOf } from '../../openapi/path-item.js'
import { withUsedSchemas } from '../../openapi/references.js'
import type { VersionedApi } from '../../plugin/api.js'
import { mapValues, own, type Schema, sameJson } from '../../schema/schema.js'
import { isStandard } from '../../schema/standard/standard.js'
import type { Contract } from './contract.js'
import { LOCK_KEY } from './header.js'
import { addressOf } from './promised.js'
import { shapesByAddress } from './route-shapes.js'

interface Message {
  content?: Record<string, { schema?: Schema }>
}

interface Operation {
  parameters?: Schema[]
  requestBody?: Message
  responses?: Record<string, Message>
}

const LOCATIONS: Readonly<Record<string, string>> = {
  params: 'path',
  querystring: 'query',
  headers: 'header',
  cookies: 'cookie',
}

/**
 * A contract as far as format 1 could hold it, and a line for each operation that loses something. That format had no
 * QUERY or custom methods, and took the schemas of Zod and its like to allow anything.
 */
export function withinFormat1(api: VersionedApi, current: Contract, locked: Contract): [Contract, notLocked: string[]] {
  const notLocked: string[] = []
  const shapes = shapesByAddress(api, current[LOCK_KEY].version)
  const narrow = (group: 'paths' | 'webhooks'): Contract['paths'] =>
    mapValues(current[group] ?? {}, (item, path) => {
      const kept = operationsOf(item).flatMap(([method, operation]) => {
        const [field, label] = [method.toLowerCase(), `${group === 'webhooks' ? 'webhook ' : ''}${method} ${path}`]
        if (!METHODS.includes(field)) {
          notLocked.push(`${label}.`)
          return []
        }
        const [before, shape] = [own(locked[group], path)?.[field], shapes.get(addressOf(label))]
        const narrowed = before && shape ? asLocked(operation, before, standardParts(shape)) : operation
        if (!sameJson(narrowed, operation)) notLocked.push(`The schemas of ${label}.`)
        return [[field, narrowed]]
      })
      return Object.fromEntries(kept)
    })
  const narrowed = withUsedSchemas({ ...current, paths: narrow('paths'), webhooks: narrow('webhooks') })
  return [narrowed as Contract, notLocked]
}

/** The parts of a request, and the statuses as OpenAPI spells them, that are written with a schema library. */
function standardParts({ request, response, notes }: RouteShape): Set<string> {
  const all = [
    ...REQUEST_PARTS.map((part) => [part, request[part]] as const),
    ...Object.entries(response).map(([status, media]) => [status.replace('xx', 'XX'), media] as const),
  ]
  const parts = all.filter(([, media]) => Object.values(media?.schemas ?? {}).some(({ raw }) => isStandard(raw)))
  return new Set([...parts.map(([name]) => name), ...(isStandard(notes.cookies) ? ['cookies'] : [])])
}

/** A part that was JSON Schema when it was locked has a schema there, and is compared as ever. */
function asLocked(now: Operation, before: Operation, parts: ReadonlySet<string>): Operation {
  const at = ({ parameters = [] }: Operation, location: unknown): Schema[] =>
    parameters.filter((each) => each.in === location)
  const isBlank = (location: string): boolean =>
    at(before, location).every(({ schema }) => location === 'path' && sameJson(schema, { type: 'string' }))
  const blank = [...parts].flatMap((part) => own(LOCATIONS, part) ?? []).filter(isBlank)
  const parameters = (now.parameters ?? []).flatMap((each) =>
    blank.includes(String(each.in)) ? at(before, each.in).filter(({ name }) => name === each.name) : [each],
  )
  const message = (part: string, current: Message | undefined, locked: Message | undefined): Message | undefined => {
    const types = Object.entries(locked?.content ?? {})
    const empty = types.filter(([, { schema }]) => sameJson(schema, {}))
    if (!parts.has(part) || empty.length === 0) return current
    return empty.length === types.length
      ? locked
      : { ...current, content: { ...current?.content, ...Object.fromEntries(empty) } }
  }
  return {
    ...now,
    parameters: parameters.length > 0 ? parameters : undefined,
    requestBody: message('body', now.requestBody, before.requestBody),
    responses: mapValues(
      now.responses ?? {},
      (each, status) => message(status, each, before.responses?.[status]) as Message,
    ),
  }
}
