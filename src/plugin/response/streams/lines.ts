import { StringDecoder } from 'node:string_decoder'
import { Unfit } from '../../../migration/failure.js'

export interface Line {
  text: string
  /** Its size in bytes. */
  size: number
  /** Only the last line of a stream can lack its end. */
  isEnded: boolean
}

/** Cuts UTF-8 into lines, wherever its chunks are split. It looks at each character once. */
export class LineReader {
  readonly #decoder = new StringDecoder()
  readonly #ends: RegExp
  readonly #maxBytes: number
  #text = ''
  #size = 0
  /** What the next chunk may begin with that is no part of a line: a byte order mark, or the rest of a CRLF. */
  #skipped = '\uFEFF'

  /** `ends` finds every line end. */
  constructor(ends: RegExp, maxBytes: number) {
    this.#ends = ends
    this.#maxBytes = maxBytes
  }

  /** The lines that a chunk completes. With no chunk, the stream has ended. */
  *read(chunk: string | Uint8Array | undefined): Generator<Line> {
    const decoded = chunk === undefined ? this.#decoder.end() : this.#decoder.write(chunk)
    const text = decoded[0] === this.#skipped ? decoded.slice(1) : decoded
    if (decoded !== '') this.#skipped = ''
    let start = 0
    for (const { 0: end, index } of text.matchAll(this.#ends)) {
      this.#add(text.slice(start, index))
      start = index + end.length
      if (end === '\r' && start === text.length) this.#skipped = '\n'
      yield this.#take(true)
    }
    this.#add(text.slice(start))
    if (chunk === undefined && this.#text !== '') yield this.#take(false)
  }

  #add(text: string): void {
    this.#size += Buffer.byteLength(text)
    checkSize(this.#size, this.#maxBytes)
    this.#text += text
  }

  #take(isEnded: boolean): Line {
    const line = { text: this.#text, size: this.#size, isEnded }
    this.#text = ''
    this.#size = 0
    return line
  }
}

export function checkSize(size: number, maxBytes: number): void {
  if (size > maxBytes)
    throw new Unfit(`an event of its stream has more than ${maxBytes} bytes (maxBytes)`, [], undefined)
}
