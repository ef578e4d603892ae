import { asBuffer, toUtf8 } from '../decode.js'
import { DataError } from '../errors.js'
import { CARRIAGE_RETURN, NEWLINE } from '../json-bytes.js'
import { type Format, type LayoutName, layouts } from './layout.js'
import type { Piece } from './splitter.js'

export interface OpenOptions {
  /** Read from the content when absent. JSON and JSON Lines are often saved under each other's name, so it is a hint. */
  format?: Format | undefined
  /** Whether a record is itself an array, so that an outer array is not a list of records. */
  recordsAreArrays: boolean
  maxBytes: number
}

const SAMPLE_BYTES = 64 * 1024
const SELF_DESCRIBED_CBOR = 'd9d9f7'
const OTHER_FILES: Record<string, string> = { '1f8b08': 'gzip', '28b52ffd': 'Zstandard', '504b0304': 'ZIP' }

/** Works out how the records lie in a stream of bytes, and cuts it into them. */
export async function openRecords(
  input: AsyncIterable<Uint8Array>,
  { format, recordsAreArrays, maxBytes }: OpenOptions,
): Promise<{ layout: LayoutName; pieces: AsyncIterable<Piece> }> {
  let { sample, chunks } = await peek(input)
  const signature = sample.toString('hex', 0, 4)
  for (const [magic, name] of Object.entries(OTHER_FILES)) {
    if (!signature.startsWith(magic)) continue
    throw new DataError('API_DATA_SYNTAX', `The input is a ${name} file. Decompress it, or pipe it in decompressed.`)
  }
  let layout: LayoutName
  if (format === 'cbor' || (format === undefined && looksLikeCbor(sample))) {
    const first = sample[signature.startsWith(SELF_DESCRIBED_CBOR) ? 3 : 0] ?? 0
    layout = first >> 5 === 4 && !recordsAreArrays ? 'cborArray' : 'cborSequence'
  } else {
    ;({ sample, chunks } = await peek(toUtf8(chunks)))
    if (endsLinesWithCr(sample)) ({ sample, chunks } = await peek(withLineFeeds(chunks)))
    layout = textLayout(sample.toString('latin1'), format, recordsAreArrays)
  }
  return { layout, pieces: layouts[layout].splitter(maxBytes).split(chunks) }
}

/** CBOR's arrays, maps and tags begin with bytes that neither JSON nor a byte-order mark does. */
function looksLikeCbor([first = 0]: Buffer): boolean {
  return first >= 0x80 && first <= 0xdb
}

/** No JSON value has one bracket open right after another closes, so a carriage return there ends a line. */
function endsLinesWithCr(sample: Buffer): boolean {
  return !sample.includes(NEWLINE) && /[\]}][ \t]*\r\s*[[{]/.test(sample.toString('latin1'))
}

/** JSON has no bare carriage return inside a string, so no value changes. */
async function* withLineFeeds(chunks: AsyncIterable<Buffer>): AsyncGenerator<Uint8Array> {
  for await (const chunk of chunks) yield chunk.map((byte) => (byte === CARRIAGE_RETURN ? NEWLINE : byte))
}

function textLayout(sample: string, format: Format | undefined, recordsAreArrays: boolean): LayoutName {
  const [first, second] = sample.match(/[^ \t\r\n][^\n]*/g) ?? []
  if (first === undefined) return format === 'json' ? 'documents' : 'lines'
  // An array, or what `jq` prints, is often saved as `.jsonl`. Read by the line, its fragments could pass for records.
  const isOtherJson = /^[[{]\s*$/.test(first) || (first.startsWith('[{') && second === undefined)
  if (format === 'jsonl' && !isOtherJson) return 'lines'
  if (first.startsWith('[')) return recordsAreArrays ? 'documents' : 'array'
  if (second === undefined || /^\{\r?\n[ \t]+"/m.test(sample)) return 'documents'
  // A document that spans lines goes on with a member; JSON Lines goes on with a record, even after a broken one.
  const isWhole = /^\{.*\}\s*$/s.test(first) && !/^[,\]}]/.test(second)
  return isWhole || (second.startsWith('{') && !/[[:]\s*$/.test(first)) ? 'lines' : 'documents'
}

async function peek(input: AsyncIterable<Uint8Array>): Promise<{ sample: Buffer; chunks: AsyncIterable<Buffer> }> {
  const iterator = input[Symbol.asyncIterator]()
  const head: Uint8Array[] = []
  for (let length = 0; length < SAMPLE_BYTES; ) {
    const next = await iterator.next()
    if (next.done) break
    head.push(next.value)
    length += next.value.length
  }
  async function* replay(): AsyncGenerator<Buffer> {
    try {
      for (const chunk of head.splice(0)) yield asBuffer(chunk)
      for (let next = await iterator.next(); !next.done; next = await iterator.next()) yield asBuffer(next.value)
    } finally {
      await iterator.return?.()
    }
  }
  return { sample: Buffer.concat(head).subarray(0, SAMPLE_BYTES), chunks: replay() }
}
