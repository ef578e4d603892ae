import { DataError } from '../errors.js'
import {
  BACKSLASH,
  CLOSE_ARRAY,
  CLOSE_OBJECT,
  COMMA,
  isSpace,
  NEWLINE,
  OPEN_ARRAY,
  OPEN_OBJECT,
  QUOTE,
} from '../json-bytes.js'
import { Splitter } from './splitter.js'

/** Follows strings and brackets, which is enough to find where JSON values end. Parsing comes later. */
abstract class JsonSplitter extends Splitter {
  protected line = 1
  #depth = 0
  #inString = false
  #escaped = false

  /** Sees each byte that is outside the strings and brackets of records. Returns whether it is part of a record. */
  protected abstract between(byte: number, index: number): boolean

  /** A line ended inside a string, so from here on strings cannot be told from structure. */
  protected abstract brokenString(): void

  protected scan(chunk: Buffer): void {
    for (let index = 0; index < chunk.length; index++) {
      const byte = chunk[index] as number
      if (byte === NEWLINE) {
        if (this.#inString) this.brokenString()
        this.line++
      } else if (this.#inString) {
        if (byte === QUOTE && !this.#escaped) this.#inString = false
        this.#escaped = byte === BACKSLASH && !this.#escaped
      } else if (this.#depth > 0 || (!isSpace(byte) && this.between(byte, index))) {
        if (byte === QUOTE) this.#inString = true
        else if (byte === OPEN_OBJECT || byte === OPEN_ARRAY) this.#depth++
        else if ((byte === CLOSE_OBJECT || byte === CLOSE_ARRAY) && this.#depth > 0) this.#depth--
      }
    }
  }
}

/** One JSON array whose items are the records. */
export class ArraySplitter extends JsonSplitter {
  #state: 'before' | 'empty' | 'inside' | 'after' = 'before'

  protected between(byte: number, index: number): boolean {
    if (this.#state === 'after') throw this.#broken('there is more text after the end of the array.')
    if (this.#state === 'before') {
      if (byte !== OPEN_ARRAY) throw this.#broken('expected the "[" that opens the array.')
      this.#state = 'empty'
      return false
    }
    if (byte !== COMMA && byte !== CLOSE_ARRAY) {
      if (!this.isOpen) this.open(index, this.line)
      this.#state = 'inside'
      return true
    }
    if (this.isOpen) this.close(index)
    else if (byte === COMMA || this.#state === 'inside') throw this.#broken('the array has a comma too many.')
    if (byte === CLOSE_ARRAY) this.#state = 'after'
    return false
  }

  protected brokenString(): void {
    throw this.#broken('a string is not closed.')
  }

  protected finish(): void {
    if (this.#state === 'after') return
    const where = this.isOpen ? `, in or after the record that begins on line ${this.openedAt}` : ''
    throw this.#broken(`the input ends before the array does${where}.`)
  }

  #broken(reason: string): DataError {
    return new DataError('API_DATA_SYNTAX', `Line ${this.line}: ${reason}`)
  }
}

/** One JSON document, or several objects or arrays in a row, as `jq` prints them. */
export class DocumentSplitter extends JsonSplitter {
  /** Once a document shows stray text, the rest stays with it, so that no fragment passes for a record. */
  #stray = false

  protected between(byte: number, index: number): boolean {
    if (byte !== OPEN_OBJECT && byte !== OPEN_ARRAY) this.#stray = true
    if (this.isOpen && !this.#stray) this.close(index)
    if (!this.isOpen) this.open(index, this.line)
    return true
  }

  protected brokenString(): void {
    this.#stray = true
  }

  protected finish(): void {
    if (!this.isOpen) throw new DataError('API_DATA_SYNTAX', 'The input is empty, and so is not JSON.')
  }
}
