import { isUtf8 } from 'node:buffer'
import { DataError } from './errors.js'

type Encoding = 'UTF-8' | 'UTF-16LE' | 'UTF-16BE'

/** How many bytes tell the encodings apart. */
const SIGNATURE = 4
const LONE_SURROGATE = /\p{Surrogate}/u

/**
 * Reads a text file's bytes: UTF-8 or UTF-16, with or without a byte-order mark.
 * Bytes that are not valid Unicode throw `API_DATA_ENCODING` with their line, and are never replaced.
 */
export function decodeText(bytes: Uint8Array): string {
  const { encoding, mark } = detectEncoding(bytes)
  const body = asBuffer(bytes).subarray(mark)
  if (encoding !== 'UTF-8') return decodeUtf16(body, encoding, 1)
  if (isUtf8(body)) return body.toString()
  const { offset, reason } = findInvalidUtf8(body)
  throw refusal(1 + countLines(body.toString('latin1', 0, offset)), reason)
}

/**
 * Turns a stream of text into UTF-8 with no byte-order mark. UTF-8 passes unchecked, so that the reader can refuse
 * one record and keep its bytes.
 */
export async function* toUtf8(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Buffer> {
  let held: Buffer = Buffer.alloc(0)
  let encoding: Encoding | undefined
  let line = 1
  for await (const chunk of chunks) {
    held = held.length === 0 ? asBuffer(chunk) : Buffer.concat([held, chunk])
    if (encoding === undefined) {
      if (held.length < SIGNATURE) continue
      const detected = detectEncoding(held)
      encoding = detected.encoding
      held = held.subarray(detected.mark)
    }
    const end = encoding === 'UTF-8' ? held.length : wholeCharacters(held, encoding)
    if (encoding === 'UTF-8') yield held
    else {
      const text = decodeUtf16(held.subarray(0, end), encoding, line)
      line += countLines(text)
      yield Buffer.from(text)
    }
    held = held.subarray(end)
  }
  if (encoding === undefined) {
    const detected = detectEncoding(held)
    encoding = detected.encoding
    held = held.subarray(detected.mark)
  }
  if (held.length > 0) yield encoding === 'UTF-8' ? held : Buffer.from(decodeUtf16(held, encoding, line))
}

/** Locates and describes the first fault in bytes that are known not to be UTF-8. */
export function findInvalidUtf8(bytes: Buffer): { offset: number; reason: string } {
  let offset = 0
  while (offset < bytes.length) {
    const lead = bytes[offset] as number
    const length = lead < 0x80 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4
    if (length > 1 && !isUtf8(bytes.subarray(offset, offset + length))) break
    offset += length
  }
  const byte = `0x${bytes.toString('hex', offset, offset + 1).toUpperCase()}`
  return {
    offset,
    reason: `byte ${byte} is not valid UTF-8. If the file is in a legacy encoding such as Windows-1252, save it as UTF-8.`,
  }
}

/** A view of the same memory, with the methods of `Buffer`. */
export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength)
}

function detectEncoding([a, b, c, d]: Uint8Array): { encoding: Encoding; mark: number } {
  const startsUtf32le = c === 0 && d === 0 && ((a === 0xff && b === 0xfe) || (a !== 0 && b === 0))
  const startsUtf32be = a === 0 && b === 0 && ((c === 0xfe && d === 0xff) || (c === 0 && Boolean(d)))
  if (startsUtf32le || startsUtf32be) throw refusal(1, 'the text is in UTF-32. Save it as UTF-8.')
  if (a === 0xef && b === 0xbb && c === 0xbf) return { encoding: 'UTF-8', mark: 3 }
  if (a === 0xff && b === 0xfe) return { encoding: 'UTF-16LE', mark: 2 }
  if (a === 0xfe && b === 0xff) return { encoding: 'UTF-16BE', mark: 2 }
  // JSON and YAML begin with an ASCII character, whose zero byte gives away UTF-16 that has no mark.
  if (a && b === 0) return { encoding: 'UTF-16LE', mark: 0 }
  if (a === 0 && b) return { encoding: 'UTF-16BE', mark: 0 }
  return { encoding: 'UTF-8', mark: 0 }
}

/** The length up to the last complete character: a chunk may end inside a code unit or a surrogate pair. */
function wholeCharacters(bytes: Buffer, encoding: Encoding): number {
  const end = bytes.length - (bytes.length % 2)
  const high = bytes[encoding === 'UTF-16LE' ? end - 1 : end - 2] ?? 0
  return high >= 0xd8 && high <= 0xdb ? end - 2 : end
}

function decodeUtf16(bytes: Buffer, encoding: Encoding, line: number): string {
  const units = bytes.subarray(0, bytes.length - (bytes.length % 2))
  const text = (encoding === 'UTF-16BE' ? Buffer.from(units).swap16() : units).toString('utf16le')
  const lone = text.search(LONE_SURROGATE)
  if (lone !== -1) {
    const unit = text.charCodeAt(lone).toString(16).toUpperCase()
    throw refusal(
      line + countLines(text.slice(0, lone)),
      `0x${unit} is half a surrogate pair, and not valid ${encoding}.`,
    )
  }
  if (units.length < bytes.length) {
    throw refusal(line + countLines(text), `the ${encoding} text ends in the middle of a character.`)
  }
  return text
}

function countLines(text: string): number {
  let count = 0
  for (let at = text.indexOf('\n'); at !== -1; at = text.indexOf('\n', at + 1)) count++
  return count
}

function refusal(line: number, reason: string): DataError {
  return new DataError('API_DATA_ENCODING', `Line ${line}: ${reason}`)
}
