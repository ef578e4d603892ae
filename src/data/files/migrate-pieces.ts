import { mapInOrder } from '../in-order.js'
import { tooLarge } from '../limits.js'
import type { AtomicFile } from './atomic-file.js'
import type { Conversion, Converted, Rejection } from './convert-batch.js'
import { layouts } from './layout.js'
import { RecordWriter } from './record-writer.js'
import type { Batch, Overflow, Piece } from './splitter.js'

export interface Tally {
  migrated: number
  rejected: number
  /** How many records were read so far, including those that still wait for their turn. */
  read: number
  /** How many of the migrated records came from each version. */
  versions: Map<string, number>
  /** False in a dry run, and when the only JSON document was rejected. */
  written: boolean
}

export interface PieceOptions {
  conversion: Conversion
  convert(batch: Batch): Converted | Promise<Converted>
  /** How many batches may be under way at once. */
  width: number
  /** Absent in a dry run. They are left sealed, for the caller to publish or discard. */
  files: { output: AtomicFile; rejects: AtomicFile } | undefined
  onReject(rejection: Rejection): void
  onProgress(tally: Tally): void
}

/** Slow converters get few records at a time, so that all workers have some, and progress keeps moving. */
const BATCH_MILLISECONDS = 50

/** Sends each record of a file either to the output, migrated, or to the rejects, exactly as it came. */
export async function migratePieces(pieces: AsyncIterable<Piece>, options: PieceOptions): Promise<Tally> {
  const { conversion, convert, width, files, onReject, onProgress } = options
  const output = new RecordWriter(files?.output, layouts[conversion.output])
  const rejects = new RecordWriter(files?.rejects, layouts[conversion.input])
  const tally: Tally = { migrated: 0, rejected: 0, read: 0, versions: new Map(), written: false }

  const reject = ({ bytes, ...rejection }: Converted['rejected'][number]): void => {
    tally.rejected++
    rejects.add(bytes)
    onReject(rejection)
  }

  let batchSize = 1
  const tasks = inSlices(pieces, tally, () => batchSize)
  const results = mapInOrder<Piece, Converted | Overflow>(tasks, width, (piece) =>
    'spans' in piece ? convert(piece) : piece,
  )
  for await (const result of results) {
    if ('output' in result) {
      batchSize = Math.ceil(BATCH_MILLISECONDS / result.millisecondsEach)
      if (result.counts.size > 0) output.add(result.output)
      for (const [version, count] of result.counts) {
        tally.migrated += count
        tally.versions.set(version, (tally.versions.get(version) ?? 0) + count)
      }
      result.rejected.forEach(reject)
    } else if (result.at === undefined) rejects.extend(result.bytes)
    else {
      const { code, message } = tooLarge(conversion.maxBytes)
      reject({ at: result.at, code, reason: message, bytes: result.bytes })
    }
    await output.flush()
    await rejects.flush()
    onProgress(tally)
  }

  // An empty file is no JSON document, and must not take the place of one.
  tally.written = files !== undefined && (conversion.output !== 'documents' || tally.migrated > 0)
  if (tally.written) await output.end()
  if (tally.rejected > 0) await rejects.end()
  return tally
}

async function* inSlices(pieces: AsyncIterable<Piece>, tally: Tally, size: () => number): AsyncGenerator<Piece> {
  for await (const piece of pieces) {
    if ('spans' in piece) {
      tally.read += piece.spans.length / 3
      while (piece.spans.length > 0) yield { bytes: piece.bytes, spans: piece.spans.splice(0, 3 * size()) }
    } else {
      if (piece.at !== undefined) tally.read++
      yield piece
    }
  }
}
