import type { IncomingHttpHeaders } from 'node:http'
import type { FastifyRequest } from 'fastify'
import { VersionConflictError, VersionInvalidError, VersionMissingError, VersionRetiredError } from '../../errors.js'
import { isPromise } from '../../realm.js'
import { own } from '../../schema/schema.js'
import { didYouMean } from '../../suggest.js'
import type { Caller } from '../../versions/ambient.js'
import { cleanVersion, resolveVersion } from '../../versions/resolve.js'
import { hasPassed } from '../../versions/retirement.js'
import { MAX_VERSION_LENGTH, type Timeline } from '../../versions/timeline.js'
import type { Version } from '../../versions/version.js'
import { acceptedVersions, MAX_WISHES } from './accept.js'
import { type Notice, noticeOf } from './notice.js'
import type { NegotiationOptions, VersionPin } from './options.js'
import type { VersionedRequestEvent } from './request-event.js'
import { DEFAULT_HEADER, fromHeader, type VersionReader, type VersionSource } from './sources.js'

/** A version with all that serving it needs, worked out once. */
export interface Served extends Caller {
  declared: Version
  /** Its place in the bundle's list. */
  index: number
  stage: number
  notice: Notice | undefined
}

/** The version of a request, and how it came by it. */
export interface Choice extends Pick<VersionedRequestEvent, 'requested' | 'source'> {
  served: Served
}

/** The places where a request can name its version, as the app's router has parsed them. */
export interface RequestParts {
  headers: IncomingHttpHeaders
  query?: unknown
  params?: unknown
}

export const SUPPORTED_HEADER = 'API-Supported-Versions'

const STATUS_WHEN_UNSUPPORTED: Partial<Record<Choice['source'], number>> = { path: 404, accept: 406 }
const LISTED_IN_MESSAGES = 12

/** Decides which version a request gets. */
export class Negotiation {
  /** Without the sources that are functions. */
  readonly sources: readonly VersionSource[]
  readonly served: readonly Served[]
  readonly pin: VersionPin | undefined
  /** Whether a version can become known only after routing. */
  readonly late: boolean
  /** Whether the path or the query can name the version. */
  readonly readsUrl: boolean
  /** Whether `from` has functions. */
  readonly hasReaders: boolean
  readonly hasDefault: boolean
  readonly now: () => Date
  readonly problems: string[] = []
  /** The header that tells the version served. */
  readonly echo: string
  /** The headers that can choose a version. */
  readonly vary: readonly string[]
  readonly #timeline: Timeline
  readonly #readers: readonly VersionReader[]
  readonly #headers: readonly string[]
  readonly #byName = new Map<string, Served>()
  /** When one header is the only source: the choice for each exact name, which is what most requests send. */
  readonly #usual = new Map<unknown, Choice>()
  readonly #default: string | undefined
  readonly #waterfall: boolean
  readonly #enforceSunset: boolean

  constructor(timeline: Timeline, options: NegotiationOptions) {
    const { from = fromHeader(), defaultVersion, waterfall = true, enforceSunset = true } = options
    const all = [from].flat()
    this.#timeline = timeline
    this.sources = all.filter((source) => typeof source !== 'function')
    this.#readers = all.filter((source) => typeof source === 'function')
    this.#headers = this.sources.map((source) =>
      source.kind === 'accept' ? 'accept' : String(source.name).toLowerCase(),
    )
    this.pin = typeof defaultVersion === 'function' ? defaultVersion : undefined
    this.#default = typeof defaultVersion === 'function' ? undefined : defaultVersion
    this.hasDefault = defaultVersion !== undefined
    this.hasReaders = this.#readers.length > 0
    this.late = this.pin !== undefined || this.hasReaders
    this.readsUrl = this.sources.some(({ kind }) => kind === 'path' || kind === 'query')
    this.now = options.now ?? (() => new Date())
    this.#waterfall = waterfall
    this.#enforceSunset = enforceSunset
    this.served = timeline.versions.map((declared, index) => {
      const version = declared.value
      return { timeline, version, declared, index, stage: timeline.stageOf(version), notice: noticeOf(declared) }
    })
    for (const [name, version] of timeline.names)
      this.#byName.set(name, this.served[timeline.versions.indexOf(version)] as Served)
    for (const [requested, served] of all.length === 1 && this.sources[0]?.kind === 'header' ? this.#byName : []) {
      this.#usual.set(requested, { served, requested, source: 'header' })
    }
    const named = this.sources.flatMap(({ kind, name }) =>
      kind === 'header' ? name : kind === 'accept' ? 'Accept' : [],
    )
    this.echo = this.sources.find((source) => source.kind === 'header')?.name ?? DEFAULT_HEADER
    this.vary = [...named, ...(options.vary ?? (this.late ? ['authorization'] : []))]
    this.#check(all.length)
  }

  /** The version that a request names. Without `request`, functions are not asked. Throws the client's error. */
  named(parts: RequestParts, request?: FastifyRequest): Choice | undefined {
    return this.#usual.get(parts.headers[this.#headers[0] as string]) ?? this.#read(parts, request)
  }

  #read({ headers, query, params }: RequestParts, request: FastifyRequest | undefined): Choice | undefined {
    let choice: Choice | undefined
    for (let index = 0; index < this.sources.length; index++) {
      const { kind, name } = this.sources[index] as VersionSource
      if (kind === 'path' || kind === 'query') {
        for (const text of valuesIn(kind === 'path' ? params : query, name)) choice = this.#add(choice, text, kind)
      } else {
        const value = headers[this.#headers[index] as string]
        if (value === undefined) continue
        const text = typeof value === 'string' ? value : value.join()
        if (kind === 'accept') choice = this.#add(choice, this.#bestOf(acceptedVersions(text, name)), kind)
        else if (this.#byName.has(text) || text.length > MAX_VERSION_LENGTH) choice = this.#add(choice, text, kind)
        else for (const each of text.split(',')) choice = this.#add(choice, each.trim(), kind)
      }
    }
    if (request) for (const reader of this.#readers) choice = this.#add(choice, readWith(reader, request), 'function')
    return choice
  }

  /** The version for a request that names none: the default, or the text that a pin gave. */
  fallback(text: string | null | undefined = this.#default): Choice | undefined {
    if (text === undefined || text === null || text === '') return undefined
    if (typeof text !== 'string') throw new TypeError('`defaultVersion` must give a string, or nothing.')
    const oldest = text === 'oldest' ? (this.supported().at(-1) ?? this.#timeline.latest).value : undefined
    return { served: this.resolve(oldest ?? text, 'default'), requested: undefined, source: 'default' }
  }

  /** The versions that a client can move to, newest first. */
  supported(): Version[] {
    const now = this.now()
    return this.#timeline.released.filter((version) => !(this.#enforceSunset && hasPassed(version.sunset, now)))
  }

  isOver(notice: Notice | undefined): boolean {
    return notice?.sunsetAt !== undefined && this.#enforceSunset && notice.sunsetAt <= this.now().getTime()
  }

  missing(): Error {
    return new VersionMissingError(this.#advice())
  }

  retired({ declared }: Served): Error {
    const more = declared.link === undefined ? '' : ` See ${declared.link}`
    return new VersionRetiredError(declared.value, String(declared.sunset), this.#advice() + more)
  }

  #add(choice: Choice | undefined, text: string | null | undefined, source: Choice['source']): Choice | undefined {
    if (text === undefined || text === null) return choice
    const exact = this.#byName.get(text)
    if (!exact && text.length <= MAX_VERSION_LENGTH && cleanVersion(text) === '') return choice
    const served = exact ?? this.resolve(text, source)
    if (choice && choice.served !== served) throw new VersionConflictError(choice.served.version, served.version)
    return choice ?? { served, requested: text, source }
  }

  /** The version that serves a text from a source. Throws the client's error. */
  resolve(text: string, source: Choice['source']): Served {
    // Paths and media types are written `v1_0` for `1.0`.
    const bare = source === 'path' || source === 'accept' ? text.replace(/^v(?=\d)/i, '') : text
    const spellings =
      bare === text && source !== 'path'
        ? [text]
        : [text, bare, `v${text}`].flatMap((each) => [each, each.replaceAll('_', '.')])
    const exact = spellings.find((spelling) => this.#byName.has(spelling))
    try {
      const options = { waterfall: this.#waterfall, advice: () => this.#advice() }
      const { value } = resolveVersion(
        this.#timeline,
        exact ?? (this.#timeline.format === 'date' ? bare : text),
        options,
      )
      return this.#byName.get(value) as Served
    } catch (error) {
      const statusCode = error instanceof VersionInvalidError ? undefined : STATUS_WHEN_UNSUPPORTED[source]
      throw statusCode === undefined ? error : Object.assign(error as Error, { statusCode })
    }
  }

  /** The version that serves a text from `Accept`, unless it would be refused. */
  accepted(text: string): Served | undefined {
    try {
      const served = this.resolve(text, 'accept')
      return this.isOver(served.notice) ? undefined : served
    } catch {
      return undefined
    }
  }

  /** The first of a client's wishes that can be served; else its first, to be refused. */
  #bestOf(wishes: readonly string[]): string | undefined {
    if (wishes.length < 2) return wishes[0]
    return wishes.slice(0, MAX_WISHES).find((text) => this.accepted(text)) ?? wishes[0]
  }

  #advice(): string {
    const supported = this.supported()
    const more = supported.length > LISTED_IN_MESSAGES ? ' and the others in API-Supported-Versions' : ''
    const places = this.sources.map(
      ({ kind, name }) =>
        ({
          header: `the ${name} header`,
          query: `the ${name} query parameter`,
          path: 'the path',
          accept: 'the Accept header',
        })[kind],
    )
    const where = places.length === 0 ? 'Use' : `In ${places.join(' or ')}, send`
    return `${where} one of: ${supported.slice(0, LISTED_IN_MESSAGES).join(', ')}${more}.`
  }

  #check(sources: number): void {
    if (sources === 0 || this.sources.some((source) => typeof source?.kind !== 'string')) {
      this.problems.push('`from` needs sources made by fromHeader, fromQuery, fromPath or fromAccept, or functions.')
    }
    for (const name of this.vary) {
      if (!/^[\w!#$%&'*+.^`|~-]+$/.test(name)) this.problems.push(`${JSON.stringify(name)} is not a valid header name.`)
    }
    const text = this.#default
    if (text === undefined || text === 'oldest' || this.#byName.has(text)) return
    const hint = didYouMean(String(text), [...this.#byName.keys(), 'oldest'])
    this.problems.push(
      `defaultVersion ${JSON.stringify(text)} is not a version.${hint || " Use one, 'latest' or 'oldest'."}`,
    )
  }
}

/** The app's own parser may give a number or an object, which is then refused like any other text. */
function valuesIn(parsed: unknown, name: string): string[] {
  const values = [own(Object(parsed) as Record<string, unknown>, name) ?? []].flat()
  return values.map((value) => (typeof value === 'object' ? JSON.stringify(value) : String(value)))
}

function readWith(reader: VersionReader, request: FastifyRequest): string | null | undefined {
  const text: unknown = reader(request)
  if (text === undefined || text === null || typeof text === 'string') return text
  if (isPromise(text)) text.catch(() => {})
  throw new TypeError(
    'A function in `from` must return a string or nothing. To look a version up, use `defaultVersion`.',
  )
}
