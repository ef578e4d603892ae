import type { FastifyRequest } from 'fastify'
import { VersionConflictError, VersionUnsupportedError } from '../errors.js'
import { ALL } from '../openapi/document.js'
import type { DocumentStore } from '../openapi/document-store.js'
import type { VersionedApi } from '../plugin/api.js'
import { own } from '../schema/schema.js'
import type { Filter } from './notes/filter.js'

/** Reads what one request asks of the portal. Each method throws the client's error. */
export class Visit {
  readonly #api: VersionedApi
  readonly #store: DocumentStore
  readonly #request: FastifyRequest
  /** Read from the URL, as the app may have a parser of its own. */
  readonly #query: URLSearchParams

  constructor(api: VersionedApi, store: DocumentStore, request: FastifyRequest) {
    this.#api = api
    this.#store = store
    this.#request = request
    this.#query = new URLSearchParams(/\?(.*)/s.exec(request.url)?.[1])
  }

  /** The version that a page shows. Headers play no part, so that a link shows everyone the same. */
  pageVersion(): string {
    return this.#published(this.#inQuery('version') ?? this.#inPath() ?? this.#api.timeline.latest.value)
  }

  documentVersion(): string {
    const named = this.#inQuery('version') ?? this.#inPath() ?? this.#inSource()
    return this.#published(named ?? this.#api.timeline.latest.value)
  }

  /** The version that an upgrade guide starts from. */
  since(): string | undefined {
    const since = this.#inQuery('since')
    if (since === ALL) throw new VersionUnsupportedError(`"${ALL}" is not one version`, this.#store.advice())
    return since && this.#published(since)
  }

  filter(): Filter {
    const [endpoint, resource, q] = ['endpoint', 'resource', 'q'].map(
      (name) => this.#query.get(name)?.trim() || undefined,
    )
    return { endpoint, resource, q }
  }

  release(): ReturnType<DocumentStore['release']> {
    return this.#store.release(this.#query.get('openapi') || undefined)
  }

  #inQuery(name: string): string | undefined {
    const texts = this.#query.getAll(name).filter((text) => text.trim() !== '')
    const [first, second] = new Set(texts.map((text) => this.#store.resolve(text)))
    if (second !== undefined) throw new VersionConflictError(first as string, second)
    return first
  }

  #inPath(): string | undefined {
    const source = this.#api.negotiation.sources.find(({ kind }) => kind === 'path')
    const text = source && own({ ...(this.#request.params as Record<string, string>) }, source.name)
    return text ? this.#api.negotiation.resolve(text, 'path').version : undefined
  }

  #inSource(): string | undefined {
    const { headers, query } = this.#request
    return this.#api.negotiation.named({ headers, query })?.served.version
  }

  #published(version: string): string {
    if (version === ALL || this.#store.published.some(({ value }) => value === version)) return version
    throw new VersionUnsupportedError(`${JSON.stringify(version)} is not published`, this.#store.advice())
  }
}
