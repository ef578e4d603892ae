import type { Engine } from '../../engine.js'
import type { Speller } from '../../history/routes/speller.js'
import { migrationError } from '../../migration/failure.js'
import { spellNow } from '../../migration/marked/route-urls.js'
import { HEAD } from '../../versions/timeline.js'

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
export function urlFunction(speller: Speller, engine: Engine, isReady: () => boolean): Urls['url'] {
  return (url, text) => {
    if (typeof url !== 'string') throw new TypeError(`apiVersions.url needs the URL as a string, not ${typeof url}.`)
    if (!isReady()) throw new TypeError('apiVersions.url needs all routes. Call it after app.ready().')
    const version = engine.versionOf(text)
    if (version === HEAD) return url
    try {
      return spellNow(speller, url, { from: 0, to: engine.timeline.stageOf(version), context: { version } })
    } catch (error) {
      throw migrationError(`a URL to version ${version}`, error)
    }
  }
}
