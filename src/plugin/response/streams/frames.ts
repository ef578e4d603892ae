import type { StreamFormat } from '../../../history/routes/streams.js'
import { Unfit } from '../../../migration/failure.js'
import { checkSize, type Line, LineReader } from './lines.js'

/** A piece of a stream: text that passes as it is, or an event. */
export type Frame = string | Event

export interface Event {
  data: string
  /** The event as it came, where the format allows data that is no value of the stream. */
  asSent?: () => string
  /** The event with other data, or what is left of it with none. */
  write(json: string | undefined): string
}

/** Gives the frames that a chunk completes. With no chunk, the stream has ended. */
export type FrameReader = (chunk: string | Uint8Array | undefined) => Iterable<Frame>

export const FRAME_READERS: Record<StreamFormat, (maxBytes: number) => FrameReader> = {
  lines: jsonLines,
  events: serverSentEvents,
}

function jsonLines(maxBytes: number): FrameReader {
  const lines = new LineReader(/\n/g, maxBytes)
  return function* read(chunk) {
    for (const { text, isEnded } of lines.read(chunk)) {
      const end = `${text.endsWith('\r') ? '\r' : ''}${isEnded ? '\n' : ''}`
      if (text.trim() === '') yield end
      else yield { data: text, write: (json) => (json === undefined ? '' : json + end) }
    }
  }
}

/** Every line is written with a line feed: between a CR and an LF, a line that is left out would join the two. */
function serverSentEvents(maxBytes: number): FrameReader {
  const lines = new LineReader(/\r\n?|\n/g, maxBytes)
  let held: Line[] = []
  let size = 0
  const take = (): Frame => {
    const frame = eventOf(held)
    held = []
    size = 0
    return frame
  }
  return function* read(chunk) {
    for (const line of lines.read(chunk)) {
      held.push(line)
      size += line.size
      checkSize(size, maxBytes)
      // A client acts on these at once, and a heartbeat need not be followed by a blank line.
      const standsAlone = held.length === 1 && ['', 'retry'].includes(fieldOf(line))
      if (line.text === '' || standsAlone) yield take()
    }
    if (chunk === undefined) yield take()
  }
}

function eventOf(lines: readonly Line[]): Frame {
  const data = lines.filter((line) => fieldOf(line) === 'data')
  const [first] = data
  if (lines.some(({ text }) => /^\s*[{[]/.test(text))) {
    throw new Unfit('its stream has JSON outside the data of an event', [], undefined)
  }
  if (!first) return textOf(lines)
  return {
    data: data.map(({ text }) => text.replace(/^data:? ?/, '')).join('\n'),
    asSent: () => textOf(lines),
    write(json) {
      if (json !== undefined) {
        const others = lines.filter((line) => line === first || fieldOf(line) !== 'data')
        return textOf(others.map((line) => (line === first ? { ...line, text: `data: ${json}` } : line)))
      }
      // An `id` with no data fires no event, and moves the point from which a client resumes.
      const left = lines.filter((line) => !['data', 'event'].includes(fieldOf(line)))
      return left.some(({ text }) => text !== '') ? textOf(left) : ''
    },
  }
}

/** Empty for a comment and for a blank line. */
function fieldOf({ text }: Line): string {
  const colon = text.indexOf(':')
  return colon === -1 ? text : text.slice(0, colon)
}

function textOf(lines: readonly Line[]): string {
  return lines.map(({ text, isEnded }) => (isEnded ? `${text}\n` : text)).join('')
}
