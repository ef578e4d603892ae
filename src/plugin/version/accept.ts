import Negotiator from 'negotiator'

const RANGE = /(?:"[^"]*"|[^,"])+/g
const VERSION_PARAMETER = /;\s*version\s*=\s*("[^"]*"|[^;\s]*)/i
const QUALITY = /;\s*q\s*=\s*([^;\s]*)/i

/** How many entries of one header are resolved to a version. */
export const MAX_WISHES = 32

/** An entry of `Accept` that names a version, the vendor or both. */
export interface Range {
  /** Without parameters. */
  type: string
  version: string | undefined
  /** The value of `;version=`. */
  parameter: string | undefined
}

/** The most wanted first. */
export function acceptedRanges(accept: string, vendor: string): Range[] {
  const named = (accept.match(RANGE) ?? []).flatMap((text) => {
    const type = (text.split(';', 1)[0] as string).trim()
    const parameter = VERSION_PARAMETER.exec(text)?.[1] || undefined
    const inType = vendorType(type, vendor)
    const range = { type, parameter, version: parameter ?? inType?.version }
    return parameter || inType ? [{ range, quality: QUALITY.exec(text)?.[1] ?? '1' }] : []
  })
  if (named.length < 2 && named[0]?.quality === '1') return [named[0].range]
  // Negotiator ranks types and drops their parameters, so each range is given a type of its own.
  const ranked = new Negotiator({
    headers: { accept: named.map(({ quality }, index) => `v/${index};q=${quality}`).join() },
  })
  return ranked.mediaTypes().flatMap((type) => named[Number(type.slice(2))]?.range ?? [])
}

/** The versions that an `Accept` header asks for, the most wanted first. */
export function acceptedVersions(accept: string, vendor: string): string[] {
  return acceptedRanges(accept, vendor).flatMap(({ version }) => version ?? [])
}

/** The parts of `application/vnd.acme.v3+json`, if the type is the vendor's. */
export function vendorType(type: string, vendor: string): { version?: string; isJson: boolean } | undefined {
  const stem = `application/vnd.${vendor.toLowerCase()}`
  if (vendor === '' || !type.toLowerCase().startsWith(stem)) return undefined
  const parts = /^(?:\.(.*?))?(\+\w+)?$/s.exec(type.slice(stem.length))
  return parts ? { version: parts[1] || undefined, isJson: parts[2]?.toLowerCase() === '+json' } : undefined
}
