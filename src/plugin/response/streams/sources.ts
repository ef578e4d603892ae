import { pipeline, Readable, type Transform } from 'node:stream'
import type { ReadableStream } from 'node:stream/web'
import { createBrotliDecompress, createUnzip } from 'node:zlib'
import { Unfit } from '../../../migration/failure.js'

const DECODERS = new Map<string, () => Transform>([
  ['gzip', createUnzip],
  ['deflate', createUnzip],
  ['br', createBrotliDecompress],
])

/** Any payload that Fastify streams, or text or bytes, as a Node stream that is no longer compressed. */
export function sourceOf(payload: unknown, encoding: string): Readable {
  const source = readableOf(payload)
  // The error is found when the stream is read.
  source.on('error', () => {})
  if (encoding === 'identity') return source
  const decoder = DECODERS.get(encoding)
  if (decoder) return pipeline(source, decoder(), () => {})
  source.destroy()
  throw new Unfit(`its stream is already encoded as ${encoding}`, [], undefined)
}

function readableOf(payload: unknown): Readable {
  if (isWhole(payload)) return Readable.from([bytesOf(payload)])
  if ('getReader' in (payload as object)) return Readable.fromWeb(payload as ReadableStream)
  const stream = payload as Readable
  return Symbol.asyncIterator in stream ? stream : new Readable().wrap(stream)
}

export function isWhole(payload: unknown): payload is string | ArrayBufferView {
  return typeof payload === 'string' || ArrayBuffer.isView(payload)
}

export function bytesOf(whole: string | ArrayBufferView): Buffer {
  return typeof whole === 'string' ? Buffer.from(whole) : Buffer.from(whole.buffer, whole.byteOffset, whole.byteLength)
}
