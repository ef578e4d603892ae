import { randomBytes } from 'node:crypto'
import { createReadStream, createWriteStream, rmSync } from 'node:fs'
import { type FileHandle, open, realpath, rename, stat } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { basename, dirname, join } from 'node:path'
import { pipeline } from 'node:stream/promises'
import { DataError, messageOf } from '../errors.js'

/** The name that stands for standard input or output. */
export const STANDARD_STREAM = '-'

/**
 * A file that appears whole or not at all. Its bytes gather in a hidden file beside it, which takes its name at the
 * end. Standard output, pipes and devices cannot be replaced, so they get a copy at the end instead.
 */
export class AtomicFile {
  readonly #path: string
  readonly #mode: number
  #draft: { handle: FileHandle; path: string; target: string | undefined } | undefined

  /** `mode` is for a new file: one that is replaced keeps its own. Nothing is created before the first write. */
  constructor(path: string, mode = 0o666) {
    this.#path = path
    this.#mode = mode
  }

  async write(bytes: Uint8Array): Promise<void> {
    await this.#attempt(async () => {
      const { handle } = this.#draft ?? (await this.#create())
      // A disk that fills takes part of a write without an error, and fails only the next.
      for (let done = 0; done < bytes.length; ) done += (await handle.write(bytes, done)).bytesWritten
    })
  }

  /** Puts the bytes on the disk, which is the last step that a full disk can fail. */
  async seal(): Promise<void> {
    await this.#attempt(async () => {
      await this.#draft?.handle.sync()
      await this.#draft?.handle.close()
    })
  }

  /** Gives a sealed file its name. */
  async publish(): Promise<void> {
    const draft = this.#draft
    if (draft === undefined) return
    await this.#attempt(async () => {
      if (draft.target !== undefined) await rename(draft.path, draft.target)
      else if (this.#path !== STANDARD_STREAM)
        await pipeline(createReadStream(draft.path), createWriteStream(this.#path))
      else await pipeline(createReadStream(draft.path), process.stdout, { end: false }).catch(unlessReaderLeft)
    }, this.#name)
  }

  /** Removes whatever is unpublished. Synchronous, so that it can run as the process exits. */
  discard(): void {
    if (this.#draft === undefined) return
    // The bytes are unwanted, so a failure to flush them is of no interest.
    this.#draft.handle.close().catch(() => {})
    rmSync(this.#draft.path, { force: true })
    this.#draft = undefined
  }

  async #create(): Promise<{ handle: FileHandle }> {
    const existing = this.#path === STANDARD_STREAM ? undefined : await stat(this.#path).catch(() => undefined)
    const isStream = this.#path === STANDARD_STREAM || (existing !== undefined && !existing.isFile())
    // Renaming over a symbolic link would cut the link and leave the file it names as it was.
    const target = isStream ? undefined : existing ? await realpath(this.#path) : this.#path
    const name = `.${basename(target ?? 'api-versions').slice(0, 48)}.${randomBytes(6).toString('hex')}.partial`
    const path = join(target === undefined ? tmpdir() : dirname(target), name)
    const handle = await open(path, 'wx', isStream || existing ? 0o600 : this.#mode)
    this.#draft = { handle, path, target }
    if (existing?.isFile()) await handle.chmod(existing.mode & 0o777)
    return this.#draft
  }

  get #name(): string {
    return this.#path === STANDARD_STREAM ? 'standard output' : this.#path
  }

  async #attempt(step: () => Promise<void>, place?: string): Promise<void> {
    try {
      await step()
    } catch (cause) {
      const isCopy = this.#draft !== undefined && this.#draft.target === undefined
      const name = place ?? (isCopy ? `the copy of ${this.#name} in ${tmpdir()}` : this.#name)
      throw new DataError('API_DATA_WRITE_FAILED', `Cannot write ${name}: ${messageOf(cause)}.`, { cause })
    }
  }
}

/** A reader such as `head` may leave early, which is no fault. */
function unlessReaderLeft(error: NodeJS.ErrnoException): void {
  if (error.code !== 'EPIPE') throw error
}
