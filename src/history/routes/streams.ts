import { streamOptionsOf } from '../../schema/markers/stream-of.js'
import { type Media, type Route, type RouteSchema, schemaFor, statusKey } from './route.js'

/** JSON values one to a line, or server-sent events. */
export type StreamFormat = 'lines' | 'events'

/** A response whose schema `streamOf` marks. */
export interface MarkedStream {
  /** The type that its schema is declared for, which is empty if it serves them all. */
  mediaType: string
  /** Absent where the media types do not tell it. */
  format: StreamFormat | undefined
  maxBytes: number
}

const LINES = /^application\/(?:(?:x-)?(?:ndjson|jsonl|jsonlines)|stream\+json|.+\+ndjson)$/
/** What a reply has when its handler names no type. */
const UNNAMED: readonly string[] = ['', 'text/plain', 'application/octet-stream']

export function streamFormatOf(mediaType: string): StreamFormat | undefined {
  return mediaType === 'text/event-stream' ? 'events' : LINES.test(mediaType) ? 'lines' : undefined
}

export function streamMarkOf(schema: RouteSchema | undefined): { maxBytes: number } | undefined {
  return streamOptionsOf(schema?.raw)
}

/** The media types for which a route's responses have a marked schema in head. */
export function markedTypes(route: Route): string[] {
  return Object.values(route.shapes.at(0).response).flatMap(markedTypesOf)
}

export function markedTypesOf({ schemas }: Media): string[] {
  return Object.keys(schemas).filter((type) => streamMarkOf(schemas[type]))
}

/** The keys of a route's response schemas at a stage, but for streams, which can do without any one value. */
export function wholeResponses(route: Route, stage: number): string[] {
  const head = route.shapes.at(0).response
  return Object.entries(route.shapes.at(stage).response).flatMap(([status, { schemas }]) =>
    Object.entries(schemas).flatMap(([type, { key }]) =>
      streamMarkOf(schemaFor(head[status], type)) ? [] : (key ?? []),
    ),
  )
}

/** The stream that a handler sends with a status and a media type. The type may be missing, or a synonym. */
export function markedStream(route: Route, status: number, sentType: string): MarkedStream | undefined {
  const head = route.shapes.at(0)
  const media = head.response[statusKey(head, status) ?? '']
  if (!media) return undefined
  const declared = schemaFor(media, sentType)
  const format = streamFormatOf(sentType)
  const [mediaType, ...others] = markedTypesOf(media).filter((type) => {
    if (declared) return media.schemas[type] === declared
    return format ? format === streamFormatOf(type) : UNNAMED.includes(sentType)
  })
  const mark = mediaType === undefined ? undefined : streamMarkOf(media.schemas[mediaType])
  if (mediaType === undefined || !mark) return undefined
  return { ...mark, mediaType, format: format ?? (others.length === 0 ? streamFormatOf(mediaType) : undefined) }
}

/** The places where a marker would do nothing, and a stream be left in the wrong version. */
export function streamProblems(route: Route): string[] {
  const { body } = route.shapes.at(0).request
  const places = [
    ...(body && markedTypesOf(body).length > 0 ? ['the request body'] : []),
    ...markedTypes(route)
      .filter((type) => type !== '' && type !== '*/*' && !streamFormatOf(type))
      .map((type) => `a response of type ${type}`),
  ]
  return places.map(
    (place) =>
      `${route.labelAt(0)}: streamOf marks ${place}. It is for a response of type application/x-ndjson or text/event-stream.`,
  )
}

/** Whether responses of a declared type are migrated as JSON values: whole, or event by event. */
export function holdsJson(route: Route, mediaType: string): boolean {
  return /^$|^\*\/\*$|[/+]json$/.test(mediaType) || markedTypes(route).includes(mediaType)
}
