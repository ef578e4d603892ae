import type { AtomicFile } from './atomic-file.js'
import type { Layout } from './layout.js'

/** Writes encoded records in a layout. Without a file it writes nothing, which is a dry run. */
export class RecordWriter {
  readonly #file: AtomicFile | undefined
  readonly #layout: Layout
  readonly #parts: Uint8Array[] = []
  #isEmpty = true
  #writing: Promise<void> | undefined

  constructor(file: AtomicFile | undefined, layout: Layout) {
    this.#file = file
    this.#layout = layout
  }

  /** Begins a record, or a run of records that already have their separators. */
  add(bytes: Uint8Array): void {
    this.#parts.push(Buffer.from(this.#isEmpty ? this.#layout.open : this.#layout.separator, 'latin1'), bytes)
    this.#isEmpty = false
  }

  /** Continues the last record. */
  extend(bytes: Uint8Array): void {
    this.#parts.push(bytes)
  }

  /** Waits only for the write before this one, so that the next records are migrated while the disk works. */
  async flush(): Promise<void> {
    const parts = this.#parts.splice(0)
    if (parts.length === 0) return
    const isFirst = this.#writing === undefined
    await this.#writing
    this.#writing = this.#file?.write(Buffer.concat(parts))
    // The first write creates the file, which could not be discarded if the process ended meanwhile.
    if (isFirst) await this.#writing
    // A failure is thrown by the next call, and must not count as unhandled until then.
    this.#writing?.catch(() => {})
  }

  async end(): Promise<void> {
    this.extend(Buffer.from(this.#isEmpty ? this.#layout.empty : this.#layout.close, 'latin1'))
    await this.flush()
    await this.#writing
    await this.#file?.seal()
  }
}
