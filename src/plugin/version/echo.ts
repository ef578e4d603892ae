import { acceptedRanges, MAX_WISHES, type Range, vendorType } from './accept.js'
import type { Negotiation, Served } from './negotiation.js'

const JSON_RANGES: readonly string[] = ['application/json', 'application/*', '*/*']
/** The client's text goes into a header, so it must be one token. */
const ECHO = /^application\/[\w.+-]+(?:; version=(?:[\w.+-]+|"[\w.+-]+"))?$/i

/** The JSON media type that a client accepts for the version that it is served, if it names one. */
export type AcceptedType = (accept: string | undefined, served: Served) => string | undefined

/** Nothing, unless a source has `echo`. */
export function acceptedTypeFor(negotiation: Negotiation): AcceptedType | undefined {
  const vendors = negotiation.sources.filter(({ echo }) => echo).map(({ name }) => name)
  if (vendors.length === 0) return undefined
  return (accept = '', served) => {
    for (const vendor of vendors) {
      const types = acceptedRanges(accept, vendor)
        .slice(0, MAX_WISHES)
        .filter(({ version }) => version === undefined || negotiation.accepted(version) === served)
        .flatMap((range) => jsonTypeOf(range, vendor) ?? [])
      if (types.length > 0) return types[0]
    }
    return undefined
  }
}

function jsonTypeOf({ type, parameter }: Range, vendor: string): string | undefined {
  const isVendors = vendorType(type, vendor)?.isJson
  if (!isVendors && !JSON_RANGES.includes(type.toLowerCase())) return undefined
  const text = `${isVendors ? type : 'application/json'}${parameter === undefined ? '' : `; version=${parameter}`}`
  return ECHO.test(text) ? text : undefined
}
