import { DataError } from '../errors.js'
import { Splitter } from './splitter.js'

const BYTES = 2
const TEXT = 3
const ARRAY = 4
const MAP = 5
const TAG = 6
const INDEFINITE = 31
const BREAK = 0xff
/** Each open item of indefinite length takes memory to follow, even in a record that will be refused. */
const MAX_OPEN_ITEMS = 1_000_000

/** Reads only the heads of CBOR items (RFC 8949, section 3), to find where each record ends. */
export class CborSplitter extends Splitter {
  /** How many more records the outer array holds: unknown before its head, and endless if its length is indefinite. */
  #records: number | undefined
  readonly #inArray: boolean
  #count = 0
  #offset = 0
  /** Items still to come before the record, or the innermost item of indefinite length, could end. */
  #due = 0
  /** The value of `#due` outside each open item of indefinite length. */
  readonly #outer: number[] = []
  #major = 0
  #argument = 0
  #argumentBytes = 0
  #contentBytes = 0

  /** With `inArray` the records are the items of one array, and otherwise a sequence (RFC 8742). */
  constructor(maxBytes: number, inArray: boolean) {
    super(maxBytes)
    this.#inArray = inArray
    if (!inArray) this.#records = Infinity
  }

  protected scan(chunk: Buffer): void {
    let index = 0
    while (index < chunk.length) {
      if (this.#contentBytes > 0) {
        const skipped = Math.min(this.#contentBytes, chunk.length - index)
        this.#contentBytes -= skipped
        index += skipped
      } else if (this.#argumentBytes > 0) {
        this.#argument = this.#argument * 256 + (chunk[index++] as number)
        if (--this.#argumentBytes === 0) this.#applyHead()
      } else {
        this.#readInitialByte(chunk[index] as number, index++)
      }
      if (this.isOpen && this.#due + this.#outer.length + this.#argumentBytes + this.#contentBytes === 0) {
        this.close(index)
      }
    }
    this.#offset += chunk.length
  }

  protected finish(): void {
    if (this.#inArray && (this.#records !== 0 || this.isOpen))
      throw this.#broken(0, 'the input ends before the array does.')
  }

  #readInitialByte(byte: number, index: number): void {
    if (!this.isOpen && this.#records !== undefined) {
      if (this.#records === 0) throw this.#broken(index, 'there is more data after the end of the array.')
      if (byte === BREAK && this.#inArray && this.#records === Infinity) {
        this.#records = 0
        return
      }
      this.#records--
      this.open(index, ++this.#count)
    }
    const info = byte & 31
    this.#major = byte >> 5
    if (byte === BREAK && this.#due === 0 && this.#outer.length > 0) {
      this.#due = this.#outer.pop() as number
      return
    }
    if (info > 27 && (info !== INDEFINITE || this.#major < BYTES || this.#major > MAP)) {
      throw this.#broken(index, `0x${byte.toString(16).toUpperCase()} cannot begin a CBOR item.`)
    }
    if (this.#due > 0) this.#due--
    this.#argument = info < 24 ? info : info === INDEFINITE ? Infinity : 0
    if (info >= 24 && info <= 27) this.#argumentBytes = 2 ** (info - 24)
    else this.#applyHead()
    if (this.#outer.length > MAX_OPEN_ITEMS) {
      throw new DataError('API_DATA_TOO_DEEP', `Record ${this.#count} nests too deep to find its end.`)
    }
  }

  #applyHead(): void {
    if (this.#records === undefined) {
      // Only the tag that marks a file as CBOR can come before the outer array.
      if (this.#major === ARRAY) this.#records = this.#argument
    } else if (this.#argument === Infinity) {
      this.#outer.push(this.#due)
      this.#due = 0
    } else if (this.#major === BYTES || this.#major === TEXT) this.#contentBytes = this.#argument
    else if (this.#major === ARRAY) this.#due += this.#argument
    else if (this.#major === MAP) this.#due += 2 * this.#argument
    else if (this.#major === TAG) this.#due++
  }

  #broken(index: number, reason: string): DataError {
    return new DataError('API_DATA_SYNTAX', `Byte ${this.#offset + index}: ${reason}`)
  }
}
