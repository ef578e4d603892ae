/** Whole records, still encoded. `spans` holds three numbers a record: its start, its end, and its line or number. */
export interface Batch {
  bytes: Uint8Array
  spans: number[]
}

/** A stretch of a record that is too large to hold in memory. */
export interface Overflow {
  bytes: Uint8Array
  /** The record's line or number, on its first stretch only. */
  at?: number
}

export type Piece = Batch | Overflow

/** Room for the white space after a record, which does not count toward its size. */
export const SLACK = 1024

/**
 * Cuts a stream of bytes into records without decoding them, so that a bad record can be kept exactly as it came.
 * A format only says where records open and close; this class carries them across chunks, in bounded memory.
 */
export abstract class Splitter {
  readonly #maxHeld: number
  #chunk: Buffer = Buffer.alloc(0)
  #pieces: Piece[] = []
  #spans: number[] = []
  /** The bytes of the open record that came in earlier chunks. Offsets count from their start. */
  #held: Buffer[] = []
  #heldLength = 0
  #start: number | undefined
  #at = 0
  #overflowing = false

  constructor(maxBytes: number) {
    this.#maxHeld = maxBytes + SLACK
  }

  /** Calls `open` and `close` for the records of one chunk. */
  protected abstract scan(chunk: Buffer): void

  /** Throws if the input may not end here. A record that is still open is then closed. */
  protected abstract finish(): void

  async *split(chunks: AsyncIterable<Buffer>): AsyncGenerator<Piece> {
    for await (const chunk of chunks) {
      this.#chunk = chunk
      this.scan(chunk)
      yield* this.#flush()
    }
    this.finish()
    this.#chunk = Buffer.alloc(0)
    if (this.isOpen) this.close(0)
    yield* this.#flush()
  }

  protected get isOpen(): boolean {
    return this.#start !== undefined
  }

  /** The line or number of the record that was opened last. */
  protected get openedAt(): number {
    return this.#at
  }

  protected open(index: number, at: number): void {
    this.#start = this.#heldLength + index
    this.#at = at
  }

  protected close(index: number): void {
    if (this.#overflowing) this.#pieces.push({ bytes: this.#chunk.subarray(0, index) })
    else this.#spans.push(this.#start as number, this.#heldLength + index, this.#at)
    this.#overflowing = false
    this.#start = undefined
  }

  #flush(): Piece[] {
    const pieces = this.#pieces
    const rest =
      this.#start === undefined ? undefined : this.#chunk.subarray(Math.max(0, this.#start - this.#heldLength))
    if (this.#spans.length > 0) {
      const bytes = this.#held.length === 0 ? this.#chunk : Buffer.concat([...this.#held, this.#chunk])
      pieces.push({ bytes, spans: this.#spans })
      this.#release()
    }
    if (rest !== undefined) {
      this.#start = 0
      this.#held.push(rest)
      this.#heldLength += rest.length
      if (this.#overflowing || this.#heldLength > this.#maxHeld) {
        pieces.push({ bytes: Buffer.concat(this.#held), ...(this.#overflowing ? {} : { at: this.#at }) })
        this.#overflowing = true
        this.#release()
      }
    }
    this.#pieces = []
    this.#spans = []
    return pieces
  }

  #release(): void {
    this.#held = []
    this.#heldLength = 0
  }
}
