import { SetupError } from '../../errors.js'
import { isRecord } from '../schema.js'
import { isStandard } from '../standard/standard.js'
import { ancestry, isZod } from '../standard/zod-node.js'
import { marked, markerOf } from './markers.js'

export interface StreamOptions {
  /** The size of the largest line or event that is migrated. The default is 16 MiB. */
  maxBytes?: number
}

/**
 * As the schema of an `application/x-ndjson` or `text/event-stream` response: each line or event is an `event`, and
 * is migrated as it passes.
 *
 * @example
 * response: { 200: { content: { 'application/x-ndjson': { schema: streamOf(Order) } } } }
 */
export function streamOf<Event extends object>(event: Event, { maxBytes = 16 * 2 ** 20 }: StreamOptions = {}): Event {
  if (!isRecord(event) && !isStandard(event)) throw new SetupError('streamOf needs the schema of one line or event.')
  if (!Number.isSafeInteger(maxBytes) || maxBytes < 1) {
    throw new SetupError(`The maxBytes of streamOf must be a positive whole number, not ${maxBytes}.`)
  }
  return marked(event, { streamOf: { maxBytes } })
}

/** What `streamOf` says of a schema as it was written, also under Zod's `describe` and `meta`. */
export function streamOptionsOf(written: unknown): Required<StreamOptions> | undefined {
  if (!isRecord(written) && !isStandard(written)) return undefined
  const made: object[] = isZod(written) ? ancestry(written) : [written]
  return made.map((each) => markerOf(each)?.streamOf).find(Boolean)
}
