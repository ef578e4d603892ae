import type { History } from '../history.js'
import { type Route, schemaFor } from '../routes/route.js'
import { streamFormatOf, streamMarkOf } from '../routes/streams.js'

/** A response that is declared as a stream, and is sent to every client as the handler wrote it. */
export interface UnmarkedStream {
  /** Such as `200` or `2xx`. */
  status: string
  mediaType: string
  /** The index of the newest change to its schema that a client can be behind. */
  change: number | undefined
}

/** With `isSse`, the route has the option of @fastify/sse, so a schema for every media type is that of its events. */
export function unmarkedStreams(route: Route, history: History, isSse = false): UnmarkedStream[] {
  const { response, notes } = route.shapes.at(0)
  const produced = [notes.produces ?? [], isSse ? 'text/event-stream' : []].flat().map(String)
  return Object.entries(response).flatMap(([status, media]) => {
    const types = media.declared ? Object.keys(media.schemas) : status.startsWith('2') ? produced : []
    return [...new Set(types)]
      .filter((type) => streamFormatOf(type) && !streamMarkOf(schemaFor(media, type)))
      .map((mediaType) => {
        const head = schemaFor(media, mediaType)
        const reaching = history.changesReaching(head?.key === undefined ? [] : [head.key])
        const isSwapped = (stage: number): boolean =>
          schemaFor(route.shapes.at(stage).response[status], mediaType) !== head
        const change = history.timeline.changes.find(
          ({ index }) => route.livesAt(index + 1) && (reaching.includes(index) || isSwapped(index + 1)),
        )
        return { status, mediaType, change: change?.index }
      })
  })
}
