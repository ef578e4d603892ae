import { createReadStream, existsSync, fstatSync, openSync, realpathSync, type Stats, statSync } from 'node:fs'
import { basename, dirname, extname, join } from 'node:path'
import { STANDARD_STREAM } from '../../data/files/atomic-file.js'
import type { Format } from '../../data/files/layout.js'
import { fileError, UsageError } from '../usage-error.js'
import { refuseDirectory } from '../write-file.js'

export interface Input {
  /** What messages call it. */
  name: string
  stats: Stats
  chunks: AsyncIterable<Uint8Array>
  bytesRead(): number
}

const EXTENSIONS: Record<string, Format> = {
  '.json': 'json',
  '.jsonl': 'jsonl',
  '.ndjson': 'jsonl',
  '.cbor': 'cbor',
  '.cborseq': 'cbor',
}

export function formatOf(file: string): Format | undefined {
  return EXTENSIONS[extname(file).toLowerCase()]
}

export function openInput(file: string): Input {
  const isStdin = file === STANDARD_STREAM
  const name = isStdin ? 'stdin' : file
  try {
    const fd = isStdin ? 0 : openSync(file, 'r')
    const stats = fstatSync(fd)
    if (stats.isDirectory()) throw Object.assign(new Error(), { code: 'EISDIR' })
    let bytesRead = 0
    async function* read(): AsyncGenerator<Uint8Array> {
      for await (const chunk of isStdin ? process.stdin : createReadStream(file, { fd })) {
        bytesRead += chunk.length
        yield chunk
      }
    }
    return { name, stats, chunks: read(), bytesRead: () => bytesRead }
  } catch (cause) {
    throw fileError('read', name, cause)
  }
}

/** Beside the output. When that is a stream, a name that is still free, since no earlier run is being replaced. */
export function defaultRejects(input: Input, out: string, format: Format): string {
  const stem = (file: string): string => (formatOf(file) ? file.slice(0, -extname(file).length) : file)
  if (out !== STANDARD_STREAM && statsOf(out)?.isFile() !== false) return `${stem(out)}.rejects.${format}`
  for (let attempt = 1; ; attempt++) {
    const name = `${stem(basename(input.name))}.rejects${attempt === 1 ? '' : `-${attempt}`}.${format}`
    if (!existsSync(name)) return name
  }
}

/** Refuses, before any work, destinations that cannot be written or would replace the input or each other. */
export function checkDestinations(input: Input, out: string, rejects: string): void {
  const places = Object.entries({ '--out': out, '--rejects': rejects }).map(([flag, file]) => {
    const stats = statsOf(file)
    refuseDirectory(file, stats)
    if (stats?.isFile() && stats.dev === input.stats.dev && stats.ino === input.stats.ino) {
      throw new UsageError(`${file} is the input, which is never modified. Name another file with ${flag}.`)
    }
    if (stats) return `${stats.dev}:${stats.ino}`
    if (!statsOf(dirname(file))?.isDirectory()) throw new UsageError(`Cannot write ${file}: its folder does not exist.`)
    return join(realpathSync(dirname(file)), basename(file))
  })
  if (places[0] === places[1]) throw new UsageError('--out and --rejects name the same file. Give each its own.')
}

export function holdsData(file: string): boolean {
  const stats = file === STANDARD_STREAM ? undefined : statsOf(file)
  return stats?.isFile() === true && stats.size > 0
}

function statsOf(file: string): Stats | undefined {
  try {
    return file === STANDARD_STREAM ? fstatSync(1) : statSync(file)
  } catch {
    return undefined
  }
}
