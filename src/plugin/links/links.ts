import type { FastifyInstance } from 'fastify'
import { cached, once } from '../../cached.js'
import type { History } from '../../history/history.js'
import type { Journey, Speller } from '../../history/routes/speller.js'
import { changesUrls } from '../../history/routes/urls.js'
import type { Stages } from '../../history/steps/steps.js'
import { after, type Maybe, recover } from '../../migration/maybe.js'
import { isRefusal } from '../../migration/runtime/runtime.js'
import type { Timeline } from '../../versions/timeline.js'
import type { Handler } from '../plans/handler.js'
import type { Endpoint } from '../routing/endpoint.js'
import type { Negotiation } from '../version/negotiation.js'
import { exampleUrls } from './examples.js'
import { NamedVersion } from './named-version.js'
import { writeReference } from './reference.js'
import { type Located, Locator } from './routes/locator.js'
import type { Server } from './routes/origins.js'
import { copyIn } from './values/copies.js'
import { moveValues } from './values/move-values.js'
import { readPathStyles, writePathStyles } from './values/path-styles.js'
import { type Parameters, readLink } from './values/reading.js'
import { UrlMigration } from './values/url-migration.js'

export interface LinksSetup {
  app: FastifyInstance
  timeline: Timeline
  negotiation: Negotiation
  /** Complete after start-up. */
  endpoints: readonly Endpoint[]
  servers: readonly Server[]
  history(): History
}

/** Spells the URLs of one scope's routes as another version does. */
export class Links implements Speller {
  readonly namesVersion: boolean
  /** The last stage at which every URL is spelled as in head. */
  readonly #lastAlike: () => number
  readonly #locator: () => Locator
  readonly #endpoints: readonly Endpoint[]
  readonly #examples = new Map<string, string[]>()
  readonly #named: NamedVersion
  readonly #ways = new Map<Handler, Map<string, UrlMigration>>()
  readonly #warned = new WeakSet<UrlMigration>()

  constructor({ app, timeline, negotiation, endpoints, servers, history }: LinksSetup) {
    this.#locator = once(() => new Locator(app, endpoints, servers))
    this.#endpoints = endpoints
    this.#named = new NamedVersion(negotiation, timeline)
    this.namesVersion = negotiation.readsUrl
    this.#lastAlike = once(() => {
      const { changes } = timeline
      return changes.find(({ index }) => changesUrls(history(), history().routes ?? [], index))?.index ?? changes.length
    })
  }

  /** Whether any link can differ between head and a stage. */
  concerns(stage: number): boolean {
    if (this.#named.inQuery !== undefined) return true
    return stage > 0 && (this.namesVersion || stage > this.#lastAlike())
  }

  /** A URL at the other end of a journey. One that is not ours stays as it is. Throws if it cannot be spelled there. */
  spell(url: string, journey: Journey): Maybe<string> {
    const { from, to } = journey
    const link = this.#locator().locate(url, journey)
    const named = link && this.#named.read(link)
    if (!link || named === false || (named && this.#named.isMeant(named, link, journey))) return url
    // What a client sends is in the version that it names.
    if (named && from > to && named.stage !== from) {
      return named.stage > to ? this.spell(url, { ...journey, from: named.stage }) : url
    }
    const { reference, endpoint } = link
    const way = this.#way(endpoint.handler, Math.min(from, to), Math.max(from, to))
    if (!endpoint.handler.route.livesAt(to)) return this.#leave(url, way, link, journey)
    return after(valuesOf(way, link, journey), (values) => {
      const { params, query } = this.#named.write(values, named, link, journey)
      const path = this.#locator().pathAt(to, params, link)
      if (path === undefined) throw way.unfit('this version has no path with those values')
      // An empty reference would keep the query that it is meant to be without.
      const mark = query === '' && reference.query !== '' && path !== '' ? '' : reference.mark
      return writeReference({ ...reference, path, mark, query })
    })
  }

  examples(way: Stages): string[] {
    return cached(this.#examples, `${way.from} ${way.to}`, () => exampleUrls(this, this.#endpoints, way))
  }

  #way(handler: Handler, newer: number, older: number): UrlMigration {
    const migration = handler.migration()
    const alike = Math.max(newer, migration.stageFor(older))
    const ways = cached(this.#ways, handler, () => new Map())
    return cached(ways, `${newer} ${alike}`, () => new UrlMigration(migration, newer, alike))
  }

  /** A link to a route that the version lacks gets an honest 404, unless another route would answer it. */
  #leave(url: string, way: UrlMigration, { rival, source }: Located, { from, to, context }: Journey): string {
    const other = rival?.endpoint.handler.route
    // One that only older versions have stands in for it there.
    if (from > to || other?.input.onlyInOlderVersions) return url
    if (other) throw way.unfit(`this version lacks the route, and has ${other.labelAt(to)} in its place`)
    if (source && !this.#warned.has(way)) {
      this.#warned.add(way)
      source.request.log.warn(`A link leads to ${way.migration.route.labelAt(0)}, which ${context.version} lacks.`)
    }
    return url
  }
}

function valuesOf(way: UrlMigration, link: Located, journey: Journey): Maybe<Parameters> {
  const { params, parse, reference, stage, source, endpoint } = link
  const values = { params, query: reference.query }
  if (!way.matters) return values
  const mayBeMixed =
    link.continuesRequest || source?.handler === endpoint.handler || journey.beforeConverter !== undefined
  const written = {
    ...values,
    params: readPathStyles(way.migration, stage, params),
    parse,
    mayLoseNew: journey.mayLoseNew,
    mayBeMixed,
    isPathSpelled: stage !== journey.from,
    copy: copyIn(link, journey, way),
  }
  const reading = readLink(written, way, journey.from > journey.to ? 'up' : 'down')
  // A refusal is about the link, and so is no answer to the request at hand.
  const failed = (error: unknown): never => {
    throw isRefusal(error) ? way.unfit('a converter or validator refuses what it says', error) : error
  }
  const restyle = (moved: Parameters): Parameters => {
    if (written.isPathSpelled) return { ...moved, params }
    // A path that is not valid where it starts may have been copied from the request.
    return reading.invalid.params.length > 0
      ? moved
      : { ...moved, params: writePathStyles(way.migration, journey.to, moved.params) }
  }
  return after(
    recover(() => moveValues(reading, journey.context), failed),
    restyle,
  )
}
