import type { VersionBundle } from '../../bundle.js'
import { engineOf } from '../../engine.js'
import { migrationError, Unfit } from '../../migration/failure.js'
import { isPromise } from '../../realm.js'
import { HEAD } from '../../versions/timeline.js'
import type { Links } from './links.js'

export interface Urls {
  /**
   * A URL of head as a version spells its path and query. One that does not lead to a versioned route stays as it is.
   * It throws `API_MIGRATION_FAILED` if that version has no way to say the same.
   *
   * @example
   * app.apiVersions.url('/accounts/7?page_size=2', '2024-01-01') // '/users/7?limit=2'
   */
  url(url: string, version: string): string
}

/** `isReady` tells whether all routes are known. */
export function createUrls(links: Links, versions: VersionBundle, isReady: () => boolean): Urls {
  return {
    url(url, text) {
      if (typeof url !== 'string') throw new TypeError(`apiVersions.url needs the URL as a string, not ${typeof url}.`)
      if (!isReady()) throw new TypeError('apiVersions.url needs all routes. Call it after app.ready().')
      const engine = engineOf(versions)
      const version = engine.versionOf(text)
      const to = engine.timeline.stageOf(version)
      if (version === HEAD) return url
      try {
        const spelled = links.spell(url, { from: 0, to, context: { version } })
        if (!isPromise(spelled)) return spelled
        spelled.catch(() => {})
        throw new Unfit('an async converter reads it, and url() cannot wait. Headers and routeUrl can', [], undefined)
      } catch (error) {
        throw migrationError(`a URL to version ${version}`, error)
      }
    },
  }
}
