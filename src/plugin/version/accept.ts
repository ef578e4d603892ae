import Negotiator from 'negotiator'

const RANGE = /(?:"[^"]*"|[^,"])+/g
const VERSION_PARAMETER = /;\s*version\s*=\s*("[^"]*"|[^;\s]*)/i
const QUALITY = /;\s*q\s*=\s*([^;\s]*)/i

/** The versions that an `Accept` header asks for, the most wanted first. */
export function acceptedVersions(accept: string, vendor: string): string[] {
  const named = (accept.match(RANGE) ?? []).flatMap((range) => {
    const version = versionIn(range.trim(), vendor)
    return version ? [{ version, quality: QUALITY.exec(range)?.[1] ?? '1' }] : []
  })
  if (named.length < 2 && named[0]?.quality === '1') return [named[0].version]
  // Negotiator ranks types and drops their parameters, so each range is given a type of its own.
  const ranked = new Negotiator({
    headers: { accept: named.map(({ quality }, index) => `v/${index};q=${quality}`).join() },
  })
  return ranked.mediaTypes().flatMap((type) => named[Number(type.slice(2))]?.version ?? [])
}

function versionIn(range: string, vendor: string): string | undefined {
  const type = (range.split(';', 1)[0] as string).trim()
  const prefix = `application/vnd.${vendor.toLowerCase()}.`
  const inType =
    vendor !== '' && type.toLowerCase().startsWith(prefix) ? type.slice(prefix.length).replace(/\+\w+$/, '') : ''
  return VERSION_PARAMETER.exec(range)?.[1] || inType || undefined
}
