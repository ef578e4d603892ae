import { batchConverter } from '../../src/data/files/convert-batch.js'
import { layouts, outputLayout } from '../../src/data/files/layout.js'
import { migratePieces } from '../../src/data/files/migrate-pieces.js'
import { openRecords } from '../../src/data/files/open-records.js'
import { defaultLimits } from '../../src/data/limits.js'

export async function* inChunks(bytes, size) {
  for (let start = 0; start < bytes.length; start += size) yield bytes.subarray(start, start + size)
}

function memoryFile() {
  const parts = []
  return { write: async (bytes) => parts.push(bytes), seal: async () => {}, bytes: () => Buffer.concat(parts) }
}

/** Takes bytes through everything that the command does to a file, with a migration that changes nothing. */
export async function readRecords(input, { format, to, chunk = 65_536, recordsAreArrays = false, ...limits } = {}) {
  const { maxBytes, maxDepth } = { ...defaultLimits, ...limits }
  const { layout, pieces } = await openRecords(inChunks(Buffer.from(input), chunk), {
    format,
    recordsAreArrays,
    maxBytes,
  })
  const conversion = { input: layout, output: outputLayout(layout, to), maxBytes, maxDepth }
  const values = []
  const errors = []
  const files = { output: memoryFile(), rejects: memoryFile() }
  const keep = (value) => {
    values.push(value)
    return { value, from: 'head' }
  }
  await migratePieces(pieces, {
    conversion,
    files,
    convert: await batchConverter(keep, conversion),
    width: 1,
    onReject: (rejection) => errors.push(rejection),
    onProgress() {},
  })
  return {
    format: layouts[layout].format,
    values,
    errors,
    output: files.output.bytes(),
    rejects: files.rejects.bytes(),
  }
}
