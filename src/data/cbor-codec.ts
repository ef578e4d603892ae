import type { DecodeOptions, EncodeOptions, TagDecoder } from 'cborg'
import { once } from '../cached.js'
import { missingPeer } from '../peer.js'
import { DataError, messageOf } from './errors.js'
import { checkDepth, MAX_DIGITS, tooDeep, tooManyDigits } from './limits.js'
import { toStorable } from './storable.js'

export interface CborCodec {
  encode(value: unknown, maxDepth: number): Uint8Array
  decode(bytes: Uint8Array, maxDepth: number): unknown
}

const SELF_DESCRIBED = 55799

/** CBOR for the same values as JSON, and strings of bytes. */
export const loadCbor = once(async (): Promise<CborCodec> => {
  const missing = missingPeer('cborg', 'CBOR')
  const [cborg, taglib] = await Promise.all([import('cborg').catch(missing), import('cborg/taglib').catch(missing)])
  const encoding: EncodeOptions = {
    typeEncoders: { bigint: taglib.bigIntEncoder },
    ignoreUndefinedProperties: true,
    // Keys stay in the order in which they were written.
    mapSorter: () => 0,
  }
  const decoding: DecodeOptions = {
    strictUtf8: true,
    rejectDuplicateMapKeys: true,
    allowUndefined: false,
    tags: { 2: bignum(taglib.bigIntDecoder), 3: bignum(taglib.bigNegIntDecoder), [SELF_DESCRIBED]: (inner) => inner() },
  }
  return {
    encode: (value, maxDepth) => cborg.encode(toStorable(value, 'CBOR', maxDepth), encoding),
    decode(bytes, maxDepth) {
      let value: unknown
      try {
        value = cborg.decode(bytes, decoding)
      } catch (cause) {
        if (cause instanceof DataError) throw cause
        // cborg has no limit on depth, and so runs out of stack.
        if (cause instanceof RangeError) throw tooDeep(maxDepth)
        const reason = messageOf(cause).replace(/^CBOR decode error: /, '')
        const code = reason.includes('UTF-8') ? 'API_DATA_ENCODING' : 'API_DATA_SYNTAX'
        throw new DataError(code, `Cannot read the CBOR: ${reason}.`, { cause })
      }
      checkDepth(value, maxDepth)
      return value
    },
  }
})

/** As in JSON, an integer is a BigInt only where a number cannot hold it. */
function bignum(decode: TagDecoder): TagDecoder {
  const bound = 10n ** BigInt(MAX_DIGITS)
  return (content) => {
    const integer: bigint = decode(content)
    if (integer >= bound || integer <= -bound) throw tooManyDigits()
    return Number.isSafeInteger(Number(integer)) ? Number(integer) : integer
  }
}
