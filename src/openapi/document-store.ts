import { VersionUnsupportedError } from '../errors.js'
import type { VersionedApi } from '../plugin/api.js'
import { resolveVersion } from '../versions/resolve.js'
import { hasPassed } from '../versions/retirement.js'
import type { Version } from '../versions/version.js'
import { ALL, type OpenApiDocument } from './document.js'
import type { DescribeOptions } from './options.js'
import { type OpenApiRelease, releaseOf } from './options.js'

/** Builds each document on first use and keeps it as text, which is smaller than its objects and cannot be edited. */
export class DocumentStore {
  /** The versions that customers may see, newest first. */
  readonly published: readonly Version[]
  /** Whether there is a combined document: only versions with paths of their own can share one. */
  readonly combines: boolean
  readonly #api: VersionedApi
  readonly #options: DescribeOptions
  readonly #texts = new Map<string, Promise<string>>()

  constructor(api: VersionedApi, options: DescribeOptions) {
    this.published = options.publish?.previews ? api.timeline.versions : api.timeline.released
    this.combines = api.negotiation.sources.some((source) => source.kind === 'path')
    this.#api = api
    this.#options = options
  }

  advice(): string {
    return `Use one of: ${this.published.join(', ')}.`
  }

  /** The value of the version that `text` names, or `all`. Throws the client's error. */
  resolve(text: string): string {
    if (text !== ALL) {
      const options = { waterfall: this.#api.options.waterfall, advice: () => this.advice() }
      return resolveVersion(this.#api.timeline, text, options).value
    }
    if (this.combines) return ALL
    throw new VersionUnsupportedError(`"${ALL}" needs versions in the path`, this.advice())
  }

  /** The release of OpenAPI that `text` asks for. Throws the client's error. */
  release(text: string | undefined): OpenApiRelease {
    const release = releaseOf(text ?? this.#options.openapi?.openapi ?? '3.1')
    if (release !== undefined) return release
    const message = `OpenAPI ${JSON.stringify(text)} is not offered. Use "3.1" or "3.0".`
    throw Object.assign(new RangeError(message), { statusCode: 400 })
  }

  /** Equal for two calls of `json` that give the same text. */
  keyOf(version: string, release: OpenApiRelease): string {
    return version === ALL ? `${release} ${ALL} ${this.#live()}` : `${release} ${version}`
  }

  json(version: string, release: OpenApiRelease): Promise<string> {
    const key = this.keyOf(version, release)
    let text = this.#texts.get(key)
    if (text === undefined) {
      text = this.#build(version, release).then((document) => JSON.stringify(document))
      this.#texts.set(key, text)
      text.catch(() => this.#texts.delete(key))
    }
    return text
  }

  async #build(version: string, release: OpenApiRelease): Promise<OpenApiDocument> {
    const built = async (each: string): Promise<OpenApiDocument> => JSON.parse(await this.json(each, '3.1'))
    if (release === '3.0') return (await import('./to-3-0.js')).toDocument30(await built(version))
    if (version !== ALL) return (await import('./build.js')).buildDocument(this.#api, this.#options, version)
    const documents = await Promise.all(this.#live().map(({ value }) => built(value)))
    const declared = Object.keys(this.#options.openapi?.components?.schemas ?? {})
    return (await import('./combine.js')).combineDocuments(documents, declared)
  }

  #live(): Version[] {
    const { timeline, negotiation } = this.#api
    const retired = (version: Version): boolean =>
      this.#api.options.enforceSunset !== false && hasPassed(version.sunset, negotiation.now())
    return this.published.filter((version) => version === timeline.latest || !retired(version))
  }
}
