import { parameterNames } from '../history/paths.js'

/** Where a route's URL holds the version. */
export interface VersionPath {
  /** The route's path up to and including the version, such as `/api/:version`. */
  lead: string
  /** The version in a request's URL, before the router has parsed it. */
  read(url: string): string | undefined
}

export function versionPathOf(path: string, parameter: string): VersionPath | undefined {
  const segments = path.split('/')
  const index = segments.findIndex((segment) => parameterNames(segment).includes(parameter))
  if (index === -1) return undefined
  const skipped = (segments[index] as string).indexOf(':')
  return {
    lead: segments.slice(0, index + 1).join('/'),
    read(url) {
      const [pathname = ''] = url.replace(/^https?:\/\/[^/]*/, '').split(/[?#]/, 1)
      const text = pathname.split(/\/+/)[index]?.slice(skipped)
      try {
        return text && decodeURIComponent(text)
      } catch {
        return text
      }
    },
  }
}
