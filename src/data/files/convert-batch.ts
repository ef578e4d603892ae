import { isUtf8 } from 'node:buffer'
import { after, type Maybe, recover } from '../../migration/maybe.js'
import { isPromise } from '../../realm.js'
import { stringifyJson } from '../../schema/values/json.js'
import { loadCbor } from '../cbor-codec.js'
import { asBuffer, findInvalidUtf8 } from '../decode.js'
import { asDataError, DataError, type DataErrorCode } from '../errors.js'
import { isSpace, NEWLINE } from '../json-bytes.js'
import { type Decoded, decodeJson, indentJson, restoreDecimals } from '../json-codec.js'
import { type Limits, tooLarge } from '../limits.js'
import type { RecordMigrator } from '../record-migrator.js'
import { toStorable } from '../storable.js'
import { type LayoutName, layouts } from './layout.js'
import { type Batch, SLACK } from './splitter.js'

/** How a file is read and written. Plain data, so that it can go to a worker. */
export interface Conversion extends Limits {
  input: LayoutName
  output: LayoutName
}

export interface Rejection {
  /** The record's first line, or its number in CBOR. */
  at: number
  code: DataErrorCode
  reason: string
}

export interface Converted {
  /** The migrated records, with the output's separator between them. */
  output: Uint8Array
  /** How many of them came from each version. */
  counts: Map<string, number>
  rejected: (Rejection & { bytes: Uint8Array })[]
  /** The time that a record took on average. */
  millisecondsEach: number
}

type Outcome = { encoded: string | Uint8Array; from: string } | Converted['rejected'][number]

const BYTE_ORDER_MARK = 0xefbbbf

/** Makes the function that decodes, migrates and encodes a batch. It throws nothing: a bad record is rejected. */
export async function batchConverter(
  migrate: RecordMigrator,
  { input, output, maxBytes, maxDepth }: Conversion,
): Promise<(batch: Batch) => Promise<Converted>> {
  const cborIn = layouts[input].format === 'cbor' ? await loadCbor() : undefined
  const cborOut = layouts[output].format === 'cbor' ? await loadCbor() : undefined

  function decode(bytes: Buffer, start: number, end: number, isValidText: boolean): Decoded {
    if (end - start > maxBytes) throw tooLarge(maxBytes)
    if (cborIn) return { value: cborIn.decode(bytes.subarray(start, end), maxDepth) }
    if (!isValidText && !isUtf8(bytes.subarray(start, end))) {
      throw new DataError('API_DATA_ENCODING', `The ${findInvalidUtf8(bytes.subarray(start, end)).reason}`)
    }
    // Files that were joined end to end keep a byte-order mark at each seam.
    const hasMark = bytes[start] === 0xef && end - start > 3 && bytes.readUIntBE(start, 3) === BYTE_ORDER_MARK
    return decodeJson(bytes, hasMark ? start + 3 : start, end, maxDepth)
  }

  function encode(value: unknown, decimals: Decoded['decimals'], indent: boolean): string | Uint8Array {
    if (cborOut && decimals) {
      throw new DataError(
        'API_DATA_WOULD_LOSE',
        `A CBOR float cannot hold every digit of ${[...decimals.values()][0]}.`,
      )
    }
    if (cborOut) return cborOut.encode(value, maxDepth)
    const compact = stringifyJson(cborIn ? toStorable(value, 'JSON', maxDepth) : value)
    const json = decimals ? restoreDecimals(compact, decimals) : compact
    return indent ? indentJson(json) : json
  }

  return async ({ bytes: view, spans }) => {
    const began = performance.now()
    const bytes = asBuffer(view)
    const isValidText = !cborIn && isUtf8(bytes.subarray(spans[0], spans.at(-2)))
    const outcomes: Maybe<Outcome>[] = []
    for (let index = 0; index < spans.length; index += 3) {
      const start = spans[index] as number
      let end = spans[index + 1] as number
      if (!cborIn && end - start <= maxBytes + SLACK) while (isSpace(bytes[end - 1])) end--
      const convert = (): Maybe<Outcome> => {
        const { value, decimals } = decode(bytes, start, end, isValidText)
        const indent = output === 'documents' && bytes.subarray(start, end).includes(NEWLINE)
        return after(migrate(value), ({ value: moved, from }) => ({ encoded: encode(moved, decimals, indent), from }))
      }
      const reject = (error: unknown): Outcome => {
        const { code, message } = asDataError(error)
        return { at: spans[index + 2] as number, code, reason: message, bytes: bytes.subarray(start, end) }
      }
      outcomes.push(recover(convert, reject))
    }
    const encoded: (string | Uint8Array)[] = []
    const counts = new Map<string, number>()
    const rejected: Converted['rejected'] = []
    // The look-ups of all the records have started by now, so a DataLoader joins them.
    for (const each of outcomes) {
      const outcome = isPromise(each) ? await each : each
      if ('encoded' in outcome) {
        encoded.push(outcome.encoded)
        counts.set(outcome.from, (counts.get(outcome.from) ?? 0) + 1)
      } else rejected.push(outcome)
    }
    const joined = cborOut
      ? Buffer.concat(encoded as Uint8Array[])
      : Buffer.from(encoded.join(layouts[output].separator))
    return { output: joined, counts, rejected, millisecondsEach: (performance.now() - began) / (spans.length / 3) }
  }
}
