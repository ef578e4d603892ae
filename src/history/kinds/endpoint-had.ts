import { type Schema, sameJson, without } from '../../schema/schema.js'
import { needsItsLibrary } from '../../schema/standard/standard.js'
import { didYouMean } from '../../suggest.js'
import type { EndpointInstructions, Fields, PartTarget } from '../../versions/instruction.js'
import { code, type Line, Mistake, quote } from '../edit/editor.js'
import { describeKeywords } from '../edit/keywords.js'
import { isReordered, renameParameters } from '../edit/parameters.js'
import type { EndpointKind, RouteEditor } from '../edit/route-editor.js'
import type { Media } from '../messages/media.js'
import { isSuccess, REQUEST_PARTS, type RouteShape } from '../routes/route.js'
import type { HadKey } from './endpoint/key.js'
import { mediaTypes } from './endpoint/media-types.js'
import { optionalBody } from './endpoint/optional-body.js'
import { bridge, withoutPart } from './endpoint/replace-part.js'
import { styles } from './endpoint/styles.js'

type Had = EndpointInstructions['endpoint.had']
type Part = PartTarget['part']

const KEYS: Record<string, HadKey> = { mediaTypes, optionalBody, styles }

const STRUCTURE: readonly string[] = [
  'path',
  'method',
  'statusCode',
  'response',
  ...REQUEST_PARTS,
  ...Object.keys(KEYS),
]

/** The keys of a route's schema that only its documents show. */
const NOTES: readonly string[] = [
  ...['summary', 'description', 'tags', 'operationId', 'deprecated', 'hide', 'security', 'externalDocs'],
  ...['consumes', 'produces', 'servers', 'callbacks', 'links', 'cookies', 'examples'],
]

/** Any other key would be accepted and never take effect, as a hook would. */
function checkKey(key: string, inHead: Fields): void {
  if (NOTES.includes(key) || key.startsWith('x-') || key in inHead) return
  const hint = key === 'status' ? ' Did you mean "statusCode"?' : didYouMean(key, [...STRUCTURE, ...NOTES])
  const rule =
    " It changes a route's path, method, statusCode and schema. Hooks and options are the same in every version."
  throw new Mistake(`has the unknown key ${quote(key)} in had().${hint || rule}`)
}

export const endpointHad: EndpointKind<Had> = {
  address({ changes }, newer) {
    if (newer.state !== 'live') return undefined
    const { method = newer.method, path = newer.path } = changes as { method?: string; path?: string }
    const operationId = 'operationId' in changes ? (changes.operationId as string | undefined) : newer.operationId
    return { ...newer, method, path, operationId }
  },

  edit({ endpoint, changes, fill }, editor) {
    const { path = endpoint.path, method, statusCode, response } = changes as Fields & { path?: string }
    if (!path.startsWith('/')) throw new Mistake(`cannot have had the path ${quote(path)}. Start it with a slash.`)
    if (fill !== undefined && changes.optionalBody !== true)
      throw new Mistake('has a `fill`, which is for a body that was optional. Add optionalBody: true, or remove it.')
    const before = editor.shape
    for (const key of Object.keys(without(changes, ...STRUCTURE))) checkKey(key, before.notes)
    let differs = path !== endpoint.path || (method !== undefined && endpoint.methods.some((each) => each !== method))
    if (statusCode !== undefined) differs = changeStatuses(statusCode, editor) || differs
    const replace = (part: Part, newer: Media | undefined, declared: unknown, status?: string): Media | undefined => {
      const older = declared === null || declared === undefined ? undefined : editor.readMedia(declared)
      differs = (older && newer ? bridge({ part, status }, newer, older, editor) : older !== newer) || differs
      return older
    }
    // The old schema of the parameters has their old names, so it is compared with the renamed one.
    // Zod's are not compared, so a converter can pair those whose order leaves that open.
    const isPaired = needsItsLibrary(changes.params) && isReordered(endpoint.path, path)
    if (changes.params && path !== endpoint.path && !isPaired) renameParameters(endpoint.path, path, editor)
    const request = { ...editor.shape.request }
    if (method === 'GET' || method === 'HEAD') request.body = undefined
    for (const part of REQUEST_PARTS) if (part in changes) request[part] = replace(part, request[part], changes[part])
    for (const part of REQUEST_PARTS) {
      const newer = before.request[part]
      if (newer && !request[part] && part !== 'params') withoutPart(part, newer, editor)
    }
    const responses: Record<string, Media | undefined> = { ...editor.shape.response }
    for (const [status, declared] of Object.entries(response ?? {})) {
      responses[status.toLowerCase()] = replace('response', responses[status.toLowerCase()], declared, status)
    }
    const notes = { ...before.notes, ...without(changes, ...STRUCTURE) }
    editor.shape = { request: defined(request), response: defined(responses), notes: defined(notes) }
    for (const [key, { edit }] of keysIn(changes)) differs = edit(changes[key], editor, { fill }) || differs
    if (!differs && sameJson(defined(notes), before.notes)) {
      throw new Mistake('is already as described, so the instruction changes nothing. Remove it.')
    }
    if (path !== endpoint.path) editor.last(() => renameParameters(endpoint.path, path, editor))
  },

  describe({ endpoint, changes }, method, newer) {
    const subject = code(`${method} ${endpoint.path}`)
    const lines: Line[] = []
    const changed = (what: string, breaking: boolean, before?: unknown, after?: unknown): void => {
      lines.push({ kind: 'endpoint.changed', message: `${subject}${what}.`, breaking, before, after })
    }
    if ('path' in changes || 'method' in changes) {
      const [before, after] = [
        `${changes.method ?? method} ${changes.path ?? endpoint.path}`,
        `${method} ${endpoint.path}`,
      ]
      lines.push({
        kind: 'endpoint.moved',
        message: `${code(before)} moved to ${subject}.`,
        breaking: true,
        before,
        after,
      })
    }
    const { statusCode = {} } = changes
    const [success] = newer ? successStatuses(newer) : []
    const statuses = typeof statusCode === 'number' ? [[success, statusCode]] : Object.entries(statusCode as Fields)
    for (const [after, before] of statuses) {
      if (after === undefined) changed(` no longer answers ${before}`, true, before)
      else changed(` answers ${after} instead of ${before}`, true, before, Number(after))
    }
    for (const part of REQUEST_PARTS)
      if (part in changes)
        changed(` takes a different ${part === 'params' || part === 'headers' ? `set of ${part}` : part}`, true)
    for (const [status, declared] of Object.entries(changes.response ?? {})) {
      changed(declared ? ` has a different ${status} response` : ` can now answer ${status}`, Boolean(declared))
    }
    for (const [key, before] of Object.entries(without(changes, ...STRUCTURE))) {
      const breaking = key === 'security'
      changed(
        `: ${describeKeywords({ [key]: before }, newer?.notes as Schema)[0]}`,
        breaking,
        before,
        newer?.notes[key],
      )
    }
    for (const [key, { describe }] of keysIn(changes)) {
      for (const line of describe(changes[key], newer))
        lines.push({ ...line, kind: 'endpoint.changed', message: `${subject}${line.message}.` })
    }
    return lines
  },
}

function keysIn(changes: Fields): [string, HadKey][] {
  return Object.entries(KEYS).filter(([key]) => changes[key] !== undefined)
}

function defined<Value>(record: Readonly<Record<string, Value | undefined>>): Record<string, Value> {
  return Object.fromEntries(
    Object.entries(record).filter(([, value]) => value !== undefined && value !== null),
  ) as Record<string, Value>
}

function successStatuses(shape: RouteShape): number[] {
  return Object.keys(shape.response).map(Number).filter(isSuccess)
}

/** A schema goes with its status, unless the older status has one of its own. Returns whether any status changes. */
function changeStatuses(statusCode: unknown, editor: RouteEditor): boolean {
  const declared = successStatuses(editor.shape)
  if (typeof statusCode === 'number' && declared.length > 1) {
    throw new Mistake(`answers ${declared.join(' and ')}. Say which changed, as in { ${declared[0]}: ${statusCode} }.`)
  }
  const pairs: [number | undefined, unknown][] =
    typeof statusCode === 'number'
      ? [[declared[0], statusCode]]
      : Object.entries(statusCode as Fields).map(([newer, older]) => [Number(newer), older])
  for (const status of pairs.flat()) {
    const valid = status === undefined || (Number.isInteger(status) && Number(status) >= 200 && Number(status) < 600)
    if (!valid) throw new Mistake(`cannot answer ${quote(status)}. Use a status from 200 to 599.`)
  }
  const older = new Map(pairs as [number | undefined, number][])
  editor.changeStatus((status) => older.get(status) ?? (isSuccess(status) ? older.get(undefined) : undefined) ?? status)
  const { response } = editor.shape
  const moved = without(response, ...[...older.keys()].map(String))
  for (const [from, to] of older) {
    const media = response[String(from)]
    if (media) moved[to] ??= media
  }
  editor.shape = { ...editor.shape, response: moved }
  return [...older].some(([from, to]) => from !== to)
}
