import { dereference } from '../../../schema/inspect.js'
import { isRecord, own } from '../../../schema/schema.js'
import { didYouMean } from '../../../suggest.js'
import type { Fields } from '../../../versions/instruction.js'
import type { MediaTypeChanges, OlderTypes } from '../../../versions/messages.js'
import { code, Mistake, quote } from '../../edit/editor.js'
import type { RouteEditor } from '../../edit/route-editor.js'
import { JSON_TYPE, type Media } from '../../messages/media.js'
import type { RouteShape } from '../../routes/route.js'
import { checkConversion } from './conversion.js'
import type { HadKey } from './key.js'

/** The body, or the response with a status. */
type Message = [status: string | undefined, older: OlderTypes]

export const mediaTypes: HadKey = {
  edit(value, editor) {
    const unknown = isRecord(value) ? Object.keys(value).find((key) => key !== 'body' && key !== 'response') : value
    if (unknown !== undefined) {
      throw new Mistake(`has ${quote(unknown)} in mediaTypes. Write { body: type, response: { 200: type } }.`)
    }
    for (const [status, types] of messagesOf(value)) {
      const { shape } = editor
      const older = renamed(shape, [status, types], editor)
      editor.shape =
        status === undefined
          ? { ...shape, request: { ...shape.request, body: older } }
          : { ...shape, response: { ...shape.response, [status]: older } }
      const pairs = Object.entries(older.newer?.types ?? {})
      for (const [was, key] of pairs) checkConversion(status, key || (typesOf(shape, status)[0] as string), was, editor)
    }
    return messagesOf(value).length > 0
  },

  describe: (value, newer) =>
    messagesOf(value).flatMap(([status, types]) =>
      pairsOf(types, newer ? typesOf(newer, status) : []).map(([after, older]) => {
        const verb = status === undefined ? 'takes' : `answers ${status} with`
        const lost = older.filter((type) => type !== after)
        const before = lost.map(code).join(' or ')
        const replaces = after !== undefined && lost.length === older.length
        const message = replaces ? ` ${verb} ${code(after)} instead of ${before}` : ` no longer ${verb} ${before}`
        return { message, breaking: true, before: older.join(', '), after }
      }),
    ),
}

function messagesOf(value: unknown): Message[] {
  const { body, response } = (value ?? {}) as MediaTypeChanges
  const responses = Object.entries(response ?? {}).map(([status, types]): Message => [status.toLowerCase(), types])
  return body === undefined ? responses : [[undefined, body], ...responses]
}

function mediaOf({ request, response }: RouteShape, status: string | undefined): Media | undefined {
  return status === undefined ? request.body : own(response, status)
}

/** A message's types as documents have them. */
function typesOf(shape: RouteShape, status: string | undefined): string[] {
  const media = mediaOf(shape, status)
  if (media?.declared) return Object.keys(media.schemas)
  const listed = shape.notes[status === undefined ? 'consumes' : 'produces']
  return Array.isArray(listed) && listed.length > 0 ? listed : [JSON_TYPE]
}

function pairsOf(types: OlderTypes, current: readonly string[]): [newer: string | undefined, older: string[]][] {
  const listed = (older: unknown): string[] => [older].flat().map((type) => String(type).toLowerCase())
  if (isRecord(types)) return Object.entries(types).map(([newer, older]) => [newer, listed(older)])
  return [[current.length === 1 ? current[0] : undefined, listed(types)]]
}

/** The same schemas under their older types. */
function renamed(shape: RouteShape, [status, changes]: Message, editor: RouteEditor): Media {
  const name = status === undefined ? 'body' : `${status} response`
  const media = mediaOf(shape, status)
  if (!media) throw new Mistake(`has no schema for its ${name} in this version, and so no media type. Declare one.`)
  const current = typesOf(shape, status)
  const olderTypes = new Map(pairsOf(changes, current))
  for (const [newer, older] of olderTypes) {
    if (newer === undefined) {
      throw new Mistake(
        `has ${current.join(' and ')} for its ${name}. Say which changed, as in { '${current[0]}': '${older[0]}' }.`,
      )
    }
    if (!current.includes(newer))
      throw new Mistake(`has no ${name} of the type ${quote(newer)}.${didYouMean(newer, current)}`)
    const invalid = older.find((type) => !/^[\w!#$&^.+-]+\/[\w!#$&^.+-]+$/.test(type))
    if (invalid !== undefined || older.length === 0)
      throw new Mistake(
        `cannot have had the media type ${quote(invalid ?? '')}. Write one such as "${JSON_TYPE}", with no parameters.`,
      )
    if (older.every((type) => type === newer))
      throw new Mistake(`already has ${quote(newer)} for its ${name}. Remove it.`)
  }
  const content: Record<string, Fields> = {}
  const older = { schemas: {} as Media['schemas'], newer: { media, types: {} as Record<string, string> } }
  for (const newer of current) {
    const key = media.declared ? newer : ''
    for (const type of olderTypes.get(newer) ?? [newer]) {
      if (own(content, type) || (type !== newer && current.includes(type)))
        throw new Mistake(`would have ${quote(type)} twice for its ${name}. Give the older version's schemas instead.`)
      content[type] = media.declared?.content[key] ?? {}
      older.schemas[type] = media.schemas[key] as Media['schemas'][string]
      if (type !== newer) older.newer.types[type] = key
    }
  }
  return { ...older, declared: { ...(media.declared ?? notesIn(media, editor)), content } }
}

/** What a schema that names no type says of its message, which `{ content }` says beside the schemas. */
function notesIn({ schemas }: Media, { shapes, change }: RouteEditor): Fields {
  const lookup = shapes.lookupAt(change.index + 1)
  const schema = dereference(lookup(schemas['']?.key ?? '') ?? {}, lookup)
  return { headers: schema.headers, description: schema['x-response-description'] ?? schema.description }
}
