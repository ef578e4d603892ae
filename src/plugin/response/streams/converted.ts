import { finished, Readable } from 'node:stream'
import { setImmediate } from 'node:timers/promises'
import type { MarkedStream } from '../../../history/routes/streams.js'
import { Unfit } from '../../../migration/failure.js'
import { after, inTurn, type Maybe } from '../../../migration/maybe.js'
import { isPromise } from '../../../realm.js'
import { migrationFailed } from '../../routing/failure.js'
import type { Outgoing } from '../outgoing.js'
import { frameMigration, type MigrateFrame } from './event-migration.js'
import { FRAME_READERS, type FrameReader } from './frames.js'

/** However large a chunk of the source is, about so much of it is migrated ahead of the client. */
const PIECE_LENGTH = 2 ** 16

/** What takes the bytes of one response to the client's version. */
interface Conversion {
  read: FrameReader
  migrate: MigrateFrame
}

/** Call it while the reply has head's status. */
function conversionOf({ format, mediaType, maxBytes }: MarkedStream, outgoing: Outgoing): Conversion {
  const { statusCode } = outgoing.reply
  if (!format) throw new Unfit('its Content-Type is neither application/x-ndjson nor text/event-stream', [], undefined)
  if (statusCode === 206) throw new Unfit("a range of head's stream is no range of this version's", [], undefined)
  return { read: FRAME_READERS[format](maxBytes), migrate: frameMigration(outgoing, statusCode, mediaType) }
}

/** A whole body, which fails as a whole. */
export function convertedText(whole: Buffer, marked: MarkedStream, outgoing: Outgoing): Maybe<string> {
  const { read, migrate } = conversionOf(marked, outgoing)
  let text = ''
  const add = (piece: string): undefined => {
    text += piece
  }
  return after(
    inTurn([...read(whole), ...read(undefined)], (frame) => after(migrate(frame), add)),
    () => text,
  )
}

/** It reads `source` only as fast as it is read itself, and stops it when the response is over. */
export function convertedStream(source: Readable, marked: MarkedStream, outgoing: Outgoing): Readable {
  const { reply, state } = outgoing
  /** What is ready leaves in one piece, before anything is waited for. */
  async function* convert(chunk: Buffer | undefined): AsyncGenerator<string> {
    let ready = ''
    try {
      for (const frame of conversion.read(chunk)) {
        if (stream.destroyed) return
        if (ready.length >= PIECE_LENGTH) {
          yield ready
          ready = ''
        }
        const text = conversion.migrate(frame)
        if (isPromise(text)) {
          text.catch(() => {})
          yield ready
          ready = await text
        } else ready += text
      }
      yield ready
    } catch (error) {
      if (stream.destroyed) return
      const failure = migrationFailed('response', error, reply.request, state)
      // A converter's 4xx is not logged as a failure, but here the client may never see it.
      if (failure === error) reply.log.error({ err: error }, 'A converter refused an event, which ends its stream.')
      yield ready
      // The socket is about to be destroyed, with whatever it has not been given time to send.
      await setImmediate()
      // Without an error, HTTP/2 would end the response as if it were whole.
      if (reply.raw.headersSent) reply.raw.destroy(failure)
      else reply.removeHeader('content-encoding')
      throw failure
    }
  }
  async function* pieces(): AsyncGenerator<string> {
    for await (const chunk of source) yield* convert(chunk)
    yield* convert(undefined)
  }
  const stream = Readable.from(pieces(), { objectMode: false, highWaterMark: 1 })
  // The generator cannot be ended while it waits for a source that is silent.
  const stop = (): void => {
    stream.destroy()
    source.destroy()
  }
  stream.once('close', stop)
  finished(reply.raw, stop)
  const conversion = conversionOf(marked, outgoing)
  return stream
}
