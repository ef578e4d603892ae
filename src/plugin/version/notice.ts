import { instantOf } from '../../versions/dates.js'
import type { Retirement } from '../../versions/retirement.js'

/** A retirement, as responses announce it. */
export interface Notice {
  deprecatedAt: number | undefined
  sunsetAt: number | undefined
  links: string[]
}

export function noticeOf({ deprecated, sunset, link }: Retirement): Notice | undefined {
  if (deprecated === undefined && sunset === undefined) return undefined
  const target = link === undefined ? undefined : String(link).replace(/[^!#-;=?-~]+/g, encodeURIComponent)
  const relations = [deprecated === undefined ? [] : 'deprecation', sunset === undefined ? [] : 'sunset'].flat()
  return {
    deprecatedAt: deprecated === undefined ? undefined : instantOf(deprecated),
    sunsetAt: sunset === undefined ? undefined : instantOf(sunset),
    links: target === undefined ? [] : relations.map((relation) => `<${target}>; rel="${relation}"`),
  }
}

/** Where a version and a route both retire, the earlier dates are the ones that a client must meet. */
export function combined(a: Notice | undefined, b: Notice | undefined): Notice | undefined {
  if (!a || !b) return a ?? b
  const earlier = (x: number | undefined, y: number | undefined): number | undefined =>
    x === undefined || y === undefined ? (x ?? y) : Math.min(x, y)
  const deprecatedAt = earlier(a.deprecatedAt, b.deprecatedAt)
  const sunsetAt = earlier(a.sunsetAt, b.sunsetAt)
  return {
    // RFC 9745 allows no deprecation after the sunset.
    deprecatedAt: deprecatedAt && earlier(deprecatedAt, sunsetAt),
    sunsetAt,
    links: [...new Set([...a.links, ...b.links])],
  }
}
