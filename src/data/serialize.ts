import type { VersionBundle } from '../bundle.js'
import { stringifyJson } from '../schema/values/json.js'
import { loadCbor } from './cbor-codec.js'
import { decodeText } from './decode.js'
import { decodeJson } from './json-codec.js'
import { defaultLimits, tooLarge } from './limits.js'
import { unpackAll } from './pack.js'
import { toStorable } from './storable.js'

const { maxBytes, maxDepth } = defaultLimits

/**
 * JSON for any data that holds packed documents. A BigInt keeps its digits, and what JSON cannot hold is refused.
 *
 * @example
 * await queue.push(stringify({ attempts: 0, payload: pack(versions, User, user) }))
 */
export function stringify(data: unknown): string {
  const json = stringifyJson(toStorable(data, 'JSON', maxDepth))
  checkSize(Buffer.byteLength(json))
  return json
}

/**
 * Reads JSON, as text or as the bytes of a file, and unpacks every document in it.
 *
 * @example
 * const settings = parse<Settings>(versions, await readFile('settings.json'))
 */
export function parse<Value = unknown>(versions: VersionBundle, json: string | Uint8Array): Value {
  checkSize(json.length)
  const bytes = Buffer.from(typeof json === 'string' ? escapeSurrogates(json.replace(/^\ufeff/, '')) : decodeText(json))
  return unpackAll(versions, decodeJson(bytes, 0, bytes.length, maxDepth).value)
}

/**
 * CBOR for any data that holds packed documents. It needs the package `cborg`.
 *
 * @example
 * await cache.set(key, await encodeCbor(pack(versions, User, user)))
 */
export async function encodeCbor(data: unknown): Promise<Uint8Array> {
  const bytes = (await loadCbor()).encode(data, maxDepth)
  checkSize(bytes.length)
  return bytes
}

/**
 * Reads CBOR, and unpacks every document in it. It needs the package `cborg`.
 *
 * @example
 * const user = await decodeCbor<User>(versions, await cache.get(key))
 */
export async function decodeCbor<Value = unknown>(versions: VersionBundle, bytes: Uint8Array): Promise<Value> {
  checkSize(bytes.length)
  return unpackAll(versions, (await loadCbor()).decode(bytes, maxDepth))
}

/** Writing checks it too, so that nothing is stored which could not be read. */
function checkSize(bytes: number): void {
  if (bytes > maxBytes) throw tooLarge(maxBytes)
}

/** UTF-8 would replace half a surrogate pair, whereas a JSON escape keeps it. */
function escapeSurrogates(json: string): string {
  return json.replace(/\p{Surrogate}/gu, (half) => `\\u${half.charCodeAt(0).toString(16)}`)
}
